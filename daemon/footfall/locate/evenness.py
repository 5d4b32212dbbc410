"""Measures the error of positions with nobody saying where they were: real steps are even."""

from collections import deque
from math import dist, sqrt

from footfall.arrays import Point

_REMEMBERED = 60  # about six crossings of a room
_PERIODS_S = (0.4, 1.3)  # quicker steps may be two people's
_PACE_CHANGE = 0.2  # more than this, and a step was missed or someone else's came between
_STEPS_M = (0.125, 1.6)  # shorter is a thump at one spot, and longer is two people
_USUAL_STEP_M = 0.6
_MOST_MAGNIFIED = 2.5
_QUANTILE = 0.6  # turns and gross errors lie above it
_NATURAL_M = 0.1  # what that quantile is for true positions
_RADIUS_PER_UNEVENNESS = 1.5
_PRIOR_STEPS = 3


class Evenness:
    def __init__(self) -> None:
        self._steps: deque[tuple[float, Point]] = deque(maxlen=3)
        self._changes_m: deque[float] = deque(maxlen=_REMEMBERED)
        self._excess_m2 = 0.0

    def add(self, t: float, position_m: Point) -> None:
        self._steps.append((t, position_m))
        if len(self._steps) == 3 and (change_m := _change_of_length_m(*self._steps)) is not None:
            self._changes_m.append(change_m)
            usual_m = sorted(self._changes_m)[int(_QUANTILE * len(self._changes_m))]
            self._excess_m2 = max(usual_m**2 - _NATURAL_M**2, 0)

    def radius_m(self, prior_m: float = 0.0) -> float:
        """What the unevenness calls for. It starts at `prior_m`, until someone has walked."""
        count = len(self._changes_m)
        measured_m2 = _RADIUS_PER_UNEVENNESS**2 * self._excess_m2
        return sqrt((count * measured_m2 + _PRIOR_STEPS * prior_m**2) / (count + _PRIOR_STEPS))


def _change_of_length_m(*steps: tuple[float, Point]) -> float | None:
    """From one step to the next, which a turn leaves alone. None unless they are one walker's."""
    (t0, a), (t1, b), (t2, c) = steps
    before_s, after_s, before_m, after_m = t1 - t0, t2 - t1, dist(a, b), dist(b, c)
    step_m = (before_m + after_m) / 2
    if not (
        _PERIODS_S[0] < min(before_s, after_s) <= max(before_s, after_s) < _PERIODS_S[1]
        and abs(after_s / before_s - 1) < _PACE_CHANGE
        and _STEPS_M[0] < step_m < _STEPS_M[1]
    ):
        return None
    # Errors change gradually across a floor, so short steps show less of them.
    return abs(after_m - before_m) * min(max(_USUAL_STEP_M / step_m, 1), _MOST_MAGNIFIED)
