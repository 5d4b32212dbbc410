"""How much of the time the zones' messages agree with a simulated life."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from footfall.messages import Message, Zone
from footfall.site.settings import Site
from footfall_tools.sim.life import Life

_TICK_S = 0.25
_EARLY_S, _TO_COME_S, _TO_GO_S = 1.0, 3.0, 6.0  # around each true change, which is not judged


class Presence(NamedTuple):
    occupancy: float
    count_right: float


def presence(site: Site, life: Life, messages: Iterable[Message]) -> Presence:
    """The shares of the time that the worst zone is right."""
    ticks_s, told = np.arange(0, life.t, _TICK_S), [m for m in messages if isinstance(m, Zone)]
    areas, shares = {zone.name: zone.polygon for zone in site.zones_of("area")}, []
    for name in {zone.name for zone in told}:
        true = np.array([life.count(areas.get(name, life.outline), t) for t in ticks_s])
        said, judged = np.zeros(len(ticks_s)), np.ones(len(ticks_s), bool)
        for zone in told:
            if zone.name == name:
                said[ticks_s >= zone.t] = zone.count
        for tick in np.flatnonzero(np.diff(true)) + 1:
            since_s = ticks_s - ticks_s[tick]
            late_s = _TO_COME_S if true[tick] > true[tick - 1] else _TO_GO_S
            judged &= (since_s < -_EARLY_S) | (since_s > late_s)
        shares.append([((said > 0) == (true > 0))[judged].mean(), (said == true)[judged].mean()])
    return Presence(*np.min(shares, axis=0).tolist())
