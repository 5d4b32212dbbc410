"""Places an impact on the plate under its room, where there is one that can do better."""

from typing import NamedTuple

import numpy as np
import shapely

from footfall.detect.impact import Impact
from footfall.locate import uncertainty
from footfall.locate.floor import FloorModel
from footfall.locate.fused import Fit
from footfall.locate.panels import SHARP_M
from footfall.locate.plate import PlateMatch
from footfall.locate.uncertainty import Estimate
from footfall_drivers.limits import MIN_SENSORS

_AT_WALL_M, _AS_WELL_OUTSIDE = 0.2, 0.6  # the fused fit stops there, and would as soon go on
_FEWEST_FOR_WALLS = 6  # sensors; fewer put many a step from mid-floor at a wall
_CLEAR_M = 0.6  # a fused radius so small outweighs even a settled plate at a wall
_MAYBE_OUTSIDE = 0.3  # a plate that allows so much has not been misled by a mirror image
_BEATS_YOUNG_M = 0.35  # a fused radius that a plate from two walks seldom improves on
_CONFINED_DB = 12.0  # a shared slab loses up to 10 dB across a home


class OnPlate(NamedTuple):
    match: PlateMatch
    estimate: Estimate
    """Together with the fused method's."""
    shared_m: float
    """The part of its radius that other steps there share."""
    lighter_db: float
    """Than the household's light heels."""
    is_one_of_several: bool
    """Its panel is."""


def is_surely_at_wall(fit: Fit, floor: FloorModel) -> bool:
    """Or beyond it. A plate whose edges echo would take such a step for its mirror image."""
    if fit.sensors < _FEWEST_FOR_WALLS or fit.outside_gain < _AS_WELL_OUTSIDE:
        return False
    return bool(floor.layout.outline.exterior.distance(shapely.Point(fit.position_m)) < _AT_WALL_M)


def place_on_plate(
    impact: Impact, floor: FloorModel, fused: Estimate | None, *, is_at_wall: bool
) -> OnPlate | None:
    panel = floor.panels.fitted.get(sensors := floor.panels.under(impact.room))
    if panel is None or impact.spectra is None or (fused and fused.radius_m <= SHARP_M):
        return None
    if panel.plate.is_young and fused and fused.radius_m < _BEATS_YOUNG_M:
        return None
    if (spectra := impact.spectra.at_sensors(sensors)).working.sum() < MIN_SENSORS:
        return None
    match = panel.plate.match(spectra, *(fused or (np.zeros(2), np.inf)))
    yields_to_fused = panel.plate.is_young or bool(fused and fused.radius_m < _CLEAR_M)
    if is_at_wall and yields_to_fused and (match.outside or 0) < _MAYBE_OUTSIDE:
        return None
    radius_m, shared_m = uncertainty.plate_radii_m(match, panel)
    estimate = Estimate(match.position_m, radius_m)
    estimate = uncertainty.blend(estimate, fused) if fused else estimate
    return OnPlate(match, estimate, shared_m, panel.light_db - match.level_db, sensors is not None)


def is_confined(impact: Impact, floor: FloorModel) -> bool:
    """Whether it was far louder in its room than in another."""
    rooms, spectra = floor.layout.sensor_rooms, impact.spectra
    return bool(spectra and rooms.any() and spectra.contrast_db(rooms, impact.room) > _CONFINED_DB)
