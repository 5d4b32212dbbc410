"""Prints the tables of docs/storeys.md: how often the sum of two storeys' counts is right."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter1d

from footfall.arrays import Floats
from footfall.messages import Zone
from footfall.site.loading import load_site
from footfall.site.settings import Site
from footfall_tools.output import print_table
from footfall_tools.sim.house import Night, night
from footfall_tools.sim.life import Life
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.ringing import FLOORS
from kept import Kept, play
from occupancy import HOUSEHOLDS, RATE_HZ, SNR_DB, heard

CONFIG = Path(__file__).parents[1] / "config"
STOREYS = ("downstairs", "upstairs")
FALLS_AFTER_S = 30  # as the page's template waits
UNJUDGED_S = 10  # around someone's coming home or going out
SCENES = [("slab", None), ("joists", None), ("joists", 30), ("joists", 20)]
"""The floor, and the decibels that a step loses on its way to the other storey."""


def with_zone(site: Site, name: str, **settings: object) -> Site:
    zones = [zone.model_copy(update=settings) if zone.name == name else zone for zone in site.zones]
    return site.model_copy(update={"zones": zones})


def with_residents(site: Site, residents: int | None) -> Site:
    people = site.people.model_copy(update={"residents": residents})
    return site.model_copy(update={"people": people})


DEPARTURES: dict[str, Callable[[Site], Site]] = {
    "the recipe": lambda site: site,
    "stairs with leads_to": lambda site: with_zone(site, "stairs", leads_to="the other storey"),
    "residents = 1": lambda site: with_residents(site, 1),
    "no residents": lambda site: with_residents(site, None),
    "no hold on the bed": lambda site: with_zone(site, "bed", hold_s=None),
}


def counted(kept: Kept, ticks_s: Floats) -> Floats:
    """On the whole storey, with its rooms that have no sensors."""
    told = [each for each in play(kept) if isinstance(each, Zone)]
    kind = "home" if any(zone.kind == "home" for zone in told) else "room"
    times_s, counts = np.array([(0, 0), *((z.t, z.count) for z in told if z.kind == kind)]).T
    return np.asarray(counts[np.searchsorted(np.maximum.accumulate(times_s), ticks_s, "right") - 1])


def judged(lived: Night, storeys: list[Kept]) -> list[str]:
    ticks_s = np.arange(lived.seconds)
    total = np.sum([counted(kept, ticks_s) for kept in storeys], 0)
    true = np.sum([(came_s < ticks_s) & (ticks_s < went_s) for came_s, went_s in lived.stays_s], 0)

    def held(counts: Floats) -> Floats:
        return np.asarray(maximum_filter1d(counts, FALLS_AFTER_S + 1, origin=FALLS_AFTER_S // 2))

    is_judged = np.abs(ticks_s[:, None] - np.ravel(lived.stays_s)).min(1) > UNJUDGED_S
    excess = (held(total) - true)[is_judged & (held(true) == true)]
    dips_s = [
        np.count_nonzero(total[t - 10 : t + 20] < total[t - 10]) for t in map(int, lived.climbs_s)
    ]
    return [
        f"{np.mean(excess == 0):.1%}",
        *(f"{np.count_nonzero(wrong) / 60:.0f} min" for wrong in (excess > 0, excess < 0)),
        f"{np.median(dips_s):.0f} s, {max(dips_s)} s",
    ]


def measure(floor: str, ceiling_db: int | None) -> list[list[str]]:
    share = 0.0 if ceiling_db is None else 10 ** (-ceiling_db / 20)
    lived, storeys = night(HOUSEHOLDS["a couple"], share, seed=1), []
    for seed, (name, sounds) in enumerate(zip(STOREYS, lived.sounds, strict=True)):
        site = load_site(CONFIG / f"{name}.toml")
        life = Life(site.room.polygon, t=lived.seconds, sounds=sounds)
        storeys.append(heard(site, life, Conditions(FLOORS[floor], RATE_HZ, SNR_DB, seed=seed)))
    scene, rows = [floor, "silent" if ceiling_db is None else f"{ceiling_db} dB"], []
    for name, change in DEPARTURES.items():
        if name == "the recipe" or (floor, ceiling_db) == SCENES[0]:
            changed = [kept._replace(site=change(kept.site)) for kept in storeys]
            rows.append([*scene, name, *judged(lived, changed)])
    return rows


def main() -> None:
    with ProcessPoolExecutor() as pool:
        rows = [row for rows in pool.map(measure, *zip(*SCENES, strict=True)) for row in rows]
    headings = ["floor", "ceiling", "site files", "right", "too many", "too few", "dip"]
    print_table(headings, rows)


if __name__ == "__main__":
    main()
