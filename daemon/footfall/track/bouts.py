"""Notices when someone's run of steps is over, and hands it on once."""

from collections import deque
from collections.abc import Container
from math import inf
from typing import NamedTuple

from footfall.track.measurement import Measurement, heels_among
from footfall.track.walker import MOST_STEPS, Walker

_REMEMBERED_STEPS = 4 * MOST_STEPS


class Bout(NamedTuple):
    """One person's finished walk, or a finished part of a long one."""

    track: int
    heels: list[Measurement]
    others_t: list[float]
    """When anyone else lately took a step."""


class Bouts:
    def __init__(self, longest: int, unsettled: int) -> None:
        """A walk of `longest` steps is handed on in parts, less its `unsettled` latest."""
        self._longest, self._unsettled = longest, unsettled
        self._under_way: dict[int, tuple[int, Walker]] = {}  # by key: the track, and as last seen
        self._told_t: deque[float] = deque(maxlen=_REMEMBERED_STEPS)
        self._told_until_t: dict[int, float] = {}  # by key, for a walk that goes on
        self._ended: list[Bout] = []

    def follow(self, counted: dict[int, Walker], ids: dict[int, int], left: Container[int]) -> None:
        """One that is no longer counted, and has not left, was a wrong guess."""
        before = self._under_way
        self._under_way = {key: (ids[key], w) for key, w in counted.items() if w.steps}
        for key in [key for key in before if key not in self._under_way]:
            if key in counted or key in left:
                self._end(*before[key], before)
            self._told_until_t.pop(key, None)
        for key, (track, walker) in self._under_way.items():
            steps, told_t = walker.steps, self._told_until_t.get(key, -inf)
            if len(steps) >= self._longest and steps[-self._longest].t > told_t:
                settled = steps[: len(steps) - self._unsettled]
                self._end(track, walker._replace(steps=settled), self._under_way)
                self._told_until_t[key] = settled[-1].t

    def finish(self) -> None:
        """The input has ended, and so have the walks."""
        for track, walker in self._under_way.values():
            self._end(track, walker, self._under_way)
        self._under_way = {}

    def take(self, thumps_t: Container[float]) -> list[Bout]:
        """Those that have ended, less the steps that have since proved to be thumps."""
        ended, self._ended = self._ended, []
        return [b._replace(heels=[h for h in b.heels if h.t not in thumps_t]) for b in ended]

    def _end(self, track: int, walker: Walker, walking: dict[int, tuple[int, Walker]]) -> None:
        told_t = set(self._told_t)
        own = [step for step in walker.steps if step.t not in told_t]
        others_t = (step.t for other, w in walking.values() if other != track for step in w.steps)
        if walker.is_walking:
            self._ended.append(Bout(track, heels_among(own), [*told_t, *others_t]))
        self._told_t += (step.t for step in own)
