"""Places one impact on a frozen floor model."""

from dataclasses import dataclass
from math import isfinite
from typing import NamedTuple

import numpy as np

from footfall.arrays import Floats, Point
from footfall.detect.fingerprint import Fingerprint
from footfall.detect.impact import Impact
from footfall.locate import uncertainty
from footfall.locate.evidence import gather
from footfall.locate.floor import FloorModel
from footfall.locate.fused import Fit, solve
from footfall.locate.on_plate import OnPlate, is_confined, is_surely_at_wall, place_on_plate
from footfall.locate.panels import Earshot, PlateSample, earshot_of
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
    plate_sample: PlateSample | None = None
    on_plate: OnPlate | None = None
    is_confined: bool = False
    """It was far louder in one room than in another."""


class _Solution(NamedTuple):
    """What the methods made of an impact. The fields are as in `Fix`."""

    best: Estimate | None
    unmapped: Estimate | None = None
    is_explained: bool = True
    is_mapped: bool = False
    fit: Fit | None = None
    plate_sample: PlateSample | None = None
    on_plate: OnPlate | None = None


def locate(impact: Impact, floor: FloorModel) -> Fix | None:
    """None if too few sensors could time it, and no plate could place it either."""
    impact = impact.with_reversed(floor.reversed_sensors)
    match, earshot = floor.layout.regions.match(impact.arrivals_s), earshot_of(impact.earshot)
    is_timed = np.isfinite(impact.arrivals_s).sum() >= MIN_SENSORS
    confined = is_confined(impact, floor)
    if not is_timed:
        found = _by_plate_alone(impact, floor)
    elif floor.layout.method != "fused":
        estimate = _by_arrivals(impact, match, floor)
        found = _Solution(estimate, unmapped=estimate)
    elif recognized := _recognized(impact, match, floor):
        found = _Solution(recognized, is_mapped=True)
    else:
        found = _by_fit_and_plate(impact, match, floor, confined=confined)
    if found is None:
        return None
    position_m, radius_m = found.best or (match.position_m, np.inf)
    x, y = nearest_inside(floor.layout.outline, position_m).tolist()
    return Fix(
        t=round(impact.t, 7),
        position_m=(round(x, 4), round(y, 4)),
        radius_m=round(max(radius_m, uncertainty.LEAST_RADIUS_M), 4),
        region=match.region if is_timed else floor.layout.regions.at(position_m),
        hamming=match.hamming,
        fingerprint=impact.fingerprint,
        earshot=earshot,
        is_early=floor.subarray(earshot).is_young,
        is_explained=found.is_explained,
        is_mapped=found.is_mapped,
        unmapped=found.unmapped,
        fit=found.fit,
        plate_sample=found.plate_sample,
        on_plate=found.on_plate,
        is_confined=confined,
    )


def _by_plate_alone(impact: Impact, floor: FloorModel) -> _Solution | None:
    if (on_plate := place_on_plate(impact, floor, None, is_at_wall=False)) is None:
        return None
    return _with_map(_Solution(on_plate.estimate, on_plate=on_plate), impact, floor)


def _by_fit_and_plate(
    impact: Impact, match: Match, floor: FloorModel, *, confined: bool
) -> _Solution:
    fit, fused = _fused(impact, floor.subarray(earshot_of(impact.earshot)), floor)
    is_explained = fit is not None and _explains(fit, match)
    is_at_wall = fit is not None and is_surely_at_wall(fit, floor)
    found = _Solution(fused, is_explained=is_explained, fit=fit)
    if impact.spectra and fused and not is_at_wall:
        sample = PlateSample(impact.room, impact.spectra, confined, *fused)
        found = found._replace(plate_sample=sample)
    if on_plate := place_on_plate(impact, floor, fused, is_at_wall=is_at_wall):
        is_explained = is_explained or on_plate.match.outside is not None  # if it is not young
        found = found._replace(best=on_plate.estimate, on_plate=on_plate, is_explained=is_explained)
    return _with_map(found, impact, floor)


def _with_map(found: _Solution, impact: Impact, floor: FloorModel) -> _Solution:
    """Its best estimate is blended with the map's, if the map has similar steps near there."""
    unmapped, found = found.best, found._replace(unmapped=found.best)
    if not (found.is_explained and unmapped and floor.map):
        return found
    if (interpolated := on_map(impact, floor, unmapped)) is None:
        return found
    mapped = uncertainty.map_estimate(floor.map, *interpolated)
    if found.on_plate:
        best = uncertainty.blend_on_plate(mapped, unmapped, found.on_plate.shared_m, floor)
    else:
        best = uncertainty.blend(mapped, unmapped)
    return found._replace(best=best, is_mapped=True)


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
    """Its place among similar steps near the fused position, and the kriging variance."""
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
