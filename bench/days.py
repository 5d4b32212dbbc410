"""Prints the table of households' days in docs/accuracy.md."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np

from footfall.api.runs import replayed
from footfall.site.loading import load_site
from footfall_tools.output import print_table
from footfall_tools.sim.flat import HABITS_M, flat_site
from footfall_tools.sim.habits import day
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import FLOORS
from footfall_tools.sim.walks import GAITS
from rigs.scenes import compare, steps_of

ERRANDS, RATE_HZ, SNR_DB = 40, 2000, 38
FEET = ("bare", "bare-slow", "shoes")


def measure(floor: str, feet: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "flat.toml").write_text(flat_site())
        site = load_site(path)
    life = day(site.room.polygon, HABITS_M, GAITS[feet], ERRANDS, seed=1)
    conditions = Conditions(FLOORS[floor], RATE_HZ, SNR_DB, has_screeds=floor == "screed")
    steps = steps_of(replayed(site, simulate(site, life.sounds, life.t, conditions)))
    inside = life.steps_inside
    whole, late = compare(inside, steps), compare(inside[len(inside) // 2 :], steps)
    strays = len(compare(life.paths[1], steps).pairs) / len(life.paths[1])
    found = f"{len(whole.pairs) / len(inside):.0%} of {len(inside)}"
    mean_m = np.mean(late.errors_m)
    return [floor, feet, found, f"{mean_m:.2f}", f"{late.coverage:.0%}", f"{strays:.0%}"]


def main() -> None:
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(measure, *zip(*product(FLOORS, FEET), strict=True)))
    print_table(["floor", "feet", "found", "error", "in radius", "neighbours"], rows)


if __name__ == "__main__":
    main()
