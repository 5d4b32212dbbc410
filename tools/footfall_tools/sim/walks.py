"""Where and when simulated feet fall."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import shapely

from footfall.arrays import Point
from footfall.site.geometry import grid_in

STRIDE_M = 0.66
_HALF_STANCE_M = 0.07
_UNEVEN = 0.03  # of a step's time and length; about that of a healthy adult


@dataclass(frozen=True, slots=True)
class Footfall:
    t: float
    x: float
    y: float
    walker: int = 0
    force: float = 1.0
    toe: float = 0.2
    """The toe slap's force, over the heel's."""
    toe_s: float = 0.09
    toe_ahead_m: Point = (0.0, 0.0)
    heel_s: float | None = None
    """If not that of the recording's conditions."""
    is_bare: bool = False


@dataclass(frozen=True, slots=True)
class Gait:
    step_m: float = STRIDE_M
    period_s: float = 0.54
    heel_s: float = 0.0007
    """The time constant of the heel's force."""
    toe: tuple[float, float] = (0.1, 0.3)
    toe_s: tuple[float, float] = (0.09, 0.09)
    foot_m: float = 0.0
    """From the heel to where the toe falls."""
    force: float = 1.0
    has_stick: bool = False
    is_bare: bool = False
    """A bare heel does not knock. It loads the floor smoothly, in about twelve times `heel_s`."""


GAITS = {
    "shoes": Gait(),
    "socks": Gait(heel_s=0.003),
    "bare": Gait(0.62, 0.56, 0.001, (0.0, 0.15), (0.08, 0.16), 0.15, is_bare=True),
    "bare-slow": Gait(0.42, 0.75, 0.00135, (0.0, 0.15), (0.1, 0.2), 0.15, 0.7, is_bare=True),
    "slow": Gait(0.38, 0.85, 0.002, (0.2, 0.6), (0.15, 0.25), 0.15),
    "running": Gait(0.8, 0.3, 0.0012, (0.1, 0.4), (0.02, 0.05), 0.15),
    "shuffle": Gait(0.22, 0.65, 0.002, (0.2, 0.5), (0.08, 0.15), 0.1, force=0.45),
    "stick": Gait(0.4, 0.85, 0.002, (0.2, 0.5), (0.08, 0.15), 0.15, force=0.6, has_stick=True),
    "dog": Gait(0.26, 0.18, 0.001, (0.0, 0.1), (0.01, 0.02), force=0.07),
}
NOBODY = -1
"""The `walker` of a sound that is no person's step."""


def along(
    waypoints_m: Sequence[Point], start_s: float, period_s: float = 0.56, walker: int = 0
) -> list[Footfall]:
    """A steady walk through the waypoints."""
    path = shapely.LineString(waypoints_m)
    travelled_m = np.linspace(0, path.length, round(path.length / STRIDE_M) + 1)
    spots_m = shapely.get_coordinates(shapely.line_interpolate_point(path, travelled_m))
    return [Footfall(start_s + i * period_s, x, y, walker) for i, (x, y) in enumerate(spots_m)]


def route(
    waypoints_m: Sequence[Point],
    start_s: float,
    gait: Gait,
    rng: np.random.Generator,
    walker: int = 0,
) -> list[Footfall]:
    """A walk through the waypoints, swaying and uneven as real ones are, with a stick's taps."""
    path, sounds = shapely.LineString(waypoints_m), []
    t, gone_m, side = start_s, 0.0, 1
    while gone_m < path.length:
        here, ahead = (
            complex(*path.interpolate(at_m).coords[0]) for at_m in (gone_m, gone_m + 0.01)
        )
        heading = (ahead - here) / (abs(ahead - here) + 1e-12)
        heel, toe = here + side * _HALF_STANCE_M * 1j * heading, heading * gait.foot_m
        force, slap, toe_s = (
            gait.force * rng.lognormal(0, 0.2),
            rng.uniform(*gait.toe),
            rng.uniform(*gait.toe_s),
        )
        if gait.has_stick and side > 0:
            tip, tap_t = heel + (0.2 - 0.4j) * heading, max(t - rng.uniform(0.1, 0.3), 0)
            sounds.append(Footfall(tap_t, tip.real, tip.imag, NOBODY, 0.1, 0.0, heel_s=0.0007))
        sounds.append(
            Footfall(
                t,
                heel.real,
                heel.imag,
                walker,
                force,
                slap,
                toe_s,
                (toe.real, toe.imag),
                gait.heel_s,
                gait.is_bare,
            )
        )
        t += gait.period_s * rng.normal(1, _UNEVEN)
        gone_m, side = gone_m + gait.step_m * rng.normal(1, _UNEVEN), -side
    return sounds


def wander(
    room: shapely.Polygon, seconds: float, walkers: int, seed: int, gait: Gait = GAITS["shoes"]
) -> list[Footfall]:
    """Each walker goes from one random spot to the next, at a pace of its own."""
    steps: list[Footfall] = []
    for walker in range(walkers):
        endless = _roam(room, walker, gait, np.random.default_rng([seed, walker]))
        steps += takewhile(lambda step: step.t < seconds - 0.5, endless)
    return sorted(steps, key=lambda step: step.t)


def _roam(
    room: shapely.Polygon, walker: int, gait: Gait, rng: np.random.Generator
) -> Iterator[Footfall]:
    inner = room.buffer(-0.25)
    spots_m = grid_in(room if inner.is_empty else inner, 400)
    here = goal = rng.choice(spots_m)
    t, side, toe_rng = 1.5 + 0.27 * walker, 1, rng.spawn(1)[0]
    while True:
        for _ in range(50):
            far_enough = np.hypot(*(goal - here)) > gait.step_m
            if far_enough and room.contains(shapely.LineString([here, goal])):
                break
            goal = rng.choice(spots_m)
        else:
            goal = here  # a room too small to stride in
        heading = (goal - here) / (np.hypot(*(goal - here)) + 1e-9)
        here = here + heading * gait.step_m * rng.uniform(0.92, 1)
        x, y = (here + side * _HALF_STANCE_M * heading[::-1] * (-1, 1)).tolist()
        force, toe, ahead_m = rng.lognormal(0, 0.2), rng.uniform(*gait.toe), heading * gait.foot_m
        step = Footfall(t, x, y, walker, force, toe, toe_rng.uniform(*gait.toe_s), tuple(ahead_m))
        yield replace(step, heel_s=gait.heel_s, is_bare=True) if gait.is_bare else step
        t, side = t + rng.normal(gait.period_s + 0.07 * (walker % 4), 0.015), -side
