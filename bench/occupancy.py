"""Prints the table of occupancy in docs/people.md."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from footfall.api.runs import replayed
from footfall.arrays import Point
from footfall.site.loading import load_site
from footfall_tools.setup.site_text import sketched_site
from footfall_tools.setup.sketch import one_room
from footfall_tools.sim import life as noises
from footfall_tools.sim.flat import evening, flat_site
from footfall_tools.sim.life import Life
from footfall_tools.sim.presence import presence
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.walks import GAITS, NOBODY

SEEDS, REST_S = range(5), 12.0
SLAB = Conditions(rate_hz=4000, snr_db=38)
SCREED = replace(SLAB, has_screeds=True)
RINGING = replace(SCREED, plate=RingingFloor(), snr_db=45)
WAY_IN: list[Point] = [(2.4, -0.7), (1.2, -0.7), (1.2, 0.8)]


Script = Callable[[shapely.Polygon, int], Life]


def seat(life: Life) -> Point:
    return life.rng.uniform(0.7, 3.9), life.rng.uniform(2.8, 4.6)


def alone(outline: shapely.Polygon, seed: int) -> Life:
    """A visit in each of five gaits, and then all the noises in the empty room."""
    life = Life(outline, seed)
    for gait in ("shoes", "socks", "slow", "shuffle", "stick"):
        first, second = seat(life), seat(life)
        life.walk(0, [*WAY_IN, first], GAITS[gait], 1)
        life.add(noises.scrape(life.t, first, life.rng), REST_S)
        life.walk(0, [first, (3, 1.6), second], GAITS[gait], REST_S)
        life.walk(0, [second, *WAY_IN[::-1]], GAITS[gait], 0.5)
        life.add(noises.slam(life.t, (1.6, 0.03)), REST_S)
    life.add(noises.washer(life.t, (4.2, 4.7), 20, life.rng))
    life.add(noises.music(life.t, (0.4, 3.5), 15))
    life.add(noises.bounces(life.t, seat(life)))
    life.walk(NOBODY, [(-1, -0.7), (5.6, -0.7)], GAITS["shoes"], 3)
    life.walk(NOBODY, [*WAY_IN, seat(life), (3, 1.6), seat(life)], GAITS["dog"], REST_S)
    return life


def pair(second_gait: str, outline: shapely.Polygon, seed: int) -> Life:
    """Two come in a second or two apart, sit, and go out so."""
    life = Life(outline, seed)
    near, far = seat(life), seat(life)
    for ways in (([*WAY_IN, near], [*WAY_IN, far]), ([near, *WAY_IN[::-1]], [far, *WAY_IN[::-1]])):
        life.walk(0, ways[0], GAITS["shoes"], None)
        life.t += life.rng.uniform(0.9, 2)
        life.walk(1, ways[1], replace(GAITS[second_gait], period_s=0.6), 2 * REST_S)
    return life


def row(name: str, text: str, floor: Conditions, scripts: list[Script]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "site.toml").write_text(text)
        site = load_site(path)
    cells = [name]
    for script in scripts:
        shares = []
        for seed in SEEDS:
            life = script(site.room.polygon, seed)
            blocks = simulate(site, life.sounds, life.t, replace(floor, seed=seed))
            shares.append(presence(site, life, replayed(site, blocks)))
        cells.append(" / ".join(f"{share:.0%}" for share in np.mean(shares, 0)))
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    scripts: list[Script] = [alone, partial(pair, "shoes"), partial(pair, "socks")]
    for name, floor in (("slab", SLAB), ("screed", SCREED), ("ringing floor", RINGING)):
        for sensors in (8, 4):
            text = sketched_site("room", one_room("4.6x5.2"), sensors, ["1.2,0"])
            row(f"{name.capitalize()}, {sensors} sensors", text, floor, scripts)
    for name, floor in (("one slab", SLAB), ("three screeds", SCREED)):
        row(f"Flat on {name}, 12 sensors", flat_site(), floor, [lambda o, n: evening(o, REST_S, n)])


if __name__ == "__main__":
    main()
