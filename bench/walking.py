"""Prints the table of walking speed in docs/walking.md."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from footfall.api.runs import replayed
from footfall.arrays import Point
from footfall.messages import Walk
from footfall.site.settings import Site
from footfall_tools.sim.life import Life
from footfall_tools.sim.plate import Plate
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.walks import GAITS
from rigs.scenes import write_site

SIZE_M, WALKS, LEAST_LEG_M = (4.2, 5.4), 40, 2.0
FLOORS = {
    "Slab": Conditions(rate_hz=4000, snr_db=38),
    "Ringing floor": Conditions(RingingFloor(), 4000, 45),
    "Joists": Conditions(Plate(60, 3e-5, 25, speed_ratio=1.5), 4000, 38),
}


def cell(site: Site, floor: Conditions, gait_name: str) -> str:
    """The median error of a walk, and the error of their median. A star if most were rough."""
    life, true_m_s, began_t = Life(site.room.polygon), [], []
    way_m: list[Point] = [(2.0, 1.0)]
    for _ in range(WALKS):
        way_m = way_m[-1:]
        while len(way_m) < 3:
            x, y = life.rng.uniform(0.6, np.subtract(SIZE_M, 0.6))
            way_m += [(x, y)] * bool(np.hypot(x - way_m[-1][0], y - way_m[-1][1]) > LEAST_LEG_M)
        gait, pace = GAITS[gait_name], life.rng.normal(1, 0.05)
        gait = replace(gait, step_m=gait.step_m * pace, period_s=gait.period_s / pace)
        true_m_s.append(gait.step_m / gait.period_s)
        began_t.append(life.t - 1)
        life.walk(0, way_m, gait, 4)
    messages = replayed(site, simulate(site, life.sounds, life.t, floor))
    walks = [m for m in messages if isinstance(m, Walk) and not (m.short or m.overlaps)]
    rough = np.mean([walk.scale == "rough" for walk in walks])
    found_m_s = np.array([walk.speed for walk in walks])
    errors_m_s = found_m_s - np.take(true_m_s, np.searchsorted(began_t, [w.t for w in walks]) - 1)
    day_m_s = np.median(found_m_s) - np.median(true_m_s)
    return f"{np.median(np.abs(errors_m_s)):.2f} ({day_m_s:+.2f})" + " *" * bool(rough > 0.75)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, floor in FLOORS.items():
            for sensors in (8, 4):
                site = write_site(Path(folder) / "site.toml", "", SIZE_M, sensors)
                cells = [cell(site, floor, gait) for gait in ("shoes", "slow", "stick", "shuffle")]
                print(f"| {name}, {sensors} sensors |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
