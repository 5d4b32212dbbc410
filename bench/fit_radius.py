"""Fits the weights of a radius's allowances, and writes them to locate/radius_weights.py.

Floors, rooms, sensors and walkers are drawn at random from fixed seeds. The weights are those under
which the radius comes nearest to holding nine errors in ten on each floor. Many allowances grow
together, so the errors alone cannot tell them apart, and each weight is drawn towards a prior.
"""

import json
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from math import dist
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import optimize, signal

import footfall
from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.learn.backlog import map_steps, with_spot
from footfall.locate import radius_weights, uncertainty
from footfall.locate.locator import locate, on_map
from footfall.pipeline import Pipeline
from footfall.scoring.matching import MATCH_S, match_times
from footfall_drivers.block import Block
from footfall_tools.setup.coverage import corners_of
from footfall_tools.setup.placement import regular_grid
from footfall_tools.sim.plate import Plate
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.walks import GAITS, Footfall, route
from kept import Kept, keep

FLOORS, WALKS = 96, 60
_HELD = 0.9
_FEWEST_CASES = 30  # on a floor, for its quantile to mean something
# The priors were set by hand, on other simulated floors. Without them the fit is closer on these
# floors, and the radius is too wide on floors of another simulator.
_FUSED_PRIORS = {
    "fit": 0.35,
    "misfit": 5.5,
    "scale_by_misfit": 1.3,
    "scale_by_missing": 0.115,
    "skew": 0.26,
    "skew_by_missing": 0.6,
    "unlearnt_skew": 0.07,
    "unevenness": 1.0,
    "unwalked": 0.038,
    "unwalked_by_missing": 0.019,
    "rate": 1.0,
}
_MAP_PRIORS = {
    "residual": 1.0,
    "kriging": 0.26,
    "young_measured": 8.5,
    "bent": 0.25,
    "young": 34.0,
    "scale": 0.5,
    "fused": 0.15,
    "shift": 0.042,
}
_PRIOR_STRENGTH = 0.1  # the cost of a weight's log error, beside that of the same on every floor
_ODD_FLOOR = 0.3  # a log error beyond this counts less
_TAPE_ERROR_M = 0.03
_MOUNT_HZ, _MOUNT_Q = (500, 2500), (1, 5)  # a sensor rings on whatever holds it


class Home(NamedTuple):
    kept: Kept
    heels: list[Footfall]


class Case(NamedTuple):
    allowances: uncertainty.Allowances
    error_m: float


def draw_floor(kind: int, rng: np.random.Generator) -> Plate | RingingFloor:
    """A slab that runs on under the walls, a floating screed, joists, or the paper's plate."""
    between = rng.uniform
    damping = between(0.012, 0.03)
    return (
        RingingFloor(between(130, 200), between(15, 25), between(6, 15), damping, between(1, 3)),
        RingingFloor(between(40, 70), between(45, 75), between(8, 20), damping, between(0.1, 0.4)),
        RingingFloor(
            between(25, 50),
            between(12, 25),
            between(3, 8),
            damping,
            between(0.15, 0.6),
            between(1.3, 2.2),
        ),
        Plate(between(60, 200), between(1e-5, 4e-5), between(15, 25), speed_ratio=between(1, 1.3)),
    )[kind]


def draw_walks(size_m: Floats, rng: np.random.Generator) -> list[Footfall]:
    """A household's steps are longer or shorter than is usual, and its shoes change."""
    heels: list[Footfall] = []
    stature, here_m = rng.normal(1, 0.07), size_m / 2
    for number in range(WALKS):
        gait = GAITS[("shoes", "socks", "shoes", "bare", "slow")[number // 3 % 5]]
        way_m = [here_m, *rng.uniform(0.4, size_m - 0.4, (3, 2))]
        start_s, here_m = heels[-1].t + 2.5 if heels else 2.0, way_m[-1]
        heels += route(
            list(map(tuple, way_m)), start_s, replace(gait, step_m=gait.step_m * stature), rng
        )
    return heels


def as_mounted(
    blocks: Iterator[Block], rate_hz: int, count: int, rng: np.random.Generator
) -> Iterator[Block]:
    mounts, states = [], np.zeros((count, 2))
    for omega, quality in zip(
        2 * np.pi * rng.uniform(*_MOUNT_HZ, count), rng.uniform(*_MOUNT_Q, count), strict=True
    ):
        mounts.append(signal.bilinear([omega**2], [1, omega / quality, omega**2], rate_hz))
    for block in blocks:
        for channel, mount in enumerate(mounts):
            block.samples[:, channel], states[channel] = signal.lfilter(
                *mount, block.samples[:, channel], zi=states[channel]
            )
        yield block


def draw_home(seed: int) -> Home:
    rng = np.random.default_rng(seed)
    size_m, count = rng.uniform((3.4, 4.0), (5.5, 7.0)), (4, 8, 4, 6, 8, 9)[seed // 4 % 6]
    listed_m = regular_grid(
        footfall.make_site([(0, 0), (1, 0), (0, 1)], size_m=size_m).room.polygon, count
    )
    site, true = (
        footfall.make_site(each_m, size_m=size_m)
        for each_m in (listed_m, rng.normal(listed_m, _TAPE_ERROR_M))
    )
    rate_hz = int(rng.choice([1000, 2000, 4000, 4000, 4000]))
    conditions = Conditions(draw_floor(seed % 4, rng), rate_hz, rng.uniform(32, 45), seed=seed)
    heels = draw_walks(size_m, rng)
    blocks = simulate(true, heels, heels[-1].t + 1, conditions)
    return Home(keep(site, as_mounted(blocks, rate_hz, count, rng)), heels)


def cases_of(home: Home, *, has_spots: bool) -> tuple[list[Case], list[Case]]:
    """For the fused radius and the map's, each step placed by what had been learnt before it."""
    impacts = [item for item in home.kept.items if isinstance(item, Impact)]
    times_s = np.array([heel.t for heel in home.heels]), np.array([each.t for each in impacts])
    true_m = {
        found: (home.heels[true].x, home.heels[true].y)
        for true, found in match_times(*times_s, MATCH_S)
    }
    pipeline, fused, mapped = Pipeline(home.kept.site), [], []
    spots_m = corners_of(np.array(list(true_m.values()))).tolist() if has_spots else []
    for index, impact in enumerate(impacts):
        floor = pipeline.floor
        fix = locate(impact, floor)
        is_step = pipeline.interpret(impact)[0].type == "step"
        if not (is_step and index in true_m and fix and fix.fit and fix.unmapped):
            continue
        if floor.map is None or index % 4 == 0:  # it matters most before there is a map
            allowances = uncertainty.fused_allowances(
                fix.fit, floor.subarray(None), floor, impact.rate_hz
            )
            fused.append(Case(allowances, dist(fix.unmapped.position_m.tolist(), true_m[index])))
        is_mapped = floor.map and not floor.map.is_folded  # a folded map's radius is meant too wide
        if floor.map and is_mapped and (found := on_map(impact, floor, fix.unmapped)):
            allowances = uncertainty.map_allowances(floor.map, *found)
            mapped.append(Case(allowances, dist(found[0].tolist(), true_m[index])))
        if spot_m := next(
            (each_m for each_m in spots_m if dist(each_m, true_m[index]) < 0.3), None
        ):
            spots_m.remove(spot_m)
            pipeline.floor = with_spot(pipeline.floor, np.array(true_m[index]), map_steps([fix]))
    return fused, mapped


def tables_of(floors: list[list[Case]], names: list[str]) -> list[Floats]:
    """For each floor, each term over the error, shaped (case, allowance, weight)."""
    tables: list[Floats] = []
    for floor in (each for each in floors if len(each) >= _FEWEST_CASES):
        tables.append(table := np.zeros((len(floor), len(names), len(names))))
        for rows, case in zip(table, floor, strict=True):
            for row, terms in zip(rows, case.allowances, strict=False):
                row[:] = [terms.get(name, 0.0) / case.error_m for name in names]
    return tables


def radii_over_errors(table: Floats, weights: Floats) -> Floats:
    return np.asarray(np.linalg.norm(table @ weights, axis=1))


def fitted(floors: list[list[Case]], priors: dict[str, float]) -> dict[str, float]:
    tables, start = tables_of(floors, [*priors]), np.log([*priors.values()])

    def log_errors(logs: Floats) -> Floats:
        shortfalls = [np.quantile(radii_over_errors(t, np.exp(logs)), 1 - _HELD) for t in tables]
        pulls = np.sqrt(_PRIOR_STRENGTH * len(tables)) * (logs - start)
        return np.concatenate([np.log(shortfalls), pulls])

    logs = optimize.least_squares(log_errors, start, loss="soft_l1", f_scale=_ODD_FLOOR).x
    return {name: float(f"{weight:.2g}") for name, weight in zip(priors, np.exp(logs), strict=True)}


def coverage(floors: list[list[Case]], weights: dict[str, float]) -> str:
    tables, values = tables_of(floors, [*weights]), np.array([*weights.values()])
    held = [np.mean(radii_over_errors(table, values) >= 1) for table in tables]
    return "holds {:.0%} on the median floor, and {:.0%} to {:.0%} on nine in ten".format(
        *np.percentile(held, (50, 5, 95))
    )


def _cases_on_floor(seed: int) -> tuple[list[Case], list[Case]]:
    return cases_of(draw_home(seed), has_spots=seed % 3 == 0)


def main() -> None:
    with ProcessPoolExecutor() as pool:
        fused, mapped = map(list, zip(*pool.map(_cases_on_floor, range(FLOORS)), strict=True))
    text = f'"""{radius_weights.__doc__}"""\n\n'
    for name, floors, priors in (
        ("FUSED_WEIGHTS", fused, _FUSED_PRIORS),
        ("MAP_WEIGHTS", mapped, _MAP_PRIORS),
    ):
        weights = fitted(floors, priors)
        print(f"With {name}, the radius {coverage(floors, weights)}.")
        text += f"{name} = {json.dumps(weights, indent=4)[:-2]},\n}}\n"
    Path(radius_weights.__file__).write_text(text)


if __name__ == "__main__":
    main()
