"""How much of the time the zones' messages agree with a simulated life."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from footfall.messages import Message, Zone
from footfall.site.settings import Site
from footfall_tools.sim.life import Life

_TICK_S = 0.25
_EARLY_S, _TO_COME_S, _TO_GO_S = 1.0, 3.0, 6.0  # around each true change, which is not judged


class Presence(NamedTuple):
    occupancy: float
    count_right: float


def presence(site: Site, life: Life, messages: Iterable[Message]) -> Presence:
    """The shares of the time that the worst zone of the sensed floor is right."""
    told = [m for m in messages if isinstance(m, Zone) and m.kind in ("room", "area")]
    areas = {zone.name: zone.polygon for zone in site.zones_of("area")}
    names = {zone.name for zone in told}
    shares = [judge(life, areas.get(name, life.outline), name, told)[:2] for name in names]
    return Presence(*np.min(shares, axis=0).tolist())


def judge(
    life: Life, outline: shapely.Geometry, name: str, told: Iterable[Zone]
) -> tuple[float, float, float]:
    """The shares of the time that its `occupied` and `count` are right, and the seconds dark."""
    ticks_s = np.arange(0, life.t, _TICK_S)
    true, judged = life.counts(outline, ticks_s), np.ones(len(ticks_s), bool)
    times_s, counts = np.array([(0, 0), *((z.t, z.count) for z in told if z.name == name)]).T
    said = counts[np.searchsorted(np.maximum.accumulate(times_s), ticks_s, "right") - 1]
    for tick in np.flatnonzero(np.diff(true)) + 1:
        late_s = _TO_COME_S if true[tick] > true[tick - 1] else _TO_GO_S
        judged[max(tick - int(_EARLY_S / _TICK_S), 0) : tick + int(late_s / _TICK_S) + 1] = False
    dark_s = _TICK_S * np.count_nonzero(judged & (true > 0) & (said == 0))
    return ((said > 0) == (true > 0))[judged].mean(), (said == true)[judged].mean(), dark_s
