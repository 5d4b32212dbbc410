"""Places one impact on a frozen floor model."""

from dataclasses import dataclass
from math import isfinite

import numpy as np

from footfall.arrays import Floats, Point
from footfall.detect.fingerprint import Fingerprint
from footfall.detect.impact import Impact
from footfall.locate import uncertainty
from footfall.locate.evidence import gather
from footfall.locate.floor import Earshot, FloorModel
from footfall.locate.fused import Fit, solve
from footfall.locate.regions import Match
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


def locate(impact: Impact, floor: FloorModel) -> Fix | None:
    """None if too few sensors heard it."""
    if np.isfinite(impact.arrivals_s).sum() < MIN_SENSORS:
        return None
    match = floor.layout.regions.match(impact.arrivals_s)
    earshot = None if impact.earshot is None else tuple(impact.earshot.nonzero()[0].tolist())
    subarray = floor.subarray(earshot)
    fit, mapped, unmapped, is_explained = None, None, None, True
    if floor.layout.method != "fused":
        unmapped = _by_arrivals(impact, match, floor)
    elif (mapped := _recognized(impact, match, floor)) is None:
        heard = impact if subarray.sensors is None else impact.at_sensors(subarray.sensors)
        fit = solve(gather(heard), subarray)
        radius_m = uncertainty.fused_radius_m(fit, subarray, floor, impact.rate_hz)
        is_finite = isfinite(fit.unexplained + radius_m + fit.position_m.sum())
        fit, unmapped = (fit, Estimate(fit.position_m, radius_m)) if is_finite else (None, None)
        is_explained = fit is not None and _explains(fit, match)
        if is_explained and unmapped and floor.map and (found := on_map(impact, floor, unmapped)):
            mapped = uncertainty.map_estimate(floor.map, *found)
    best = uncertainty.blend(mapped, unmapped) if mapped and unmapped else mapped or unmapped
    position_m, radius_m = best or (match.position_m, np.inf)
    x, y = nearest_inside(floor.layout.outline, position_m).tolist()
    return Fix(
        t=round(impact.t, 7),
        position_m=(round(x, 4), round(y, 4)),
        radius_m=round(max(radius_m, uncertainty.LEAST_RADIUS_M), 4),
        region=match.region,
        hamming=match.hamming,
        fingerprint=impact.fingerprint,
        earshot=earshot,
        is_early=subarray.is_young,
        is_explained=is_explained,
        is_mapped=mapped is not None,
        unmapped=unmapped,
        fit=fit,
    )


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
    found = floor.map.interpolate(
        impact.fingerprint, match.position_m, _LEAST_SOUGHT_M, _WELL_KNOWN
    )
    estimate = found and uncertainty.map_estimate(floor.map, *found)
    return estimate if estimate and estimate.radius_m < floor.map.fused_radius_m else None
