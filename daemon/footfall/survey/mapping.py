"""Makes a map from all the steps of a survey, of which any number may have known places."""

from dataclasses import replace

import numpy as np

from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.locate.guide import Answer, Guide
from footfall.locate.miswiring import MISFIT
from footfall.map.atlas import Atlas
from footfall.map.fitting import fit_atlas
from footfall.map.mapper import one_step
from footfall.map.memory import Steps
from footfall_drivers.errors import DataError

FEWEST_TO_MAP = 100
_WARM_UP = 150  # steps, after which the fused fit has learnt what it can
_KNOWN_RADIUS_M = 0.5  # for a known step that the fit turned down, as it does repeated stamps


def can_map(impacts: list[Impact]) -> bool:
    return sum(impact.fingerprint is not None for impact in impacts) >= FEWEST_TO_MAP


def map_from(guide: Guide, impacts: list[Impact], known_m: Floats) -> Atlas | None:
    """`known_m` is NaN where the place is not known."""
    for impact in impacts[:_WARM_UP]:
        if isinstance(answer := guide.answer(replace(impact, fingerprint=None)), Answer):
            guide.learn(replace(impact, fingerprint=None), answer)
    steps, last_t, misfitting = [], -np.inf, []
    for impact, place_m in zip(impacts, known_m, strict=True):
        answer, is_known = guide.answer(impact), np.isfinite(place_m).all()
        if guide.misfit:
            misfitting.append(guide.misfit)
        if impact.fingerprint is None or (
            not is_known and (isinstance(answer, str) or guide.misfit)
        ):
            continue
        if not isinstance(answer, Answer):
            fused = (place_m, _KNOWN_RADIUS_M)
        else:
            fused = (answer.fused.position_m, answer.fused.radius_m)
        step = one_step(impact.fingerprint, impact.t - last_t, *fused)
        steps.append(replace(step, known_m=place_m[None]))
        last_t = impact.t
    if len(misfitting) > len(impacts) / 2 and np.isnan(known_m[:, 0]).mean() > 1 / 2:
        raise DataError(f"{MISFIT.capitalize()}: {misfitting[-1]}.")
    return fit_atlas(Steps.joined(steps).walked(), guide.plan) if steps else None
