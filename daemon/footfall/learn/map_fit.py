"""Makes a map from steps. Slow and pure, so that the daemon can run it aside."""

from dataclasses import replace

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.learn.backlog import waiting_steps, without_spots
from footfall.learn.map_scale import FEWEST_KNOWN, place
from footfall.learn.map_shape import Shape, fit_shape
from footfall.learn.strides import runs
from footfall.locate.coherence import Whitener, coherences
from footfall.locate.fingerprint_map import FEWEST_STEPS, MOST_STEPS, FingerprintMap, MapSteps
from footfall.locate.floor import FloorModel
from footfall.locate.uncertainty import map_estimate, map_residual_m, rests_on_plates
from footfall.site.geometry import as_complex
from footfall_drivers.limits import MIN_SENSORS

_WORKED_SHARE = 0.7  # of the steps; a sensor that heard fewer would cost too many of them
_REPEAT = 0.9999  # noise alone keeps two true steps less coherent than this
_CELLS = 150  # to judge crowding by; each is about as wide as the fused fit's error
_REVISITED_M = 0.3  # by the fused fit, whose errors repeat from one visit to the next
_SOUGHT_M = 0.6  # further off, a similar fingerprint is chance
_VISITS = 6  # fewer may all have fallen just beside it
_WHOLLY_CHANGED = 0.4  # past this share of the places revisited, the rest are not trusted either
_FEWEST_TO_JUDGE = 150  # a young map on joists has a third that look stale by chance
_SAME_SPOT = 0.55
_AGREEING = 0.6  # of the steps stay within their own radius; in a folded map, few do


def fit_map(floor: FloorModel) -> FingerprintMap | None:
    """From the floor's map and backlog. None if too few steps were heard by the same sensors."""
    fresh, parts = waiting_steps(floor.backlog), []
    if floor.map is not None:
        old = floor.map.steps.subset(still_true(floor.map, fresh)) if fresh else floor.map.steps
        if spots_m := floor.backlog.changed_spots_m:
            # The scale is measured anew, or a thousand steps placed by the old would outvote them.
            old = without_spots(old, spots_m)
            old = replace(old, measured_m=np.full_like(old.measured_m, np.nan))
        parts.append(old)
    parts += [_walked(fresh)] if fresh else []
    if not parts or (chosen := _choose(MapSteps.joined(parts), floor)) is None:
        return None
    steps, coherence = chosen
    shape = _shape(steps, coherence, floor)
    variances = shape.kriging_variances
    positions_m, scale_uncertainty = place(shape.positions_m, variances, steps, floor)
    residual_m = map_residual_m(steps, positions_m, shape.between @ positions_m, variances)
    if not scale_uncertainty:
        steps = replace(steps, measured_m=positions_m)
    fitted = FingerprintMap(steps, positions_m, residual_m, scale_uncertainty, 0.0)
    out_m = float(np.median(np.hypot(*(positions_m - positions_m.mean(0)).T)))
    usual = map_estimate(fitted, np.add(fitted.middle_m, (out_m, 0)), float(np.median(variances)))
    fitted = replace(fitted, usual_radius_m=usual.radius_m)
    fitted.whitened(fitted.channels)  # here, so that no live step waits for it
    return fitted


def _shape(steps: MapSteps, coherence: Floats, floor: FloorModel) -> Shape:
    """Only with known spots can a free shape beat a plate, and only if it has not folded."""
    if not rests_on_plates(floor):
        return fit_shape(steps, coherence)
    if steps.is_known.sum() >= FEWEST_KNOWN:
        free = fit_shape(steps, coherence)
        if np.mean(np.hypot(*(free.positions_m - steps.fused_m).T) < steps.radius_m) > _AGREEING:
            return free
    return fit_shape(steps, coherence, is_tethered=True)


def still_true(last: FingerprintMap, fresh: MapSteps) -> Flags:
    """Not the steps whose place has been trodden again with no fingerprint like theirs."""
    old = last.steps
    whitener = Whitener.fitted(old.spectra, last.channels & fresh.working[-1])
    both = (whitener.apply(steps.spectra, steps.clarity) for steps in (old, fresh))
    places_m, visits_m = (as_complex(steps.fused_m).astype(np.complex64) for steps in (old, fresh))
    apart_m = np.abs(places_m[:, None] - visits_m)
    is_echoed = ((coherences(*both) > _SAME_SPOT) & (apart_m < _SOUGHT_M)).any(1)
    is_revisited = (apart_m < _REVISITED_M).sum(1) >= _VISITS
    is_stale = is_revisited & ~is_echoed
    if is_stale.sum() > _WHOLLY_CHANGED * max(is_revisited.sum(), _FEWEST_TO_JUDGE):
        return old.is_known
    kept: Flags = ~is_stale | old.is_known
    return kept


def thinned(steps: MapSteps, area_m2: float) -> MapSteps:
    """The most crowded places lose their oldest, so a well-worn path crowds nothing out."""
    if (count := len(steps)) <= MOST_STEPS:
        return steps
    cells = as_complex(np.floor(steps.fused_m / np.sqrt(area_m2 / _CELLS)))[::-1]
    order, newer = np.argsort(cells, kind="stable"), np.empty(count)
    newer[order] = np.arange(count) - cells[order].searchsorted(cells[order])
    crowding, kept = np.where(steps.is_known[::-1], -1, newer), np.zeros(count, bool)
    kept[np.argsort(crowding, kind="stable")[:MOST_STEPS]] = True
    return steps.subset(kept[::-1])


def _walked(steps: MapSteps) -> MapSteps:
    """Those at a steady pace. Without walks to hold it out, a map folds."""
    kept = steps.is_known
    kept[runs(steps, 3)[:, None] + np.arange(3)] = True
    return steps.subset(kept)


def _choose(steps: MapSteps, floor: FloorModel) -> tuple[MapSteps, Floats] | None:
    """Those worth fitting, and the coherence of each with each."""
    if len(steps) < FEWEST_STEPS:
        return None
    channels = steps.working.mean(0) >= _WORKED_SHARE
    # A known spot stays, whichever sensors missed its stamp.
    steps = replace(steps, working=steps.working | (steps.is_known[:, None] & channels))
    steps = steps.subset(np.asarray(steps.working[:, channels].all(1)))
    steps = thinned(steps, floor.layout.outline.area)
    if len(steps) < FEWEST_STEPS or channels.sum() < MIN_SENSORS:
        return None
    vectors = Whitener.fitted(steps.spectra, channels).apply(steps.spectra, steps.clarity)
    coherence = coherences(vectors, vectors)
    # Exact repeats, as from a looped recording, would be each other's only neighbours.
    is_new = ~np.tril(coherence > _REPEAT, -1).any(1) | steps.is_known
    if is_new.sum() < FEWEST_STEPS:
        return None
    if is_new.all():
        return steps, coherence
    return steps.subset(is_new), coherence[np.ix_(is_new, is_new)]
