"""Makes a calibration: tries several floor models and keeps the one that predicts best."""

import base64
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from footfall.arrays import Floats, Indices
from footfall.detect.impact import Impact
from footfall.learn.waves import learn_waves
from footfall.locate.evidence import Evidence, gather
from footfall.locate.fingerprint_map import FingerprintMap
from footfall.locate.fused import solve
from footfall.locate.propagation import Propagation
from footfall.locate.subarray import Subarray
from footfall.locate.uncertainty import fit_radius_m
from footfall.site.settings import Site
from footfall.stored.calibration import Calibration, StoredSensor, store_floor
from footfall.stored.map import StoredMap, encode
from footfall.survey.mapping import FEWEST_TO_MAP, can_map, map_from
from footfall.survey.propagation_fit import fit_corrections, fit_shape
from footfall.survey.survey import Survey
from footfall.survey.wiring import Wiring, check_wiring, flipped_axis
from footfall_drivers.errors import DataError

FEWEST_IMPACTS, FEWEST_SPOTS = 8, 4
_MOST_IMPACTS = 500
_MOST_NOTED = 2000  # times kept for scores to recognise; it bounds the file, and their search
_FOLDS = 8
_MAPS = ((0.3, 1.0), (0.15, 1.0))  # width in room sizes, and noise over signal variance
_WORTHWHILE = 0.97
_SPOTS_TO_SURVEY = 8  # with fewer, a map does the work, and no floor model could be tested


@dataclass(frozen=True, slots=True)
class Outcome:
    calibration: Calibration
    wiring: Wiring | None
    """None if too few places were known to check it."""
    impacts: int
    spots: int
    map: FingerprintMap | None = None


def calibrate(site: Site, impacts: list[Impact], positions_m: Floats) -> Outcome:
    """`positions_m` is NaN for an impact whose place is not known."""
    outcome = _fitted(site, impacts, positions_m)
    known_s = np.array([impact.t for impact in impacts])[np.isfinite(positions_m).all(1)]
    noted_s = known_s[:: len(known_s) // _MOST_NOTED + 1].round(7).tolist()
    calibration = outcome.calibration.model_copy(update={"surveyed_s": noted_s})
    return replace(outcome, calibration=calibration)


def _fitted(site: Site, impacts: list[Impact], positions_m: Floats) -> Outcome:
    is_known = np.isfinite(positions_m).all(1)
    known, known_m = [impacts[index] for index in np.flatnonzero(is_known)], positions_m[is_known]
    spots = len(np.unique(known_m.round(2), axis=0))
    # A survey fits one floor under all the sensors. Where each room has its own, a map must do.
    is_one_floor = sum(impact.earshot is not None for impact in impacts) <= len(impacts) / 4
    if not can_map(impacts):
        if not is_one_floor:
            raise DataError(
                f"These rooms have floors of their own, so calibrating needs {FEWEST_TO_MAP} steps "
                f"of walking, and has {len(impacts)}. Walk through every room for a few minutes."
            )
        return _survey(site, known, known_m)
    if not is_one_floor:
        outcome = Outcome(_unmeasured(site, site.sensors_m), None, len(known), spots)
    elif spots >= _SPOTS_TO_SURVEY:
        outcome = _survey(site, known, known_m)
    else:
        outcome = _without_survey(site, known, known_m, spots)
    fitted = map_from(site, outcome.calibration, impacts, positions_m)
    if fitted is None:
        return outcome
    content = base64.b64encode(encode(StoredMap(fitted, None, ""), site)).decode()
    calibration = outcome.calibration.model_copy(update={"map": content})
    return replace(outcome, calibration=calibration, map=fitted)


def _without_survey(site: Site, known: list[Impact], known_m: Floats, spots: int) -> Outcome:
    wiring, heard_m = None, site.sensors_m
    if spots >= FEWEST_SPOTS:
        listed = Propagation.plain(site.sensors_m, site.room.polygon)
        wiring = check_wiring(Survey.of(known, known_m), listed)
        # So few spots can suggest any one swap by chance, but hardly a whole mirror image.
        if wiring.swapped and not flipped_axis(site.sensors_m, wiring):
            wiring = None
        heard_m = wiring.sensors_m if wiring else heard_m
    return Outcome(_unmeasured(site, heard_m), wiring, len(known), spots)


def _unmeasured(site: Site, heard_m: Floats) -> Calibration:
    blanks = dict.fromkeys(("floor", "radius_scale", "error_before_m", "error_after_m"))
    return Calibration.model_validate({"sensors": _stored(site, heard_m), **blanks})


def _stored(site: Site, heard_m: Floats) -> list[StoredSensor]:
    return [
        StoredSensor(heard_at_m=heard_at_m, **sensor.model_dump())
        for sensor, heard_at_m in zip(site.sensors, heard_m.tolist(), strict=True)
    ]


def _survey(site: Site, impacts: list[Impact], positions_m: Floats) -> Outcome:
    usable = np.flatnonzero([np.isfinite(impact.arrivals_s).sum() >= 3 for impact in impacts])
    usable = usable[:: len(usable) // _MOST_IMPACTS + 1]
    impacts, positions_m = [impacts[index] for index in usable], positions_m[usable]
    spots, spot_of = np.unique(positions_m.round(2), axis=0, return_inverse=True)
    if len(impacts) < FEWEST_IMPACTS or len(spots) < FEWEST_SPOTS:
        raise DataError(
            f"Calibrating needs a recording of {FEWEST_TO_MAP} steps, or {FEWEST_IMPACTS} impacts "
            f"at {FEWEST_SPOTS} different spots that are known. It has fewer steps, and the places "
            f"of {len(impacts)} impacts at {len(spots)} spots. Walk for longer, or survey more."
        )
    # Repeats at a spot share a fold, so that the error is that of spots not surveyed.
    folds = np.random.default_rng(0).permutation(len(spots))[spot_of.ravel()] % _FOLDS
    room, survey = site.room.polygon, Survey.of(impacts, positions_m)
    listed = Propagation.plain(site.sensors_m, room)
    wiring = check_wiring(survey, listed)
    rewired = replace(listed, sensors_m=wiring.sensors_m)

    def with_maps(width: float, noise: float) -> Callable[[Survey], Propagation]:
        width_m = width * rewired.size_m
        return lambda part: fit_corrections(part, fit_shape(part, rewired), width_m, noise)

    evidence = [gather(impact) for impact in impacts]
    before = _errors(Subarray.of(room, listed), evidence, positions_m)
    best, floor = _errors(Subarray.of(room, rewired), evidence, positions_m), None
    recipes = [lambda part: fit_shape(part, rewired), *(with_maps(*maps) for maps in _MAPS)]
    for recipe in recipes:
        errors = _cross_validate(room, recipe, survey, evidence, folds)
        if errors[:, 0].mean() < best[:, 0].mean() * (_WORTHWHILE if floor is None else 1):
            best, floor = errors, recipe(survey)
    heard_m = wiring.sensors_m
    if best[:, 0].mean() > before[:, 0].mean():
        best, floor, heard_m = before, None, site.sensors_m

    calibration = Calibration(
        sensors=_stored(site, heard_m),
        floor=None if floor is None else store_floor(floor),
        radius_scale=max(0.3, float(np.quantile(best[:, 0] / best[:, 1], 0.91))),
        error_before_m=float(before[:, 0].mean()),
        error_after_m=float(best[:, 0].mean()),
    )
    return Outcome(calibration, wiring, len(impacts), len(spots))


def _errors(subarray: Subarray, evidence: list[Evidence], positions_m: Floats) -> Floats:
    """A row of error and radius for each impact."""
    rows = []
    for each, position_m in zip(evidence, positions_m, strict=True):
        fit = solve(each, subarray)
        rows.append((np.hypot(*(fit.position_m - position_m)), fit_radius_m(fit, subarray)))
        subarray = learn_waves(subarray, [fit])
    return np.array(rows)


def _cross_validate(
    room: shapely.Polygon,
    recipe: Callable[[Survey], Propagation],
    survey: Survey,
    evidence: list[Evidence],
    folds: Indices,
) -> Floats:
    parts = []
    for fold in np.unique(folds):
        held = folds == fold
        subarray = Subarray.of(room, recipe(survey.subset(~held)), is_surveyed=True)
        trained = np.flatnonzero(~held)
        for index in trained[:: max(1, len(trained) // 12)]:  # as a daemon would have by then
            subarray = learn_waves(subarray, [solve(evidence[index], subarray)])
        tested = [evidence[index] for index in np.flatnonzero(held)]
        parts.append(_errors(subarray, tested, survey.positions_m[held]))
    return np.concatenate(parts)
