"""A flat of three rooms, and two people's evening in it."""

import shapely

from footfall_tools.setup.site_text import sketched_site
from footfall_tools.setup.sketch import several_rooms
from footfall_tools.sim.life import Life, slam
from footfall_tools.sim.walks import GAITS

_ROOMS = ["kitchen=3.4x4.6", "hall=2x4.6", "bedroom=3.6x4.6"]
_DOORS = ["4.4,0", "3.4,1.5", "5.4,3.2"]
# Each way ends in the hall.
_WAYS_M = {
    "out": [(3.2, -0.7), (4.4, -0.7), (4.4, 0.8)],
    "table": [(1.1, 3.4), (2.8, 1.5), (4.4, 1.5)],
    "bed": [(8.0, 1.3), (6.0, 3.2), (4.4, 3.2)],
}
HABITS_M = {
    "table": [(1.1, 3.4), (2.2, 2.0), (3.4, 1.5), (4.4, 2.2)],
    "worktop": [(0.8, 0.8), (2.2, 1.3), (3.4, 1.5), (4.4, 2.2)],
    "coats": [(4.8, 0.7), (4.4, 2.2)],
    "bed": [(8.0, 1.3), (6.8, 2.9), (5.4, 3.2), (4.4, 2.2)],
    "wardrobe": [(8.2, 3.9), (6.6, 3.4), (5.4, 3.2), (4.4, 2.2)],
}
_MOVES = [(0, "table"), (1, "bed"), (0, "bed"), (1, "table"), (1, "out"), (0, "out")]


def flat_site() -> str:
    """With four sensors to a room."""
    return sketched_site("flat", several_rooms(_ROOMS), 4 * len(_ROOMS), _DOORS)


def evening(
    outline: shapely.Polygon,
    rest_s: float,
    seed: int = 0,
    feet: tuple[str, str] = ("shoes", "socks"),
) -> Life:
    life, places = Life(outline, seed), ["out", "out"]
    for who, goal in _MOVES:
        way_m = _WAYS_M[places[who]] + _WAYS_M[goal][::-1]
        life.walk(who, way_m, GAITS[feet[who]], 0.6)
        life.add(slam(life.t, (4.0, 0.02)) if goal == "out" else [], rest_s)
        places[who] = goal
    return life
