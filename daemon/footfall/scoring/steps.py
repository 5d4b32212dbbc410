"""The two things that a score compares."""

from collections.abc import Sequence
from math import hypot, nan
from typing import NamedTuple

import numpy as np

from footfall.arrays import Floats
from footfall.messages import Step


class TrueStep(NamedTuple):
    """In seconds and metres. x and y are NaN if only the time is known."""

    t: float
    x: float
    y: float


class Position(NamedTuple):
    """A step that was found by any locator. What that did not give is NaN."""

    t: float
    x: float
    y: float
    radius: float = nan


Found = Step | Position


def error_m(true: TrueStep, found: Found) -> float:
    return hypot(found.x - true.x, found.y - true.y)


def times_s(steps: Sequence[Found | TrueStep]) -> Floats:
    return np.array([step.t for step in steps], float)


def places_m(steps: Sequence[Found | TrueStep]) -> Floats:
    return np.array([(step.x, step.y) for step in steps], float).reshape(-1, 2)
