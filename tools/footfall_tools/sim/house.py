"""A couple's evening and night in the house of config/downstairs.toml and upstairs.toml.

How a staircase and a ceiling carry sound is a guess.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from footfall_tools.sim.habits import Ways, errand
from footfall_tools.sim.walks import NOBODY, Footfall, Gait

HOUR_S = 3600.0
WAYS_M: tuple[Ways, Ways] = (
    {
        "out": [(4.8, -0.7), (4.8, 0.6), (5.0, 1.9)],
        "sofa": [(1.0, 4.2), (2.6, 3.0), (4.0, 2.7), (5.0, 1.9)],
        "stairs": [(6.55, 1.3), (6.2, 0.7), (5.5, 1.0), (5.0, 1.9)],
    },
    {
        "bed": [(1.6, 1.4), (2.8, 2.4), (4.0, 2.7), (5.0, 3.0)],
        "bathroom": [(4.8, -1.2), (4.8, 0.6), (5.0, 3.0)],
        "stairs": [(6.55, 4.1), (6.2, 4.7), (5.4, 4.3), (5.0, 3.0)],
    },
)
"""Downstairs and upstairs."""
_BEARINGS_M = (6.55, 1.6), (6.55, 3.8)  # where the staircase rests on each floor
_TREADS, _TREAD_S, _TREAD_KEEPS = 13, 0.7, 0.7  # 3 dB fainter with each tread further off
# From so many hours after six in the evening.
_ROUTINE = (
    (0.02, "sofa"), (0.8, "bathroom"), (0.9, "sofa"), (1.6, "bed"), (1.7, "sofa"),
    (2.5, "bathroom"), (2.6, "sofa"), (3.5, "bathroom"), (3.7, "bed"), (11.7, "bathroom"),
    (11.9, "sofa"), (12.5, "out"),
)  # fmt: skip
_HOURS, _BEHIND_S = 13.0, (20.0, 240.0)  # the second of the couple
_FIDGET_EVERY_S = {"sofa": 400.0, "bed": 2400.0}
_FIDGET_FORCE, _FIDGET_M, _FIDGET_S = (0.05, 0.25), 0.25, 0.003


class Night(NamedTuple):
    sounds: tuple[list[Footfall], list[Footfall]]
    """What shakes each storey's floor."""
    stays_s: list[tuple[float, float]]
    """From when to when each person is in the house."""
    climbs_s: list[float]
    """When someone set foot on the stairs, up or down."""
    seconds: float


def climb(start_s: float, storey: int, gait: Gait) -> tuple[list[Footfall], list[Footfall]]:
    """The treads of someone who sets off from that storey, as each storey feels them."""

    def felt(floor: int) -> list[Footfall]:
        treads_off = range(_TREADS)[:: 1 if floor == storey else -1]
        tread = Footfall(0, *_BEARINGS_M[floor], NOBODY, heel_s=gait.heel_s, is_bare=gait.is_bare)
        return [
            replace(tread, t=start_s + number * _TREAD_S, force=gait.force * _TREAD_KEEPS**off)
            for number, off in enumerate(treads_off)
        ]

    return felt(0), felt(1)


def night(gaits: Sequence[Gait], ceiling_share: float, seed: int) -> Night:
    """That share of each step's force also reaches the other storey, at the same place."""
    rng, made = np.random.default_rng(seed), Night(([], []), [], [], _HOURS * HOUR_S)

    def walk(storey: int, places: tuple[str, str], t: float, gait: Gait) -> float:
        steps = errand(WAYS_M[storey], places, t, gait, rng)
        made.sounds[storey].extend(steps)
        if ceiling_share:
            made.sounds[1 - storey].extend(replace(s, force=s.force * ceiling_share) for s in steps)
        return steps[-1].t

    for who, gait in enumerate(gaits):
        starts_s = [hour * HOUR_S + who * rng.uniform(*_BEHIND_S) for hour, _ in _ROUTINE]
        here, t = "out", 0.0
        for (_, goal), t, until_s in zip(_ROUTINE, starts_s, [*starts_s[1:], 0], strict=True):
            storey, next_storey = int(here in WAYS_M[1]), int(goal in WAYS_M[1])
            if storey != next_storey:
                made.climbs_s.append(t := walk(storey, (here, "stairs"), t, gait) + _TREAD_S)
                for sounds, treads in zip(made.sounds, climb(t, storey, gait), strict=True):
                    sounds.extend(treads)
                here, t = "stairs", t + _TREADS * _TREAD_S
            t, here = walk(next_storey, (here, goal), t, gait), goal
            made.sounds[next_storey].extend(_fidgets(next_storey, here, t + 2, until_s, rng))
        made.stays_s.append((starts_s[0], t))
    return made


def _fidgets(
    storey: int, place: str, t: float, until_s: float, rng: np.random.Generator
) -> list[Footfall]:
    sounds = []
    while (every_s := _FIDGET_EVERY_S.get(place)) and (t := t + rng.exponential(every_s)) < until_s:
        x, y = rng.normal(WAYS_M[storey][place][0], _FIDGET_M).tolist()
        force = rng.uniform(*_FIDGET_FORCE)
        sounds.append(Footfall(t, x, y, NOBODY, force, toe=0.0, heel_s=_FIDGET_S))
    return sounds
