"""A household's habits: the same few curved paths, between the same few places."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy import interpolate

from footfall.arrays import Point
from footfall_tools.sim.life import Life, washer
from footfall_tools.sim.walks import GAITS, NOBODY, Footfall, Gait, route

Ways = Mapping[str, Sequence[Point]]
"""From each place to where all the ways meet."""
ROOM_WAYS_M: Ways = {
    "door": [(0.9, 0.7), (1.3, 1.7), (1.9, 2.4)],
    "sofa": [(0.8, 4.6), (1.3, 3.4), (1.9, 2.4)],
    "desk": [(2.9, 0.8), (2.6, 1.7), (1.9, 2.4)],
    "window": [(2.8, 4.7), (2.5, 3.5), (1.9, 2.4)],
}
"""In the paper's room."""
_STRAY_M = 0.08  # from one passing to the next
_FIRST_AND_LAST_FORCE = 0.6  # setting off and stopping are gentle
_POTTERING_FORCE = (0.05, 0.25)
_NEIGHBOUR_EVERY, _WASHER_AT, _WASHER_S = 8, 20, 40.0  # in errands, and for how long
_PASSAGE_M = 1.0  # outside the front wall


def errand(
    ways: Ways, places: tuple[str, str], start_s: float, gait: Gait, rng: np.random.Generator
) -> list[Footfall]:
    """From one place to another, round the corners and not through them."""
    way_m = np.array([*ways[places[0]], *ways[places[1]][-2::-1]])
    way_m += rng.normal(0, _STRAY_M, way_m.shape)
    gone_m = np.r_[0, np.hypot(*np.diff(way_m, axis=0).T).cumsum()]
    curve_m = interpolate.CubicSpline(gone_m, way_m, bc_type="natural")(
        np.linspace(0, gone_m[-1], 100)
    )
    steps = route(list(map(tuple, curve_m)), start_s, gait, rng)
    for index in {0, len(steps) - 1}:
        steps[index] = replace(steps[index], force=_FIRST_AND_LAST_FORCE * steps[index].force)
    return steps


def rounds(ways: Ways, seconds: float, gait: Gait, seed: int) -> list[Footfall]:
    """From each place to the next, with hardly a pause."""
    rng, names, steps = np.random.default_rng(seed), [*ways], list[Footfall]()
    while not steps or steps[-1].t < seconds:
        start_s, names = steps[-1].t + 0.9 if steps else 1.5, [*names[1:], names[0]]
        steps += errand(ways, (names[-1], names[0]), start_s, gait, rng)
    return [step for step in steps if step.t < seconds - 0.5]


def day(
    outline: shapely.Polygon, ways: Ways, gait: Gait, errands: int, seed: int, rest_s: float = 4.0
) -> Life:
    """One resident's errands and pottering, among passing neighbours and a washer.

    A real day has a hundred errands or so, with ten minutes between them.
    """
    life, here = Life(outline, seed), next(iter(ways))
    left_m, front_m, right_m, back_m = outline.bounds
    for number in range(errands):
        goal = str(life.rng.choice([place for place in ways if place != here]))
        steps, here = errand(ways, (here, goal), life.t, gait, life.rng), goal
        life.paths.setdefault(0, []).extend(steps)
        life.add(steps, 1.5)
        x, y = life.rng.normal(ways[here][0], 0.2).tolist()
        force = life.rng.uniform(*_POTTERING_FORCE)
        life.add([Footfall(life.t, x, y, NOBODY, force, toe=0.0, heel_s=0.003)], rest_s)
        if number % _NEIGHBOUR_EVERY == _NEIGHBOUR_EVERY - 1:
            passage_m = [(x_m, front_m - _PASSAGE_M) for x_m in (left_m, right_m)]
            life.walk(1, passage_m, GAITS["shoes"], rest_s)
        if number == _WASHER_AT:
            life.add(washer(life.t, (left_m + 0.4, back_m - 0.4), _WASHER_S, life.rng))
    return life
