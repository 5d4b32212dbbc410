"""How far to trust a position. Every radius is worked out here, to hold nine steps in ten.

One fit's spread says little of the errors that all its features share. So a radius is made of
several allowances, which add as independent errors do. Each is a weighted sum of terms.
"""

from math import dist, hypot, sqrt
from statistics import median
from typing import NamedTuple

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.locate.evidence import missing_sensors, scarcity
from footfall.locate.fingerprint_map import FingerprintMap, MapSteps
from footfall.locate.floor import FloorModel
from footfall.locate.fused import Fit
from footfall.locate.panels import Panel
from footfall.locate.plate import Plate, PlateMatch
from footfall.locate.radius_weights import FUSED_WEIGHTS, MAP_WEIGHTS
from footfall.locate.subarray import Subarray

LEAST_RADIUS_M = 0.02  # a heel is that wide
_PER_SPREAD = 1.4  # nine tenths of a region lie within about this of its RMS extent
_RADIUS_M_HZ = 60.0  # over the rate: picks are good to a fraction of a sample
_FINE_RATE_HZ = 2000.0  # below it, the band of a hard heel is cut
_OVER_A_DAY = 1.08  # without it, a plate's radius held 86% of 18 simulated days' steps

_RADIUS_DEVIATIONS, _MOST_DEVIATION_M = 2.15, 0.6  # a round normal error is inside, nine in ten
# Steps near each other share part of their error: half of it with the very step before.
_SCATTER_PER_RADIUS, _ERROR_PER_RADIUS, _MOST_ERROR_M = 0.38, 0.3, 0.5

_UNEVEN_QUANTILE = 0.6  # turns and gross errors lie above it
_NATURAL_UNEVENNESS_M = 0.1  # what that quantile is for true positions
_PER_UNEVENNESS = 1.5
_PRIOR_STEPS = 3

_PER_DEVIATION, _PER_MISFIT, _PER_SIZE = 1.75, 1.2, 0.016
_PER_BEYOND, _MOST_BEYOND = 1.5, 0.05
_SURVEYED_BEYOND, _PER_UNSURVEYED = 0.4, 0.25
_STEPS_TO_LEARN = 10  # by then, half of the anisotropy is known
_SCALE_PER_MISSING = 0.115
_TIDY_RADIUS, _SCALE_PER_RADIUS, _SCALE_BOUNDS = 0.03, 1.6, (0.02, 0.12)

# Set to hold nine errors in ten on 47 simulated days and walks, on slabs, screeds and joists.
_PER_PLATE_DEVIATION, _PER_PLATE_SCALE, _ODD_STEP_POWER = 0.38, 0.7, 0.2
_PLATE_M, _PLATE_M_PER_SHARE = 0.055, 0.42  # the first is the tape measure's and the grid's
_GOOD_FIT_SHARE, _SCALE_PER_EXCESS = 0.27, 5.0  # four sensors on a slab leave less than the first
_AGAINST_KNOWN = 2.0  # known spots are better evidence than a plate's own
_PER_LONG_ECHO, _ONE_ROOM_M = 0.13, 2.2  # the far edges of a larger floor pin it poorly
_YOUNG_PLATE = 1.6  # one that rests on a few walks fits them better than it does the floor
_PLATE_SCALE, _SCALE_PER_SHARE, _ALWAYS, _SURE_SCALE = 0.042, 0.75, 0.28, 0.13
# Where no edge echoes, what is left is mostly late and harmless. But unseen walls bend the waves.
_HARMLESS_SHARE, _PER_DISAGREEMENT, _MOST_DISAGREEMENT_M = 0.85, 0.44, 0.24

_LEAST_VARIANCE = 0.08  # of kriging: even a familiar step is a little out
_FITTED_RESIDUALS = 4.1  # the fit places a step to suit its neighbours, so a new one is further out
_KNOWN_RESIDUALS = 1.8  # so are other people and shoes than those of the survey
_LEAST_AGREEING = 0.75  # the truth lies within the fused radius nine times in ten
_FOLDED_MARGIN = 2.0  # so that the fused fit, which is then the better, has nearly all the say


Allowances = list[dict[str, float]]
"""Each one's terms, by the names of their weights."""


class Estimate(NamedTuple):
    position_m: Floats
    radius_m: float


def deviation_m(radius_m: float) -> float:
    """Along each axis, of a step's place on the plan."""
    return min(radius_m / _RADIUS_DEVIATIONS, _MOST_DEVIATION_M)


def scatter_m(radius_m: float) -> float:
    """Along each axis, of repeated impacts at one spot."""
    return min(_SCATTER_PER_RADIUS * radius_m, _MOST_DEVIATION_M)


def step_variance_m2(radius_m: float) -> float:
    """Along each axis, of a step's place beside the steps before it."""
    return min(_ERROR_PER_RADIUS * radius_m, _MOST_ERROR_M) ** 2


def sign_radius_m(spread_m: float, floor: FloorModel, rate_hz: float | None) -> float:
    return widened_m(_PER_SPREAD * spread_m, floor, rate_hz)


def widened_m(radius_m: float, floor: FloorModel, rate_hz: float | None) -> float:
    """A method's own radius stands, unless the steps are more uneven than it allows."""
    return hypot(max(radius_m, uneven_radius_m(floor.unevenness_m)), _rate_radius_m(rate_hz))


def uneven_radius_m(changes_m: tuple[float, ...]) -> float:
    """Real steps are even, so this measures the error with no labels."""
    count = len(changes_m)
    usual_m = sorted(changes_m)[int(_UNEVEN_QUANTILE * count)] if count else 0.0
    measured_m2 = _PER_UNEVENNESS**2 * max(usual_m**2 - _NATURAL_UNEVENNESS_M**2, 0)
    return sqrt(count * measured_m2 / (count + _PRIOR_STEPS))


def fit_radius_m(fit: Fit, subarray: Subarray) -> float:
    """By one fit alone. A calibration rescales it."""
    propagation, size_m = subarray.propagation, subarray.propagation.size_m
    own_m = scarcity(fit.sensors) * hypot(
        _PER_DEVIATION * fit.deviation_m,
        _PER_MISFIT * fit.misfit_m / sqrt(fit.sensors),
        _PER_SIZE * size_m,
    )
    # Beyond the outermost sensors, moving further out hardly changes the differences.
    beyond_m = subarray.grid.amid_sensors.distance(shapely.Point(fit.position_m))
    beyond_m = min(_PER_BEYOND * beyond_m, _MOST_BEYOND * size_m)
    if propagation.corrections is None:
        skew = 0.15 * hypot(*propagation.anisotropy) * sqrt(1 + 20 / (subarray.steps + 1))
        return hypot(own_m, beyond_m, subarray.learns_anisotropy * skew * size_m)
    unsurveyed_m = np.hypot(*(propagation.corrections.centres_m - fit.position_m).T).min()
    return hypot(own_m, _SURVEYED_BEYOND * beyond_m, _PER_UNSURVEYED * unsurveyed_m)


def fused_radius_m(fit: Fit, subarray: Subarray, floor: FloorModel, rate_hz: float | None) -> float:
    radius_scale = floor.layout.calibrated.radius_scale
    if radius_scale is not None or fit.is_by_picks_alone:
        return widened_m(fit_radius_m(fit, subarray) * (radius_scale or 1), floor, rate_hz)
    return _weighted_m(fused_allowances(fit, subarray, floor, rate_hz), FUSED_WEIGHTS)


def fused_allowances(
    fit: Fit, subarray: Subarray, floor: FloorModel, rate_hz: float | None
) -> Allowances:
    """For what all steps on a floor that nobody has surveyed share, and no one fit can show."""
    propagation, size_m = subarray.propagation, subarray.propagation.size_m
    misfit = median([*subarray.misfits_m, fit.clear_misfit_m]) / size_m
    missing, anisotropy = missing_sensors(fit.sensors), hypot(*propagation.anisotropy)
    # A plan that is drawn too large, or longer one way, is furthest out at its edges.
    out_m = dist(fit.position_m.tolist(), propagation.sensors_m.mean(0).tolist())
    unlearnt = 1 / (1 + (subarray.steps + 1) / _STEPS_TO_LEARN)
    unwalked_m = size_m * sqrt(_PRIOR_STEPS / (len(floor.unevenness_m) + _PRIOR_STEPS))
    skew_m = out_m * anisotropy
    return [
        {"fit": fit_radius_m(fit, subarray)},
        {"misfit": misfit * sqrt(size_m)},
        {"scale_by_misfit": out_m * misfit, "scale_by_missing": out_m * missing},
        {"skew": skew_m, "skew_by_missing": skew_m * missing, "unlearnt_skew": out_m * unlearnt},
        {"unevenness": uneven_radius_m(floor.unevenness_m)},
        {"unwalked": unwalked_m, "unwalked_by_missing": unwalked_m * missing},
        {"rate": _rate_radius_m(rate_hz)},
    ]


def fused_scale_uncertainty(floor: FloorModel, radii_m: Floats) -> float:
    """Relative. No wave speed is assumed, so the plan may be drawn too large or too small."""
    if floor.panels.fitted:
        return _plates_scale_uncertainty(floor)
    layout = floor.layout
    roughness = float(np.median(radii_m)) / sqrt(layout.outline.area) - _TIDY_RADIUS
    rough = min(max(_SCALE_PER_RADIUS * roughness, _SCALE_BOUNDS[0]), _SCALE_BOUNDS[1])
    return _SCALE_PER_MISSING * missing_sensors(len(layout.channels)) + rough


def plate_radii_m(match: PlateMatch, panel: Panel) -> tuple[float, float]:
    """The whole radius, and the part that steps at one place share, which no map averages out.

    The home's own heels set it: by how much of them the plate leaves, when fitted and lately, and
    by how far the fused method disagrees.
    """
    plate = panel.plate
    out_m = dist(match.position_m.tolist(), plate.grid.walls_m.mean(1).tolist())
    unexplained_m = _PLATE_M + _PLATE_M_PER_SHARE * plate.misfit.share
    shared_m = max(panel.misfit_ratio, _YOUNG_PLATE if plate.is_young else 1) * hypot(
        unexplained_m * (1 - _HARMLESS_SHARE * plate.edge_transmission),
        _PER_LONG_ECHO * plate.parameters.margin_m * max(out_m - _ONE_ROOM_M, 0),
        _PER_PLATE_SCALE * _plate_scale_uncertainty(plate) * out_m,
        plate.edge_transmission
        * min(_PER_DISAGREEMENT * plate.disagreement_m, _MOST_DISAGREEMENT_M),
    )
    own_m = _PER_PLATE_DEVIATION * scarcity(match.sensors) * match.deviation_m
    return hypot(own_m, shared_m * match.misfit_ratio.share**_ODD_STEP_POWER), shared_m


def _plate_scale_uncertainty(plate: Plate) -> float:
    """What a plate cannot explain biases it, and most with few sensors."""
    share = plate.misfit.share
    # Few sensors can mistake a floor for another, if no echo pins it. It then fits poorly.
    mistaken = _SCALE_PER_EXCESS * plate.edge_transmission * max(share - _GOOD_FIT_SHARE, 0)
    shortage = scarcity(plate.sensors) - 1
    return _PLATE_SCALE + _SCALE_PER_SHARE * share**2 * (_ALWAYS + shortage) + mistaken * shortage


def map_estimate(of: FingerprintMap, position_m: Floats, kriging_variance: float) -> Estimate:
    allowances = map_allowances(of, position_m, kriging_variance)
    return Estimate(position_m, _weighted_m(allowances, MAP_WEIGHTS))


def map_allowances(of: FingerprintMap, position_m: Floats, kriging_variance: float) -> Allowances:
    # A young map has not shaken off the errors of the fused positions that it began from.
    young_m = of.fused_radius_m / len(of.steps) * of.unknown_share
    residual_m = of.residual_m * (kriging_variance + _LEAST_VARIANCE)
    terms = {"residual": residual_m, "kriging": kriging_variance}
    if of.scale_uncertainty:
        scale_m = of.scale_uncertainty * dist(position_m.tolist(), of.middle_m)
        terms |= {"young": young_m, "scale": scale_m, "fused": of.fused_radius_m, "shift": 1.0}
    else:  # a rough map still bends between the known spots
        terms |= {"young_measured": young_m, "bent": of.residual_m**2 * of.unknown_share}
    return [{name: size} for name, size in terms.items()]


def map_residual_m(
    steps: MapSteps, positions_m: Floats, interpolated_m: Floats, kriging_variances: Floats
) -> float:
    """From how far each of a map's steps lies from where its neighbours would put it."""
    residuals_m = np.hypot(*(interpolated_m - positions_m).T)
    residuals_m *= np.where(steps.is_known, _KNOWN_RESIDUALS, _FITTED_RESIDUALS)
    residual_m = float(np.quantile(residuals_m / (kriging_variances + _LEAST_VARIANCE), 0.9))
    # With few single walks a map can fold, which only its straying from the fused fit shows.
    apart_m = np.hypot(*(positions_m - steps.fused_m).T)
    if steps.is_known.any() or np.mean(apart_m < steps.radius_m) >= _LEAST_AGREEING:
        return residual_m
    return max(residual_m, _FOLDED_MARGIN * float(np.quantile(apart_m, 0.9)) / _LEAST_VARIANCE)


def published_radius_m(radius_m: float, floor: FloorModel, *, is_on_plate: bool) -> float:
    """A plate is judged by lone walkers' heels, and a day also has pairs and faint steps."""
    has_known_spots = floor.map is not None and floor.map.steps.is_known.any()
    return round(radius_m * _OVER_A_DAY, 4) if is_on_plate and not has_known_spots else radius_m


def rests_on_plates(floor: FloorModel) -> bool:
    """Whether their scale is surer than any that walking gives, as households differ."""
    return bool(floor.panels.fitted) and _plates_scale_uncertainty(floor) < _SURE_SCALE


def _plates_scale_uncertainty(floor: FloorModel) -> float:
    return median(_plate_scale_uncertainty(panel.plate) for panel in floor.panels.fitted.values())


def blend(mapped: Estimate, fused: Estimate) -> Estimate:
    """The surer of the two counts for far more, as their errors are not independent."""
    share = 1 / (1 + (mapped.radius_m / fused.radius_m) ** 4)
    radius_m = hypot(share * mapped.radius_m, (1 - share) * fused.radius_m)
    position_m = share * mapped.position_m + (1 - share) * fused.position_m
    return Estimate(position_m, radius_m / hypot(share, 1 - share) ** 0.5)


def blend_on_plate(
    mapped: Estimate, on_plate: Estimate, shared_m: float, floor: FloorModel
) -> Estimate:
    """Without known spots, a map keeps the errors of the plate that it grew from."""
    if floor.map and not floor.map.scale_uncertainty:
        return blend(mapped, on_plate._replace(radius_m=_AGAINST_KNOWN * on_plate.radius_m))
    least_m = shared_m if rests_on_plates(floor) else 0.0
    position_m, radius_m = blend(
        mapped._replace(radius_m=hypot(mapped.radius_m, least_m)), on_plate
    )
    return Estimate(position_m, max(radius_m, least_m))


def low_rate_note(rate_hz: float) -> str | None:
    if rate_hz >= _FINE_RATE_HZ:
        return None
    return (
        f"At {rate_hz:g} Hz, positions are coarser than at {_FINE_RATE_HZ:g} Hz or more. "
        "The radius allows for that."
    )


def _weighted_m(allowances: Allowances, weights: dict[str, float]) -> float:
    return hypot(*(sum(weights[name] * each[name] for name in each) for each in allowances))


def _rate_radius_m(rate_hz: float | None) -> float:
    return _RADIUS_M_HZ / rate_hz if rate_hz else 0.0
