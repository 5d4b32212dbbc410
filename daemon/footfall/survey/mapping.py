"""Makes a map from all the steps of a survey, of which any number may have known places."""

from dataclasses import replace

import numpy as np

from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.learn.backlog import map_steps, with_map
from footfall.learn.map_fit import fit_map
from footfall.learn.wiring_watch import MISFIT
from footfall.locate.fingerprint_map import FingerprintMap
from footfall.locate.locator import locate
from footfall.messages import Step
from footfall.pipeline import Pipeline
from footfall.site.settings import Locate, Site
from footfall.stored.calibration import Calibration, floor_of
from footfall_drivers.errors import DataError

FEWEST_TO_MAP = 100


def can_map(impacts: list[Impact]) -> bool:
    return sum(impact.fingerprint is not None for impact in impacts) >= FEWEST_TO_MAP


def as_surveyed(site: Site) -> Site:
    """For a survey's impacts, whose delays are already taken off, whatever its own settings."""
    sensors = [sensor.model_copy(update={"delay_s": 0.0}) for sensor in site.sensors]
    return site.model_copy(update={"sensors": sensors, "locate": Locate()})


def map_from(
    site: Site, calibration: Calibration, impacts: list[Impact], known_m: Floats
) -> FingerprintMap | None:
    """`known_m` is NaN where the place is not known."""
    site = as_surveyed(site)
    pipeline = Pipeline(site, floor_of(site, calibration), fits_maps=False)
    is_known = np.isfinite(known_m[:, 0])
    is_used, misfits = is_known.copy(), list[str]()
    for index, impact in enumerate(impacts):
        is_step = isinstance(pipeline.interpret(impact)[0], Step)
        is_used[index] |= is_step and not pipeline.floor.misfit
        misfits += filter(None, [pipeline.floor.misfit])
    if len(misfits) > len(impacts) / 2 and is_known.mean() < 1 / 2:
        raise DataError(f"{MISFIT.capitalize()}: {misfits[-1]}.")
    # The first steps were placed before anything was learnt, so all are placed again.
    fixes = {i: locate(impacts[i], pipeline.floor) for i in np.flatnonzero(is_used)}
    placed = {i: fix for i, fix in fixes.items() if fix and fix.fingerprint and fix.unmapped}
    if (steps := map_steps(list(placed.values()))) is None:
        return None
    return fit_map(with_map(pipeline.floor, None, replace(steps, known_m=known_m[list(placed)])))
