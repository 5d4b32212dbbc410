"""Hands on each person's run of steps, once."""

from collections import deque
from collections.abc import Container, Mapping, Sequence
from math import inf
from typing import NamedTuple

from footfall.track.measurement import Measurement, heels_among
from footfall.track.tracklet import Tracklet
from footfall.track.walker import MOST_STEPS

# A long walk is handed on in parts: at so many steps, less so many that may yet change hands.
FOR_GAIT = MOST_STEPS - 20, 10  # before its start is forgotten
FOR_LEARNING = 12, 4  # so that someone who walks about to teach the map sees it grow
_REMEMBERED_STEPS = 4 * MOST_STEPS


class Bout(NamedTuple):
    """One person's finished walk, or a finished part of a long one."""

    track: int
    heels: list[Measurement]
    others_t: list[float]
    """When anyone else lately took a step."""
    key: int = 0
    """Its tracklet's."""
    is_first: bool = True
    """Of that tracklet's parts."""


class Bouts:
    def __init__(self, longest: int, unsettled: int) -> None:
        self._longest, self._unsettled = longest, unsettled
        self._taken_t: deque[float] = deque(maxlen=_REMEMBERED_STEPS)
        self._taken_until_t: dict[int, float] = {}  # by key, for a walk that goes on
        self._ended: list[Bout] = []

    def follow(
        self, ended: Sequence[Tracklet], under_way: Sequence[Tracklet], tracks: Mapping[int, int]
    ) -> None:
        """`tracks` has the person's id by the key of each tracklet that is somebody's."""
        walks = [each for each in (*ended, *under_way) if each.key in tracks and each.walked_t]
        taken_until_t, self._taken_until_t = self._taken_until_t, {}
        for walk in walks:
            steps, until_t = walk.steps, taken_until_t.get(walk.key, -inf)
            if walk not in ended:
                is_long = len(steps) >= self._longest and steps[-self._longest].t > until_t
                steps = steps[: -self._unsettled] if is_long else ()
                self._taken_until_t[walk.key] = steps[-1].t if steps else until_t
            if steps:
                others_t = [step.t for other in walks if other is not walk for step in other.steps]
                self._end(tracks[walk.key], steps, others_t, walk.key, is_first=until_t == -inf)

    @property
    def has_ended(self) -> bool:
        return bool(self._ended)

    def take(self, thumps_t: Container[float]) -> list[Bout]:
        """Those that have ended, less the steps that have since proved to be thumps."""
        ended, self._ended = self._ended, []
        return [b._replace(heels=[h for h in b.heels if h.t not in thumps_t]) for b in ended]

    def _end(
        self,
        track: int,
        steps: Sequence[Measurement],
        others_t: list[float],
        key: int,
        *,
        is_first: bool,
    ) -> None:
        taken_t = set(self._taken_t)
        own = [step for step in steps if step.t not in taken_t]
        self._ended.append(Bout(track, heels_among(own), [*taken_t, *others_t], key, is_first))
        self._taken_t += (step.t for step in own)
