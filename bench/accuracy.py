"""Prints the simulated figures of docs/accuracy.md."""

import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from footfall.api.runs import impacts_in, replayed
from footfall.learn.learner import learn_spot
from footfall.learn.refit import refit_if_due
from footfall.pipeline import Pipeline
from footfall.scoring.matching import MATCH_S, match_times
from footfall.scoring.score import Score
from footfall.site.settings import Site
from footfall.survey.calibrate import calibrate
from footfall_tools.output import print_table
from footfall_tools.setup.coverage import corners_of
from footfall_tools.sim.plate import Plate
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.walks import GAITS, Footfall, wander
from rigs.impacts import located
from rigs.scenes import compare, heard, with_method, write_site

SECONDS = 90
TIMBER = Plate(60, 3e-5, 25, speed_ratio=1.5)
RINGING = Conditions(RingingFloor(), 8000, 45)
FLOORS = {
    "slab": Conditions(rate_hz=4000),
    "ringing": Conditions(RingingFloor(decay_per_s=12), 2000, 45),
}
CASES = {
    "3.6 × 5.4 m, 9 sensors": ((3.6, 5.4), 9, 1, Conditions()),
    "the same, socks": ((3.6, 5.4), 9, 1, Conditions(snr_db=22, heel_s=0.003)),
    "the same, 5 sensors": ((3.6, 5.4), 5, 1, Conditions()),
    "the same, 4 sensors": ((3.6, 5.4), 4, 1, Conditions()),
    "the same, 9 sensors at 1 kHz": ((3.6, 5.4), 9, 1, Conditions(rate_hz=1000)),
    "the same, at 500 Hz": ((3.6, 5.4), 9, 1, Conditions(rate_hz=500)),
    "the same room, ringing floor": ((3.6, 5.4), 9, 1, RINGING),
    "10 × 10 m, 9 sensors": ((10.0, 10.0), 9, 1, Conditions()),
    "the same, two people": ((10.0, 10.0), 9, 2, Conditions()),
    "4 × 5 m on joists, 6 sensors": ((4.0, 5.0), 6, 1, Conditions(TIMBER, 48_000)),
}


def measure(site: Site, walkers: int, conditions: Conditions) -> Score:
    walk = wander(site.room.polygon, SECONDS, walkers, seed=7)
    return compare(walk, replayed(site, simulate(site, walk, SECONDS, conditions)))


def surveyed(site: Site, conditions: Conditions, path: Path) -> Site:
    walk = wander(site.room.polygon, 45, 1, seed=8)
    blocks = simulate(site, walk, 45, conditions)
    impacts = list(impacts_in(blocks, site.channels, with_features=True))
    pairs = match_times(np.array([s.t for s in walk]), np.array([i.t for i in impacts]), MATCH_S)
    positions_m = np.array([(walk[true].x, walk[true].y) for true, _ in pairs])
    calibrate(site, [impacts[found] for _, found in pairs], positions_m).calibration.save(path)
    return site.model_copy(update={"locate": site.locate.model_copy(update={"calibration": path})})


def stamping(site: Site, step_m: float, conditions: Conditions, seed: int) -> list[float]:
    """A visitor's error and share in the radius, before and after four spots are stamped."""

    def visited() -> list[float]:
        """The map stays as it is meanwhile."""
        walk = wander(site.room.polygon, 50, 1, seed=9)
        visit = Pipeline(site, floor, fits_maps=False)
        found = compare(walk, located(visit, heard(site, walk, conditions)))
        return [found.errors_m.mean(), found.coverage]

    pipeline, gait = Pipeline(site), replace(GAITS["shoes"], step_m=step_m)
    located(pipeline, heard(site, wander(site.room.polygon, 300, 1, seed, gait), conditions))
    floor = pipeline.floor
    assert floor.map is not None
    before = visited()
    for spot_m in corners_of(floor.map.positions_m):
        stamps = [Footfall(1 + n, spot_m[0], spot_m[1], force=2) for n in range(4)]
        floor = learn_spot(floor, heard(site, stamps, conditions), spot_m)
    floor = refit_if_due(floor)
    return before + visited()


def print_stamping(site: Site) -> None:
    rows = []
    for (name, conditions), step_m in product(FLOORS.items(), (GAITS["shoes"].step_m, 0.5)):
        runs = np.mean([stamping(site, step_m, conditions, seed) for seed in (1, 2, 3)], 0)
        rows.append([name, f"{step_m} m", *"{:.2f} {:.0%} {:.2f} {:.0%}".format(*runs).split()])
    print_table(["floor", "steps", "walked", "in radius", "stamped", "in radius"], rows)


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (size_m, sensors, walkers, conditions) in CASES.items():
            site = write_site(Path(folder) / "site.toml", "", size_m, sensors)
            sites = with_method(site, "sign"), site, surveyed(site, conditions, Path(folder) / "c")
            scores = [measure(each, walkers, conditions) for each in sites]
            fused = scores[1]
            found = f"{len(fused.pairs)} of {len(fused.pairs) + fused.missed}"
            errors = [f"{each.errors_m.mean():.2f}" for each in scores]
            rows.append([name, found, str(fused.extra), *errors, f"{fused.coverage:.0%}"])
        print_table(["room", "found", "extra", "sign", "fused", "calibrated", "in radius"], rows)
        print_stamping(write_site(Path(folder) / "site.toml", sensors=4))


if __name__ == "__main__":
    main()
