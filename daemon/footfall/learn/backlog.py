"""Gathers steps and known spots for the map, and says when a new fit is due."""

from dataclasses import replace
from operator import is_
from typing import Any

import numpy as np

from footfall.arrays import Floats
from footfall.locate.fingerprint_map import MOST_STEPS, FingerprintMap, MapSteps
from footfall.locate.floor import Addition, Backlog, FloorModel
from footfall.locate.locator import Fix

_FIRST_FIT_STEPS = 140  # with fewer, most spots have been trodden only once
_GROWTH = 0.5  # a new fit for each half as many steps again
_REFIT_UNMAPPED = 150  # so many steps with nothing alike mean new ground, or a changed floor
_LATEST_STEPS = 100
_SAME_SPOT_M = 0.3  # as near as a finger on a plan comes


def map_steps(fixes: list[Fix], last_t: float = -np.inf) -> MapSteps | None:
    """Of those that the fused method placed. `last_t` is of the step before them."""
    rows = [(f.fingerprint, f.t, *f.unmapped) for f in fixes if f.fingerprint and f.unmapped]
    if not rows:
        return None
    fingerprints, times_s, fused_m, radii_m = zip(*rows, strict=True)
    since_s = np.diff(times_s, prepend=last_t)
    since_s[since_s <= 0] = np.inf
    return MapSteps.of(list(fingerprints), since_s, np.array(fused_m), np.array(radii_m))


def with_steps(floor: FloorModel, fixes: list[Fix]) -> FloorModel:
    if not floor.layout.learns_map or floor.backlog.count >= 2 * MOST_STEPS:  # nobody is fitting
        return floor
    were_mapped = tuple(fix.is_mapped for fix in fixes if fix.fingerprint)
    backlog = replace(floor.backlog, unmapped=floor.backlog.unmapped + were_mapped.count(False))
    if steps := map_steps(fixes, backlog.last_t):
        last_t = max(fix.t for fix in fixes if fix.unmapped)
        backlog = replace(backlog, additions=(*backlog.additions, Addition(steps)), last_t=last_t)
    were_mapped = (floor.were_mapped + were_mapped)[-_LATEST_STEPS:]
    return replace(floor, backlog=backlog, were_mapped=were_mapped)


def with_spot(floor: FloorModel, spot_m: Floats, stamp: MapSteps | None) -> FloorModel:
    """The stamp replaces any made there before. With none, the spot is no longer known."""
    known = Addition(stamp and replace(stamp, known_m=spot_m[None]), spot_m)
    backlog = replace(floor.backlog, additions=(*floor.backlog.additions, known), last_t=-np.inf)
    return replace(floor, backlog=backlog)


def with_map(
    floor: FloorModel, fitted: FingerprintMap | None, waiting: MapSteps | None = None
) -> FloorModel:
    """In place of its own map and backlog, as when a stored one is taken up."""
    backlog = Backlog((Addition(waiting),) if waiting else ())
    return replace(floor, map=fitted, backlog=backlog, were_mapped=())


def is_fit_due(floor: FloorModel) -> bool:
    backlog, wanted = floor.backlog, max(_GROWTH * _mapped_steps(floor), _FIRST_FIT_STEPS)
    is_grown = backlog.count >= wanted or backlog.unmapped >= _REFIT_UNMAPPED
    return is_grown or bool(floor.map and backlog.changed_spots_m)


def with_fit(floor: FloorModel, basis: FloorModel, fitted: FingerprintMap | None) -> FloorModel:
    """Take up what was fitted from an earlier model, unless the map was forgotten meanwhile."""
    used, waiting = basis.backlog.additions, floor.backlog.additions
    if floor.map is not basis.map or len(waiting) < len(used) or not all(map(is_, used, waiting)):
        return floor
    unmapped = floor.backlog.unmapped - basis.backlog.unmapped
    backlog = replace(floor.backlog, additions=waiting[len(used) :], unmapped=unmapped)
    return replace(floor, map=fitted or floor.map, backlog=backlog)


def waiting_steps(backlog: Backlog) -> MapSteps | None:
    parts: list[MapSteps] = []
    for steps, spot_m in backlog.additions:
        if spot_m is not None and parts:
            parts = [without_spots(MapSteps.joined(parts), [spot_m])]
        parts += [steps] if steps else []
    return (MapSteps.joined(parts) or None) if parts else None


def without_spots(steps: MapSteps, spots_m: list[Floats]) -> MapSteps:
    """Less the known steps at those spots."""
    apart_m = np.linalg.norm(steps.known_m[:, None] - np.reshape(spots_m, (-1, 2)), axis=-1)
    return steps.subset(~(apart_m < _SAME_SPOT_M).any(1))


def known_spots_m(floor: FloorModel) -> Floats:
    """The places that someone has named, each once."""
    fitted = floor.map and without_spots(floor.map.steps, floor.backlog.changed_spots_m)
    parts = [steps for steps in (fitted, waiting_steps(floor.backlog)) if steps]
    known_m = [np.empty((0, 2)), *(steps.known_m[steps.is_known] for steps in parts)]
    return np.unique(np.concatenate(known_m), axis=0)


def progress(floor: FloorModel) -> dict[str, Any]:
    """How much is learnt and how good it is, as `status.map` gives it."""
    fitted, latest = floor.map, floor.were_mapped
    return {
        "learning": floor.layout.learns_map and not floor.misfit,
        "steps": _mapped_steps(floor),
        "waiting": floor.backlog.count,
        "known": round(sum(latest) / len(latest), 2) if latest else None,
        "radius": fitted and round(fitted.usual_radius_m, 3),
        "scale": fitted and ("assumed" if fitted.scale_uncertainty else "measured"),
    }


def _mapped_steps(floor: FloorModel) -> int:
    return len(floor.map.steps) if floor.map else 0
