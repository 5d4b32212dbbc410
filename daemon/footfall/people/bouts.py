"""Notices when someone's run of steps is over, and hands it on once."""

from collections import deque
from typing import NamedTuple

from footfall.people.heard import Heard
from footfall.people.walker import MOST_STEPS, Walker

_LONGEST_STEPS = MOST_STEPS - 20  # a longer walk is told in parts, before its start is forgotten
_SETTLED_STEPS = 10  # later steps seldom change who made one so long before
_REMEMBERED_STEPS = 4 * MOST_STEPS


class Bout(NamedTuple):
    track: int
    steps: tuple[Heard, ...]
    others_t: list[float]
    """When anyone else lately took a step."""


class Bouts:
    def __init__(self) -> None:
        self._under_way: dict[int, tuple[int, Walker]] = {}  # by key: the track, and as last seen
        self._told: deque[Heard] = deque(maxlen=_REMEMBERED_STEPS)
        self._told_until_t: dict[int, float] = {}  # by key, for a walk that goes on
        self._ended: list[Bout] = []

    def follow(
        self, counted: dict[int, Walker], ids: dict[int, int], left: tuple[int, ...]
    ) -> None:
        """One that is no longer counted, and has not left, was a wrong guess."""
        before = self._under_way
        self._under_way = {key: (ids[key], w) for key, w in counted.items() if w.steps}
        stopped = [key for key in before if key not in self._under_way]
        for key in stopped:
            if key in counted or key in left:
                self._end(before[key][0], before[key][1].steps, before)
            self._told_until_t.pop(key, None)
        for key, (track, walker) in self._under_way.items():
            if len(walker.steps) >= _LONGEST_STEPS:
                oldest_t = walker.steps[-_LONGEST_STEPS].t
                if oldest_t > self._told_until_t.get(key, -1.0):
                    self._end(track, walker.steps[:-_SETTLED_STEPS], self._under_way)
                    self._told_until_t[key] = walker.steps[-_SETTLED_STEPS - 1].t

    def take(self, *, unfinished: bool = False) -> list[Bout]:
        """Those that have ended. At the end of the input, the `unfinished` have too."""
        for track, walker in self._under_way.values() if unfinished else ():
            self._end(track, walker.steps, self._under_way)
        ended, self._ended = self._ended, []
        return ended

    def _end(
        self, track: int, steps: tuple[Heard, ...], walking: dict[int, tuple[int, Walker]]
    ) -> None:
        told = set(self._told)
        own = tuple(step for step in steps if step not in told)
        others = (step for other, w in walking.values() if other != track for step in w.steps)
        self._ended.append(Bout(track, own, [step.t for step in (*told, *others)]))
        self._told += own
