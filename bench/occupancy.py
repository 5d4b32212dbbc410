"""Prints the table of whole days in docs/accuracy.md.

Sounds fill a tenth of a day. So the day is rendered with its silences cut short, and its impacts
are put back at their own times for the stages that follow the detector.
"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from footfall.detect.detector import Second
from footfall.detect.impact import Impact
from footfall.messages import Zone
from footfall.site.loading import load_site
from footfall.site.settings import Site
from footfall_tools.output import print_table
from footfall_tools.sim.household import BATHROOM, household_day, household_site
from footfall_tools.sim.life import Life
from footfall_tools.sim.presence import judge
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import FLOORS
from footfall_tools.sim.walks import GAITS
from kept import Kept, keep, play
from rigs.scenes import compare

RATE_HZ, SNR_DB, LONGEST_SILENCE_S = 2000, 38, 4.0
HOUSEHOLDS = {
    "one, slow": (GAITS["bare-slow"],),
    "a couple": (GAITS["bare"], replace(GAITS["bare"], step_m=0.56, period_s=0.6)),
}
ROOMS = ("kitchen", "hall", "bedroom")


def heard(site: Site, life: Life, conditions: Conditions) -> Kept:
    sounds = sorted(life.sounds, key=lambda sound: sound.t)
    times_s = np.array([sound.t for sound in sounds])
    cuts_s = np.maximum(np.diff(times_s, prepend=0) - LONGEST_SILENCE_S, 0).cumsum()
    short = [replace(s, t=s.t - cut_s) for s, cut_s in zip(sounds, cuts_s.tolist(), strict=True)]
    kept = keep(site, simulate(site, short, short[-1].t + 1, conditions))
    items: list[Impact | Second] = [Second(float(t)) for t in range(1, int(life.t))]
    for impact in (item for item in kept.items if isinstance(item, Impact)):
        cut_s = cuts_s[np.abs(times_s - cuts_s - impact.t).argmin()]
        items.append(
            replace(impact, arrivals_s=impact.arrivals_s + cut_s, onset_s=impact.onset_s + cut_s)
        )
    return Kept(site, sorted(items, key=lambda item: item.t))


def measure(floor: str, household: str) -> list[str]:
    gaits = HOUSEHOLDS[household]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "flat.toml").write_text(household_site(len(gaits)))
        site = load_site(path)
    life = household_day(site.room.polygon, gaits, seed=list(FLOORS).index(floor))
    conditions = Conditions(FLOORS[floor], RATE_HZ, SNR_DB, has_screeds=floor == "screed")
    messages = list(play(heard(site, life, conditions)))
    told, steps = [m for m in messages if isinstance(m, Zone)], compare(life.steps_inside, messages)
    rooms = [judge(life, z.polygon, z.name, told) for z in site.zones if z.name in ROOMS]
    (occupied, count, _), dark_s = np.min(rooms, 0), max(dark_s for *_, dark_s in rooms)
    unsensed = {"bathroom": BATHROOM, "home": life.outline | BATHROOM}
    others = (judge(life, outline, name, told)[0] for name, outline in unsensed.items())
    shares = [f"{share:.1%}" for share in (occupied, count, *others)]
    found = f"{len(steps.pairs) / len(life.steps_inside):.0%} of {len(life.steps_inside)}"
    placed = [f"{np.mean(steps.errors_m):.2f}", f"{steps.coverage:.0%}"]
    return [floor, household, found, *placed, *shares, f"{dark_s / 60:.0f} min"]


def main() -> None:
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(measure, *zip(*product(FLOORS, HOUSEHOLDS), strict=True)))
    headings = ["floor", "household", "found", "error", "in radius"]
    print_table([*headings, "occupied", "count", "bathroom", "home", "dark"], rows)


if __name__ == "__main__":
    main()
