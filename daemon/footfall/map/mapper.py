"""Gathers steps, says when a new map is due, and holds the one in use."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from footfall.arrays import Floats
from footfall.detect.fingerprint import Fingerprint
from footfall.map.atlas import Atlas
from footfall.map.change import still_true
from footfall.map.memory import MOST_STEPS, Steps
from footfall.map.scale import Plan, grown
from footfall.map.usual_step import Growth

FIRST_FIT_STEPS = 150  # with fewer, most spots have been trodden only once
_GROWTH = 0.5  # a new fit for each half as many steps again
_REFIT_STRANGERS = 150  # so many steps with nothing alike mean new ground, or a changed floor
_LATEST_STEPS = 100
_NOWHERE = np.full((1, 2), np.nan)
Job = Callable[[], Atlas | None]


def one_step(mark: Fingerprint, since_s: float, fused_m: Floats, radius_m: float) -> Steps:
    heard = mark.spectra[None], mark.clarity[None], mark.working[None]
    return Steps(
        *heard, np.array([since_s]), fused_m[None], np.array([radius_m]), _NOWHERE, _NOWHERE
    )


class Mapper:
    def __init__(self, atlas: Atlas | None = None, fresh: Steps | None = None) -> None:
        self.atlas = atlas
        self._fresh = [] if fresh is None else [fresh]
        self._count = sum(map(len, self._fresh))
        self._fitting: list[Steps] = []
        self._is_fitting = False
        self._changed_spots_m: list[Floats] = []  # since the last job was taken
        self._strangers = 0
        self._last_t = -np.inf
        self._found: deque[bool] = deque(maxlen=_LATEST_STEPS)

    @property
    def known_share(self) -> float | None:
        """Of the latest steps, those that the map had something alike for."""
        return round(sum(self._found) / len(self._found), 2) if self._found else None

    @property
    def steps_learnt(self) -> int:
        return len(self.atlas.steps) if self.atlas else 0

    @property
    def unfitted(self) -> Steps | None:
        """The steps gathered since the map in use was made."""
        parts = self._fitting + self._fresh
        return Steps.joined(parts) if parts else None

    @property
    def unfitted_count(self) -> int:
        return self._count + sum(map(len, self._fitting))

    @property
    def spots_m(self) -> Floats:
        """The places that someone has named, each once."""
        older = [*([self.atlas.steps] if self.atlas else []), *self._fitting]
        parts = [Steps.joined(older).without_spots(self._changed_spots_m)] if older else []
        known_m = np.concatenate([_NOWHERE, *(part.known_m for part in parts + self._fresh)])
        return np.unique(known_m[np.isfinite(known_m[:, 0])], axis=0)

    @property
    def is_settled(self) -> bool:
        """Whether the map in use has taken in all that it is going to, for now."""
        return not self._is_fitting and not (self.atlas and self._changed_spots_m)

    def set_spot(self, place_m: Floats, stamp: Steps | None) -> None:
        """It replaces any made there before. With none, the spot is no longer known."""
        kept = (
            part.without_spots([place_m]) if part.is_known.any() else part for part in self._fresh
        )
        known = [] if stamp is None else [replace(stamp, known_m=place_m[None])]
        self._fresh = [part for part in (*kept, *known) if len(part)]
        self._count, self._last_t = sum(map(len, self._fresh)), -np.inf
        self._changed_spots_m.append(place_m)

    def add(
        self, t: float, mark: Fingerprint, fused_m: Floats, radius_m: float, *, found: bool
    ) -> None:
        if self._count >= 2 * MOST_STEPS:
            return  # nobody is taking the jobs
        self._fresh.append(one_step(mark, t - self._last_t, fused_m, radius_m))
        self._last_t = t
        self._count += 1
        self.note(found=found)

    def note(self, *, found: bool) -> None:
        self._strangers += not found
        self._found.append(found)

    def retract(self, count: int) -> None:
        """Forget the latest steps, which should not have been trusted."""
        while count and self._fresh and self._fresh[-1].is_known.tolist() == [False]:
            self._fresh.pop()
            self._count, count = self._count - 1, count - 1
        self._last_t = -np.inf

    def take_job(self, plan: Plan) -> Job | None:
        """A fit, if one is due and none is under way. Hand what it returns to `adopt`."""
        learnt = self.steps_learnt
        wanted = max(_GROWTH * learnt, FIRST_FIT_STEPS)
        is_due = self._count >= wanted or self._strangers >= _REFIT_STRANGERS
        if self._is_fitting or not (is_due or (self.atlas and self._changed_spots_m)):
            return None
        self._fitting, self._fresh, self._count, self._strangers = self._fresh, [], 0, 0
        spots_m, self._changed_spots_m, self._is_fitting = self._changed_spots_m, [], True
        return partial(_fit, self.atlas, self._fitting, spots_m, plan)

    def fit_if_due(self, plan: Plan) -> None:
        if (job := self.take_job(plan)) is not None:
            self.adopt(job())

    def adopt(self, atlas: Atlas | None) -> None:
        self.atlas, self._fitting, self._is_fitting = atlas or self.atlas, [], False


def _fit(
    atlas: Atlas | None, new: list[Steps], changed_spots_m: list[Floats], plan: Plan
) -> Atlas | None:
    from footfall.map.fitting import fit_atlas  # SciPy loads slowly, and short runs need none

    fresh = [Steps.joined(new)] if new else []
    old = [] if atlas is None else [atlas.steps]
    if atlas is not None and fresh:
        old = [atlas.steps.subset(still_true(atlas, *fresh))]
    if old and changed_spots_m:
        # The scale is measured anew, or a thousand steps placed by the old spots would outvote it.
        kept = old[0].without_spots(changed_spots_m)
        old = [replace(kept, measured_m=np.full_like(kept.measured_m, np.nan))]
    if atlas is not None and atlas.is_full and atlas.scale_doubt:
        settled = Growth(grown(atlas.positions_m, atlas.steps), atlas.scale_doubt)
        plan = replace(plan, settled=settled)
    return fit_atlas(Steps.joined([*old, *(part.walked() for part in fresh)]), plan)
