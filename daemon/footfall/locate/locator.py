"""Places one impact on a frozen floor model."""

from dataclasses import dataclass
from math import hypot, isfinite
from typing import NamedTuple

import numpy as np
import shapely

from footfall.arrays import Floats, Point
from footfall.detect.fingerprint import Fingerprint
from footfall.detect.impact import Impact
from footfall.locate import uncertainty
from footfall.locate.evidence import gather
from footfall.locate.floor import FloorModel
from footfall.locate.fused import Fit, solve
from footfall.locate.panels import SHARP_M, Earshot, Heel, earshot_of
from footfall.locate.plate import PlateMatch
from footfall.locate.regions import Match
from footfall.locate.subarray import Subarray
from footfall.locate.uncertainty import Estimate
from footfall.site.geometry import nearest_inside
from footfall_drivers.limits import MIN_SENSORS

_DOUBTED = 2.0
_AT_WALL_M, _AS_WELL_OUTSIDE, _CLEAR_M = 0.2, 0.6, 0.6  # the last is a fused radius
_FEWEST_FOR_WALLS = 6  # sensors; fewer put many a step from mid-floor at a wall
_CONFINED_DB = 12.0  # a shared slab loses up to 10 dB across a home
_NO_FIT_UNEXPLAINED = 0.6
_NO_FIT_DISORDER = 0.2  # share of the pairs that no region explains
_NOTHING_EXPLAINED = 0.99
_COHERENT = 0.45  # below this, the map's best match may be chance
_WELL_KNOWN = 0.8  # within about a hand's breadth of a step in the map
_SOUGHT_RADII, _LEAST_SOUGHT_M = 1.5, 1.5  # around the fused position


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


@dataclass(frozen=True, slots=True, eq=False)
class Fix:
    t: float
    position_m: Point
    """Inside the outline."""
    radius_m: float
    region: int
    hamming: int
    fingerprint: Fingerprint | None
    earshot: Earshot
    is_early: bool
    """Hardly anything had been learnt of the floor under that subarray."""
    is_explained: bool
    """False if no position explains the arrivals, so that this one means nothing."""
    is_mapped: bool
    """The map had something alike."""
    unmapped: Estimate | None
    """By the method alone. None if the map knew the step so well that it was not tried."""
    fit: Fit | None
    """What the fused method made of it, if that was tried."""
    heel: Heel | None = None
    """What a plate would be fitted to."""
    on_plate: OnPlate | None = None
    is_confined: bool = False
    """It was far louder in one room than in another."""


def locate(impact: Impact, floor: FloorModel) -> Fix | None:
    """None if too few sensors could time it, and no plate could place it either."""
    impact = impact.with_reversed(floor.reversed_sensors)
    match, earshot = floor.layout.regions.match(impact.arrivals_s), earshot_of(impact.earshot)
    subarray = floor.subarray(earshot)
    is_timed = np.isfinite(impact.arrivals_s).sum() >= MIN_SENSORS
    rooms, spectra = floor.layout.sensor_rooms, impact.spectra
    is_confined = bool(
        spectra and rooms.any() and spectra.contrast_db(rooms, impact.room) > _CONFINED_DB
    )
    fit, mapped, unmapped, heel, on_plate, is_explained = None, None, None, None, None, True
    if is_timed and floor.layout.method != "fused":
        unmapped = _by_arrivals(impact, match, floor)
    elif not is_timed or (mapped := _recognized(impact, match, floor)) is None:
        fit, unmapped = _fused(impact, subarray, floor) if is_timed else (None, None)
        is_explained = fit is not None and _explains(fit, match)
        is_at_wall = fit is not None and _is_surely_at_wall(fit, floor)
        if impact.spectra and unmapped and not is_at_wall:
            heel = Heel(impact.room, impact.spectra, is_confined, *unmapped)
        if on_plate := _on_plate(impact, floor, unmapped, is_at_wall=is_at_wall):
            unmapped = on_plate.estimate
            is_explained = is_explained or not (is_timed and on_plate.match.outside is None)
        elif not is_timed:
            return None
        if is_explained and unmapped and floor.map and (found := on_map(impact, floor, unmapped)):
            mapped = uncertainty.map_estimate(floor.map, *found)
    best = _together(mapped, unmapped, on_plate, floor)
    position_m, radius_m = best or (match.position_m, np.inf)
    x, y = nearest_inside(floor.layout.outline, position_m).tolist()
    return Fix(
        t=round(impact.t, 7),
        position_m=(round(x, 4), round(y, 4)),
        radius_m=round(max(radius_m, uncertainty.LEAST_RADIUS_M), 4),
        region=match.region if is_timed else floor.layout.regions.at(position_m),
        hamming=match.hamming,
        fingerprint=impact.fingerprint,
        earshot=earshot,
        is_early=subarray.is_young,
        is_explained=is_explained,
        is_mapped=mapped is not None,
        unmapped=unmapped,
        fit=fit,
        heel=heel,
        on_plate=on_plate,
        is_confined=is_confined,
    )


def _together(
    mapped: Estimate | None, unmapped: Estimate | None, on_plate: OnPlate | None, floor: FloorModel
) -> Estimate | None:
    if not (mapped and unmapped):
        return mapped or unmapped
    if not (on_plate and floor.map):
        return uncertainty.blend(mapped, unmapped)
    if not floor.map.scale_uncertainty:  # known spots are better evidence than any plate's
        doubted = unmapped._replace(radius_m=_DOUBTED * unmapped.radius_m)
        return uncertainty.blend(mapped, doubted)
    # Without known spots, a map keeps the errors of the plate that it grew from.
    least_m = on_plate.shared_m if uncertainty.rests_on_plates(floor) else 0.0
    mapped = mapped._replace(radius_m=hypot(mapped.radius_m, least_m))
    position_m, radius_m = uncertainty.blend(mapped, unmapped)
    return Estimate(position_m, max(radius_m, least_m))


def _fused(
    impact: Impact, subarray: Subarray, floor: FloorModel
) -> tuple[Fit, Estimate] | tuple[None, None]:
    heard = impact if subarray.sensors is None else impact.at_sensors(subarray.sensors)
    fit = solve(gather(heard), subarray)
    radius_m = uncertainty.fused_radius_m(fit, subarray, floor, impact.rate_hz)
    is_finite = isfinite(fit.unexplained + radius_m + fit.position_m.sum())
    return (fit, Estimate(fit.position_m, radius_m)) if is_finite else (None, None)


def _is_surely_at_wall(fit: Fit, floor: FloorModel) -> bool:
    """Or beyond it. A plate whose edges echo would take such a step for its mirror image."""
    if fit.sensors < _FEWEST_FOR_WALLS or fit.outside_gain < _AS_WELL_OUTSIDE:
        return False
    return bool(floor.layout.outline.exterior.distance(shapely.Point(fit.position_m)) < _AT_WALL_M)


def _on_plate(
    impact: Impact, floor: FloorModel, fused: Estimate | None, *, is_at_wall: bool
) -> OnPlate | None:
    panel = floor.panels.fitted.get(sensors := floor.panels.under(impact.room))
    if panel is None or impact.spectra is None or (fused and fused.radius_m <= SHARP_M):
        return None
    if is_at_wall and fused and (panel.plate.is_young or fused.radius_m < _CLEAR_M):
        return None
    if (spectra := impact.spectra.at_sensors(sensors)).working.sum() < MIN_SENSORS:
        return None
    match = panel.plate.match(spectra, *(fused or (np.zeros(2), np.inf)))
    radius_m, shared_m = uncertainty.plate_radii_m(match, panel)
    estimate = Estimate(match.position_m, radius_m)
    estimate = uncertainty.blend(estimate, fused) if fused else estimate
    return OnPlate(match, estimate, shared_m, panel.light_db - match.level_db, sensors is not None)


def _by_arrivals(impact: Impact, match: Match, floor: FloorModel) -> Estimate:
    if floor.layout.method == "sign":
        spread_m = floor.layout.regions.spread_m(match)
        return Estimate(
            match.position_m, uncertainty.sign_radius_m(spread_m, floor, impact.rate_hz)
        )
    position_m, reach_m = floor.layout.hyperbolic.locate(impact.arrivals_s)
    return Estimate(position_m, uncertainty.widened_m(reach_m, floor, impact.rate_hz))


def _explains(fit: Fit, match: Match) -> bool:
    is_poor = fit.unexplained > _NO_FIT_UNEXPLAINED and match.disorder > _NO_FIT_DISORDER
    return not is_poor and fit.unexplained <= _NOTHING_EXPLAINED


def on_map(impact: Impact, floor: FloorModel, fused: Estimate) -> tuple[Floats, float] | None:
    """Its place among the look-alikes near the fused position, and the kriging variance."""
    if floor.map is None or impact.fingerprint is None:
        return None
    reach_m = max(_LEAST_SOUGHT_M, _SOUGHT_RADII * fused.radius_m)
    return floor.map.interpolate(impact.fingerprint, fused.position_m, reach_m, _COHERENT)


def _recognized(impact: Impact, match: Match, floor: FloorModel) -> Estimate | None:
    """A full map needs no fit for a step that it knows well, unless the wiring is in question."""
    if floor.is_suspect or not (floor.map and floor.map.is_full and impact.fingerprint):
        return None
    if floor.panels.fitted and floor.panels.are_needed:  # a plate says whether it fell outside
        return None
    found = floor.map.interpolate(
        impact.fingerprint, match.position_m, _LEAST_SOUGHT_M, _WELL_KNOWN
    )
    estimate = found and uncertainty.map_estimate(floor.map, *found)
    return estimate if estimate and estimate.radius_m < floor.map.fused_radius_m else None
