"""Prints the tables of docs/hardware.md: what cheaper parts, and fewer sensors, cost.

Each scene is rendered once, with its noise apart, and then recorded by each set of equipment.
"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np

from footfall.arrays import Floats
from footfall.site.loading import load_site
from footfall.site.settings import Site
from footfall_tools.output import print_table
from footfall_tools.setup.site_text import PAPER_ROOM_M, room_and_sensors
from footfall_tools.sim.equipment import Equipment, recorded
from footfall_tools.sim.flat import HABITS_M, flat_site
from footfall_tools.sim.habits import ROOM_WAYS_M, day
from footfall_tools.sim.life import Life
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.ringing import FLOORS
from footfall_tools.sim.walks import GAITS, Footfall
from rigs.scenes import compare, process, render

ERRANDS, RATE_HZ, SNR_DB = 30, 2000, 38  # the noise is that of days.py
STAMP_FORCE, STAMP_AWAY_M = 3.0, 0.2  # of a step in shoes; from the sensor, along x and y
FEET = ("bare", "bare-slow")
GEOPHONES = Equipment(has_geophones=True)
CHEAP = Equipment(has_geophones=True, decimation=2, has_anti_alias_filter=False, bits=12)


class Rig(NamedTuple):
    equipment: Equipment
    more_noise_db: float = 0.0
    channels: tuple[int, ...] | None = None
    """If not all of the site's."""


ROOM_RIGS = {
    "reference": Rig(Equipment()),
    "geophones": Rig(GEOPHONES),
    "1 kHz": Rig(Equipment(decimation=2)),
    "1 kHz, no filter": Rig(Equipment(decimation=2, has_anti_alias_filter=False)),
    "500 Hz": Rig(Equipment(decimation=4)),
    "12 bits": Rig(Equipment(bits=12)),
    "all cheap": Rig(CHEAP),
    "all cheap, noisy converter": Rig(replace(CHEAP, converter_noise_lsb=1.0)),
    "10 dB more noise": Rig(Equipment(), more_noise_db=10.0),
    "three geophones": Rig(GEOPHONES, channels=(0, 1, 2)),
}
FLAT_RIGS = {
    "twelve geophones": Rig(GEOPHONES),
    "eight, none in the hall": Rig(GEOPHONES, channels=(0, 1, 2, 3, 8, 9, 10, 11)),
    "four, in the flat's corners": Rig(GEOPHONES, channels=(0, 2, 9, 11)),
}
HOMES = {
    "room": (room_and_sensors(PAPER_ROOM_M, 4), ROOM_WAYS_M, ROOM_RIGS),
    "flat": (flat_site(), HABITS_M, FLAT_RIGS),
}


def stamps(site: Site, conditions: Conditions) -> Floats:
    """One beside each sensor."""
    inwards = np.sign(np.subtract(site.room.polygon.centroid.coords[0], site.sensors_m))
    spots_m = (site.sensors_m + STAMP_AWAY_M * inwards).tolist()
    steps = [Footfall(1 + 2 * number, x, y) for number, (x, y) in enumerate(spots_m)]
    return STAMP_FORCE * render(site, steps, steps[-1].t + 1, conditions)


def judged(site: Site, life: Life, samples: Floats, rate_hz: int) -> str:
    messages, inside = process(site, samples, rate_hz, rate_hz), life.steps_inside
    whole, late = compare(inside, messages), compare(inside[len(inside) // 2 :], messages)
    error = f"{np.mean(late.errors_m):.2f}" if late.pairs else "none"
    return f"{len(whole.pairs) / len(inside):.0%}, {error}"


def measure(home: str, feet: str, floor: str) -> list[str]:
    """A cell for each rig."""
    text, ways, rigs = HOMES[home]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "site.toml").write_text(text)
        site = load_site(path)
    life = day(site.room.polygon, ways, GAITS[feet], ERRANDS, seed=1)
    noisy = Conditions(FLOORS[floor], RATE_HZ, SNR_DB, has_screeds=floor == "screed")
    clean = replace(noisy, snr_db=inf)
    velocity, noise = render(site, life.sounds, life.t, clean), render(site, [], life.t, noisy)
    stamp, cells = stamps(site, clean), []
    for equipment, more_noise_db, channels in rigs.values():
        samples = recorded(velocity, noise * 10 ** (more_noise_db / 20), stamp, RATE_HZ, equipment)
        sensors = [s for s in site.sensors if channels is None or s.channel in channels]
        fitted = site.model_copy(update={"sensors": sensors})
        cells.append(judged(fitted, life, samples, RATE_HZ // equipment.decimation))
    return cells


def main() -> None:
    scenes = list(product(FEET, FLOORS))
    for home, (*_, rigs) in HOMES.items():
        with ProcessPoolExecutor() as pool:
            columns = list(pool.map(measure, [home] * len(scenes), *zip(*scenes, strict=True)))
        rows = [list(row) for row in zip(rigs, *columns, strict=True)]
        print_table([home, *(f"{floor}, {feet}" for feet, floor in scenes)], rows)


if __name__ == "__main__":
    main()
