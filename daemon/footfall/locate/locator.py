"""Places one impact on a frozen floor model."""

from dataclasses import dataclass
from math import isfinite

import numpy as np

from footfall.arrays import Floats, Point
from footfall.detect.fingerprint import Fingerprint
from footfall.detect.impact import Impact
from footfall.locate import uncertainty
from footfall.locate.evidence import gather
from footfall.locate.floor import FloorModel
from footfall.locate.fused import Fit, solve
from footfall.locate.on_plate import OnPlate, is_confined, is_surely_at_wall, place_on_plate
from footfall.locate.panels import Earshot, Heel, earshot_of
from footfall.locate.regions import Match
from footfall.locate.subarray import Subarray
from footfall.locate.uncertainty import Estimate
from footfall.site.geometry import nearest_inside
from footfall_drivers.limits import MIN_SENSORS

_NO_FIT_UNEXPLAINED = 0.6
_NO_FIT_DISORDER = 0.2  # share of the pairs that no region explains
_NOTHING_EXPLAINED = 0.99
_COHERENT = 0.45  # below this, the map's best match may be chance
_WELL_KNOWN = 0.8  # within about a hand's breadth of a step in the map
_SOUGHT_RADII, _LEAST_SOUGHT_M = 1.5, 1.5  # around the fused position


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
    confined = is_confined(impact, floor)
    fit, mapped, unmapped, heel, on_plate, is_explained = None, None, None, None, None, True
    if is_timed and floor.layout.method != "fused":
        unmapped = _by_arrivals(impact, match, floor)
    elif not is_timed or (mapped := _recognized(impact, match, floor)) is None:
        fit, unmapped = _fused(impact, subarray, floor) if is_timed else (None, None)
        is_explained = fit is not None and _explains(fit, match)
        is_at_wall = fit is not None and is_surely_at_wall(fit, floor)
        if impact.spectra and unmapped and not is_at_wall:
            heel = Heel(impact.room, impact.spectra, confined, *unmapped)
        if on_plate := place_on_plate(impact, floor, unmapped, is_at_wall=is_at_wall):
            unmapped = on_plate.estimate
            is_explained = is_explained or not (is_timed and on_plate.match.outside is None)
        elif not is_timed:
            return None
        if is_explained and unmapped and floor.map and (found := on_map(impact, floor, unmapped)):
            mapped = uncertainty.map_estimate(floor.map, *found)
    if mapped and unmapped and on_plate:
        best: Estimate | None = uncertainty.blend_on_plate(
            mapped, unmapped, on_plate.shared_m, floor
        )
    else:
        best = uncertainty.blend(mapped, unmapped) if mapped and unmapped else mapped or unmapped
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
        is_confined=confined,
    )


def _fused(
    impact: Impact, subarray: Subarray, floor: FloorModel
) -> tuple[Fit, Estimate] | tuple[None, None]:
    heard = impact if subarray.sensors is None else impact.at_sensors(subarray.sensors)
    fit = solve(gather(heard), subarray)
    radius_m = uncertainty.fused_radius_m(fit, subarray, floor, impact.rate_hz)
    is_finite = isfinite(fit.unexplained + radius_m + fit.position_m.sum())
    return (fit, Estimate(fit.position_m, radius_m)) if is_finite else (None, None)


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
