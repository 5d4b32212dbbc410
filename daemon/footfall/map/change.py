"""Finds the steps of a map that the floor no longer bears out, as after furniture has moved."""

import numpy as np

from footfall.arrays import Flags
from footfall.map.atlas import Atlas
from footfall.map.gait import as_complex
from footfall.map.likeness import Lens, likenesses
from footfall.map.memory import Steps

_REVISITED_M = 0.3  # by the fused fit, whose errors repeat from one visit to the next
_SOUGHT_M = 0.6  # further off, a look-alike is chance
_VISITS = 6  # fewer may all have fallen just beside it
_WHOLLY_CHANGED = 0.4  # past this share of the places revisited, the rest are not trusted either
_FEWEST_TO_JUDGE = 150  # a young map on joists has a third that look stale by chance
_SAME_SPOT = 0.55


def still_true(atlas: Atlas, fresh: Steps) -> Flags:
    """Not those whose place has been trodden again with no print like theirs."""
    old = atlas.steps
    lens = Lens.fitted(old.spectra, atlas.channels & fresh.working[-1])
    views = (lens.view(steps.spectra, steps.clarity) for steps in (old, fresh))
    places_m, visits_m = (as_complex(steps.fused_m).astype(np.complex64) for steps in (old, fresh))
    apart_m = np.abs(places_m[:, None] - visits_m)
    is_echoed = ((likenesses(*views) > _SAME_SPOT) & (apart_m < _SOUGHT_M)).any(1)
    is_revisited = (apart_m < _REVISITED_M).sum(1) >= _VISITS
    is_stale = is_revisited & ~is_echoed
    if is_stale.sum() > _WHOLLY_CHANGED * max(is_revisited.sum(), _FEWEST_TO_JUDGE):
        return np.zeros(len(old), bool)
    kept: Flags = ~is_stale | old.is_known
    return kept
