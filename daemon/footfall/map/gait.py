"""What walking says of a map: steps are as long one way as another."""

import numpy as np

from footfall.arrays import Complexes, Floats
from footfall.map.memory import Steps

FEWEST_STRIDES = 30  # several crossings, so that they run in more than one direction
_STRAIGHT_SHARE, _SWAY_M = 0.75, 0.1  # a run that bends by more has a turn in it
_LENGTH_SCATTER = 0.08  # relative; a stride further from the rest counts less
_SKEW_PRIOR = 2.0  # in strides, for when all walks run one way
_ROUNDS = 6


def straight_strides(points_m: Floats, steps: Steps) -> tuple[Floats, Floats]:
    """Half of each straight double step, which has no sway in it, and its period."""
    first = steps.runs(3)
    a, b, c = (points_m[first + index] for index in range(3))
    lengths_m = np.hypot(*(c - a).T) / 2
    is_straight = np.hypot(*(a - 2 * b + c).T) < _STRAIGHT_SHARE * lengths_m + _SWAY_M
    is_straight &= lengths_m > _SWAY_M
    periods_s = (steps.since_s[first + 1] + steps.since_s[first + 2]) / 2
    return (c - a)[is_straight] / 2, periods_s[is_straight]


def unskewing(strides: Floats, periods_s: Floats) -> Floats:
    """The stretch under which a stride's length depends least on its direction."""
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


def as_complex(points_m: Floats) -> Complexes:
    numbers: Complexes = points_m @ np.array([1, 1j])
    return numbers
