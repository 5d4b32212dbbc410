"""Where and when simulated feet fall."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import shapely

from footfall.geometry import grid_in

STRIDE_M = 0.66
_HALF_STANCE_M = 0.07
Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Footfall:
    t: float
    x: float
    y: float
    walker: int = 0
    force: float = 1.0
    toe: float = 0.2
    """The toe slap's force, over the heel's."""


def along(
    waypoints_m: Sequence[Point], start_s: float, period_s: float = 0.56, walker: int = 0
) -> list[Footfall]:
    """A steady walk through the waypoints."""
    path = shapely.LineString(waypoints_m)
    travelled_m = np.linspace(0, path.length, round(path.length / STRIDE_M) + 1)
    spots_m = shapely.get_coordinates(shapely.line_interpolate_point(path, travelled_m))
    return [Footfall(start_s + i * period_s, x, y, walker) for i, (x, y) in enumerate(spots_m)]


def wander(room: shapely.Polygon, seconds: float, walkers: int, seed: int) -> list[Footfall]:
    """Each walker goes from one random spot to the next, at a pace of its own."""
    steps: list[Footfall] = []
    for walker in range(walkers):
        endless = _roam(room, walker, np.random.default_rng([seed, walker]))
        steps += takewhile(lambda step: step.t < seconds - 0.5, endless)
    return sorted(steps, key=lambda step: step.t)


def _roam(room: shapely.Polygon, walker: int, rng: np.random.Generator) -> Iterator[Footfall]:
    inner = room.buffer(-0.25)
    spots_m = grid_in(room if inner.is_empty else inner, 400)
    here = goal = rng.choice(spots_m)
    t, side = 1.5 + 0.27 * walker, 1
    while True:
        for _ in range(50):
            far_enough = np.hypot(*(goal - here)) > STRIDE_M
            if far_enough and room.contains(shapely.LineString([here, goal])):
                break
            goal = rng.choice(spots_m)
        else:
            goal = here  # a room too small to stride in
        heading = (goal - here) / (np.hypot(*(goal - here)) + 1e-9)
        here = here + heading * STRIDE_M * rng.uniform(0.92, 1)
        x, y = (here + side * _HALF_STANCE_M * heading[::-1] * (-1, 1)).tolist()
        yield Footfall(t, x, y, walker, rng.lognormal(0, 0.2), rng.uniform(0.1, 0.3))
        t, side = t + rng.normal(0.54 + 0.07 * (walker % 4), 0.015), -side
