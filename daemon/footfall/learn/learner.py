"""The two ways in which a floor is taught: by a finished walk, and by stamps at a known spot."""

from dataclasses import replace
from itertools import groupby
from math import hypot
from operator import attrgetter

import numpy as np

from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.learn.backlog import map_steps, with_map, with_spot, with_steps
from footfall.learn.plates import with_heels
from footfall.learn.strides import change_of_length_m
from footfall.learn.waves import learn_waves
from footfall.learn.wiring_faults import wiring_fault
from footfall.locate.floor import MOST_SUBARRAYS, FloorModel
from footfall.locate.locator import Fix, locate
from footfall.locate.panels import Panels
from footfall_drivers.errors import UsageError

_REMEMBERED_CHANGES = 60  # of step length; about six crossings of a room
_ELSEWHERE_M, _ELSEWHERE_RADII = 1.2, 2.0  # further than the fit errs, so the spot was mistaken


def learn(floor: FloorModel, walk: list[Fix]) -> FloorModel:
    """From the heels of one person's finished walk, unless the wiring is in question."""
    fitted = groupby((fix for fix in walk if fix.fit), attrgetter("earshot"))
    if floor.is_suspect or any(wiring_fault(floor, list(fixes)) for _, fixes in fitted):
        return floor
    return with_steps(_learn_floor(floor, [fix for fix in walk if not fix.is_early]), walk)


def learn_early(floor: FloorModel, heel: Fix) -> FloorModel:
    """A floor of which nothing is known places steps too badly to wait for a finished walk.

    So its first heels teach the waves and the first plate at once, and later walks overwrite
    those. The map takes none.
    """
    if floor.is_suspect:
        return floor
    if heel.is_early:
        return _learn_floor(floor, [heel])
    if heel.plate_sample and floor.panels.under(heel.plate_sample.room) not in floor.panels.fitted:
        return replace(floor, panels=with_heels(floor, [heel]))
    return floor


def _learn_floor(floor: FloorModel, heels: list[Fix]) -> FloorModel:
    """How waves cross it, and how uneven the steps come out."""
    subarrays = dict(floor.subarrays)
    for earshot, fixes in groupby((fix for fix in heels if fix.unmapped), attrgetter("earshot")):
        before = subarrays.pop(earshot, None) or floor.subarray(earshot)
        subarrays[earshot] = learn_waves(before, [fix.fit for fix in fixes])
    places = ((fix.t, fix.fit or fix.unmapped) for fix in heels)
    trail = [*floor.trail, *((t, tuple(place.position_m)) for t, place in places if place)]
    changes_m = map(change_of_length_m, trail, trail[1:], trail[2:])
    unevenness_m = (*floor.unevenness_m, *(each_m for each_m in changes_m if each_m is not None))
    return replace(
        floor,
        subarrays=dict(list(subarrays.items())[-MOST_SUBARRAYS:]),
        panels=with_heels(floor, heels),
        unevenness_m=unevenness_m[-_REMEMBERED_CHANGES:],
        trail=tuple(trail[-2:]),
    )


def learn_spot(floor: FloorModel, stamps: list[Impact], spot_m: Floats) -> FloorModel:
    """Someone says that the stamps were made there. That is refused if it cannot be so."""
    fixes = (locate(stamp, replace(floor, map=None)) for stamp in stamps)
    if (steps := map_steps([fix for fix in fixes if fix])) is None:
        raise UsageError("The stamps were too faint to learn from. Stamp harder, in shoes.")
    x, y = heard_m = np.median(steps.fused_m, 0)
    reach_m = max(_ELSEWHERE_M, _ELSEWHERE_RADII * float(np.median(steps.radius_m)))
    if hypot(*(heard_m - spot_m)) > reach_m:
        raise UsageError(
            f"The stamps came from about x = {x:.1f}, y = {y:.1f} m, so they were not used. "
            "Check the spot, and which way round the plan is."
        )
    # Only the most typical: several would be each other's neighbours, and not the walks'.
    typical = np.hypot(*(steps.fused_m - heard_m).T).argmin()
    return with_spot(floor, spot_m, steps.subset(np.arange(len(steps)) == typical))


def forgotten(floor: FloorModel) -> FloorModel:
    floor = with_map(floor, floor.layout.calibrated.map)
    return replace(floor, panels=Panels(), misfit=None, is_suspect=False)
