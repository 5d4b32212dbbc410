"""Prints the table in docs/trying.md: what `try` says of one sensor, and what four then find."""

import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np

from footfall_tools.output import print_table
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.ringing import FLOORS
from footfall_tools.sim.walks import GAITS, wander
from footfall_tools.trial.analysis import Grade, best_analysis, grade_of
from rigs.scenes import compare, process, render, write_site

SECONDS, RATE_HZ = 40, 2000
FEET, SNRS_DB = ("bare", "bare-slow"), range(14, 51, 4)


def measure(floor: str, feet: str, snr_db: int) -> tuple[Grade, float]:
    with tempfile.TemporaryDirectory() as folder:
        site = write_site(Path(folder) / "room.toml", sensors=4)
    walk = wander(site.room.polygon, SECONDS, 1, snr_db, GAITS[feet])
    walk = [step for step in walk if step.t > 5]  # a trial begins with quiet
    samples = render(site, walk, SECONDS, Conditions(FLOORS[floor], RATE_HZ, snr_db, seed=snr_db))
    found = len(compare(walk, process(site, samples, RATE_HZ)).pairs) / len(walk)
    return grade_of(best_analysis(samples, RATE_HZ, channel=0).steps), found


def main() -> None:
    shares = defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for grade, found in pool.map(measure, *zip(*product(FLOORS, FEET, SNRS_DB), strict=True)):
            shares[grade].append(found)
    rows = [
        [grade, str(len(shares[grade])), *(f"{x:.0%}" for x in np.percentile(own, (0, 50, 100)))]
        for grade in Grade
        if (own := shares[grade])
    ]
    print_table(["verdict", "scenes", "found: least", "median", "most"], rows)


if __name__ == "__main__":
    main()
