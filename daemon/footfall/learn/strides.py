"""What walking says of positions: steps are even, and as long one way as another."""

from math import dist

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from footfall.arrays import Flags, Floats, Indices, Point
from footfall.locate.fingerprint_map import MapSteps
from footfall.site.geometry import as_complex

FEWEST_STRIDES = 30  # several crossings, so that they run in more than one direction
_PERIODS_S = (0.4, 1.3)  # quicker steps may be two people's
_PACE_CHANGE = 1.25  # more, and a step was missed or someone else's came between
_LONGEST_STEP_M = 1.1  # beyond the fused radius; a longer hop is to someone else
_STEPS_M = (0.125, 1.6)  # shorter is a thump at one spot, and longer is a gross error
_USUAL_STEP_M, _MOST_MAGNIFIED = 0.6, 2.5
_STRAIGHT_SHARE, _SWAY_M = 0.75, 0.1  # a run that bends by more has a turn in it
_LENGTH_SCATTER = 0.08  # relative; a stride further from the rest counts less
_SKEW_PRIOR = 2.0  # in strides, for when all walks run one way
_ROUNDS = 6


def runs(steps: MapSteps, length: int) -> Indices:
    """The first of each `length` steps in a row of one walker, at a steady pace."""
    if len(steps) < length:
        return np.empty(0, int)
    gaps_s = sliding_window_view(steps.since_s[1:], length - 1)
    least_s, most_s = gaps_s.min(1), gaps_s.max(1)
    hops_m = np.hypot(*np.diff(steps.fused_m, axis=0).T) - steps.radius_m[1:]
    is_near = sliding_window_view(hops_m, length - 1).max(1) < _LONGEST_STEP_M
    return np.flatnonzero(is_near & _is_steady(least_s, most_s))


def _is_steady(least_s: Floats | float, most_s: Floats | float) -> Flags:
    """Whether those, the shortest and longest of some step times, suit one person's walk."""
    longest_s = np.minimum(_PERIODS_S[1], _PACE_CHANGE * least_s)
    return np.asarray((least_s > _PERIODS_S[0]) & (most_s < longest_s))


def change_of_length_m(*steps: tuple[float, Point]) -> float | None:
    """From one step to the next, which a turn leaves alone. None unless the three keep time."""
    (t0, a), (t1, b), (t2, c) = steps
    (least_s, most_s), before_m, after_m = sorted((t1 - t0, t2 - t1)), dist(a, b), dist(b, c)
    step_m = (before_m + after_m) / 2
    if not (_is_steady(least_s, most_s) and _STEPS_M[0] < step_m < _STEPS_M[1]):
        return None
    # Errors change gradually across a floor, so short steps show less of them.
    return abs(after_m - before_m) * min(max(_USUAL_STEP_M / step_m, 1), _MOST_MAGNIFIED)


def straight_strides(points_m: Floats, steps: MapSteps) -> tuple[Floats, Floats]:
    """Half of each straight double step, which has no sway in it, and its period."""
    first = runs(steps, 3)
    a, b, c = (points_m[first + index] for index in range(3))
    lengths_m = np.hypot(*(c - a).T) / 2
    is_straight = np.hypot(*(a - 2 * b + c).T) < _STRAIGHT_SHARE * lengths_m + _SWAY_M
    is_straight &= lengths_m > _SWAY_M
    periods_s = (steps.since_s[first + 1] + steps.since_s[first + 2]) / 2
    return (c - a)[is_straight] / 2, periods_s[is_straight]


def unskewing(strides: Floats, periods_s: Floats) -> Floats:
    """The linear map under which a stride's length depends least on its direction."""
    if len(strides) < FEWEST_STRIDES:
        return np.eye(2)
    matrix, trust, pace = np.eye(2), np.ones(len(strides)), np.log(periods_s / np.median(periods_s))
    for _ in range(_ROUNDS):
        moved = as_complex(strides @ matrix)
        twice = (moved / np.abs(moved)) ** 2
        design = np.c_[twice.real, twice.imag, pace, np.ones(len(moved))]
        prior = np.diag([_SKEW_PRIOR, _SKEW_PRIOR, 1e-3, 0])
        logs = np.log(np.abs(moved))
        fitted = np.linalg.solve((design.T * trust) @ design + prior, (design.T * trust) @ logs)
        trust = 1 / (1 + np.square((logs - design @ fitted) / _LENGTH_SCATTER))
        along, across = fitted[:2]
        matrix = matrix @ np.array([[1 - along, -across], [-across, 1 + along]])
    return matrix
