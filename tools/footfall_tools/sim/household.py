"""A household's whole day in the flat, which begins empty. Its habits are guesses."""

from collections.abc import Sequence

import shapely

from footfall_tools.setup.site_text import zone_table
from footfall_tools.sim.flat import HABITS_M, flat_site
from footfall_tools.sim.habits import errand
from footfall_tools.sim.life import Life, slam, washer
from footfall_tools.sim.walks import GAITS, NOBODY, Footfall, Gait, route

HOUR_S = 3600.0
BATHROOM = shapely.box(3.4, 4.6, 5.4, 6.6)
"""Behind the hall. It has no sensors."""
_WAYS_M = HABITS_M | {
    "out": [(2.2, -0.9), (4.2, -0.7), (4.4, 0.5), (4.4, 2.2)],
    "bathroom": [(4.7, 5.9), (4.4, 4.6), (4.4, 2.2)],
}
# From so many hours into the day, which begins at four in the afternoon.
_ROUTINE = (
    (0.05, "table"), (2.0, "worktop"), (2.7, "table"), (6.4, "bathroom"), (6.6, "wardrobe"),
    (6.7, "bed"), (14.9, "bathroom"), (15.1, "worktop"), (15.4, "table"), (17.0, "coats"),
    (17.01, "out"), (20.0, "worktop"), (20.5, "table"),
)  # fmt: skip
_VISIT = ((4.0, "table"), (4.4, "bathroom"), (4.45, "table"), (4.9, "out"))
_ERRANDS, _ERRAND_S = ("bathroom", "worktop", "wardrobe"), (30.0, 300.0)
_ERRAND_EVERY_S = {"table": 2700.0, "worktop": 1500.0, "bed": 18_000.0}
_FIDGET_EVERY_S = {"table": 400.0, "bed": 2400.0, "worktop": 25.0, "wardrobe": 25.0}
_FIDGET_FORCE, _FIDGET_M, _FIDGET_S = (0.05, 0.25), 0.25, 0.003
_BEHIND_S = (1.5, 20.0)  # the second of a couple
_NEIGHBOURS, _WASHER_H, _WASHER_S = 15, 17.5, 300.0


def household_site(residents: int) -> str:
    """With all that its owner knows."""
    door = zone_table("bathroom door", "door", shapely.box(3.95, 4.3, 4.85, 4.6))
    bed = zone_table("bed", "area", shapely.box(7.2, 0.0, 9.0, 2.0))
    people = f"\n[people]\nresidents = {residents}\n"
    return f'{flat_site()}{door}leads_to = "bathroom"\n{bed}hold_s = 36000\n{people}'


def household_day(outline: shapely.Polygon, gaits: Sequence[Gait], seed: int) -> Life:
    """With a visitor, neighbours in the passage, and a washer that runs while all are out."""
    life = Life(outline, seed)
    for who, gait in enumerate(gaits):
        lags_s = who * life.rng.uniform(*_BEHIND_S, len(_ROUTINE))
        plan = [(h * HOUR_S + lag_s, to) for (h, to), lag_s in zip(_ROUTINE, lags_s, strict=True)]
        _live(life, who, gait, _with_errands(life, plan))
    _live(life, len(gaits), GAITS["shoes"], [(hour * HOUR_S, to) for hour, to in _VISIT])
    for t in life.rng.uniform(0, 23.9 * HOUR_S, _NEIGHBOURS).tolist():
        life.sounds += route([(-1, -1.0), (10, -1.0)], t, GAITS["shoes"], life.rng, NOBODY)
    life.sounds += washer(_WASHER_H * HOUR_S, (0.4, 4.2), _WASHER_S, life.rng)
    life.t = 24 * HOUR_S
    return life


def _with_errands(life: Life, plan: list[tuple[float, str]]) -> list[tuple[float, str]]:
    moves = []
    for (t, place), (until_t, _) in zip(plan, [*plan[1:], (24 * HOUR_S, "")], strict=True):
        moves.append((t, place))
        while every_s := _ERRAND_EVERY_S.get(place):
            t += _ERRAND_S[0] + life.rng.exponential(every_s)
            if (back_t := t + life.rng.uniform(*_ERRAND_S)) > until_t - _ERRAND_S[0]:
                break
            goals = [each for each in _ERRANDS[: 1 if place == "bed" else None] if each != place]
            moves += [(t, str(life.rng.choice(goals))), (t := back_t, place)]
    return moves


def _live(life: Life, who: int, gait: Gait, moves: list[tuple[float, str]]) -> None:
    here, rng = "out", life.rng
    for (t, goal), (until_t, _) in zip(moves, [*moves[1:], (24 * HOUR_S, "")], strict=True):
        is_outdoors = "out" in (here, goal)
        steps = errand(_WAYS_M, (here, goal), t, GAITS["shoes"] if is_outdoors else gait, rng)
        life.paths.setdefault(who, []).extend(steps)
        life.sounds += steps
        if is_outdoors:
            life.sounds += slam(min(steps, key=lambda step: abs(step.y)).t + 2, (4.8, 0.02))
        here, t = goal, steps[-1].t + 2
        while (every_s := _FIDGET_EVERY_S.get(goal)) and (
            t := t + rng.exponential(every_s)
        ) < until_t:
            x, y = rng.normal(_WAYS_M[goal][0], _FIDGET_M).tolist()
            force = rng.uniform(*_FIDGET_FORCE)
            life.sounds.append(Footfall(t, x, y, NOBODY, force, toe=0.0, heel_s=_FIDGET_S))
