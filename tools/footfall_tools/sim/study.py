"""The paper's study of error against timing noise."""

from collections.abc import Callable
from functools import partial

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.locate.evidence import gather
from footfall.locate.fused import solve
from footfall.locate.hyperbolic import HyperbolicSearch
from footfall.locate.propagation import Propagation
from footfall.locate.regions import RegionTable
from footfall.locate.subarray import Subarray
from footfall.site.geometry import distances_m, grid_in
from footfall_tools.setup.placement import regular_grid
from footfall_tools.sim.plate import Plate

VISCOSITIES_S = (1e-5, 3e-5, 1e-4)
NOISES_S = np.linspace(0, 1e-3, 6)
SOURCE_M = np.array([1.0, 3.0])
_ROOM = shapely.box(0, 0, 10, 10)
_GRID_POINTS = 25 * 25

Method = Callable[[Floats], Floats]


def methods(room: shapely.Polygon, sensors_m: Floats, points: int) -> dict[str, Method]:
    """Each takes arrival times and gives a position."""
    regions = RegionTable(room, sensors_m, points)
    subarray = Subarray.of(room, Propagation.plain(sensors_m, room))
    found: dict[str, Method] = {"sign": lambda times_s: regions.match(times_s).position_m}
    for speed_m_s in (500, 1000, 2000):
        search = HyperbolicSearch(grid_in(room, points), sensors_m, speed_m_s)
        found[f"hyperbolic {speed_m_s}"] = partial(lambda s, times_s: s.locate(times_s)[0], search)
    return found | {"fused": lambda times_s: solve(gather(Impact(times_s)), subarray).position_m}


def noisy_arrivals_s(
    plate: Plate, sources_m: Floats, sensors_m: Floats, noise_s: float, seed: int = 0
) -> Floats:
    apart_m = distances_m(sources_m, sensors_m) + 1e-6
    noise = np.random.default_rng(seed).normal(0, noise_s, apart_m.shape)
    arrivals_s: Floats = apart_m / plate.perceived_speed_m_s(apart_m) + noise
    return arrivals_s


def monte_carlo(plate: Plate, runs: int, noises_s: Floats = NOISES_S) -> dict[str, list[float]]:
    """RMSE in metres for each method, at each level of timing noise."""
    sensors_m, sources_m = regular_grid(_ROOM, 9), np.tile(SOURCE_M, (runs, 1))
    trials = [noisy_arrivals_s(plate, sources_m, sensors_m, noise_s) for noise_s in noises_s]

    def rmse_m(method: Method, trial: Floats) -> float:
        return float(np.sqrt(np.square([method(row) - SOURCE_M for row in trial]).sum(1).mean()))

    return {
        name: [rmse_m(method, trial) for trial in trials]
        for name, method in methods(_ROOM, sensors_m, _GRID_POINTS).items()
    }


def mean_errors_m(room: shapely.Polygon, sensors_m: Floats) -> tuple[float, float]:
    """Of the sign and fused methods over a whole room, with 0.1 ms of timing noise."""
    sources_m, found = grid_in(room, 500, (0.3, 0.6)), methods(room, sensors_m, 20_000)
    arrivals_s = noisy_arrivals_s(Plate(viscosity_s=1e-4), sources_m, sensors_m, 1e-4)
    sign_m, fused_m = (
        float(np.hypot(*(np.array([found[name](row) for row in arrivals_s]) - sources_m).T).mean())
        for name in ("sign", "fused")
    )
    return sign_m, fused_m
