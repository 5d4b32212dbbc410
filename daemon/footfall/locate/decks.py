"""The pieces of floor that carry a step: the whole site, or the rooms that share a screed."""

from collections import deque
from dataclasses import dataclass
from functools import lru_cache
from statistics import median

import numpy as np
import shapely

from footfall.arrays import Indices
from footfall.detect.impact import Impact
from footfall.locate.doubt import UnknownFloor
from footfall.locate.floor import Floor
from footfall.locate.fused import FusedFit
from footfall.locate.miswiring import WiringWatch
from footfall.locate.solution import Solution
from footfall.site.home import Home
from footfall.site.settings import Site

_MOST_DECKS = 24  # more than the rooms of a home that one converter can serve
_CONFINED_STEPS, _BELOW_DB = 7, 16.0  # what comes by the slab below is some 30 dB down
_LATELY = 200  # steps; a deck that nobody walks on could never show that it is mended


@dataclass(frozen=True, slots=True, eq=False)
class Deck:
    fit: FusedFit
    unknown_floor: UnknownFloor
    watch: WiringWatch
    sensors: Indices | None = None
    """None for all."""

    def solve(self, impact: Impact) -> Solution:
        return self.fit.solve(impact if self.sensors is None else impact.at_sensors(self.sensors))


class Decks:
    """Each learns its own floor. They are made as steps call for them."""

    def __init__(self, site: Site, floor: Floor, *, surveyed: bool) -> None:
        self._home, self._channels = Home(site), site.channels
        outline = self._home.outline
        fit = FusedFit(outline, floor, surveyed=surveyed)
        self.whole = Deck(fit, UnknownFloor(floor), WiringWatch(outline, site.channels))
        self._part = lru_cache(_MOST_DECKS)(self._make)
        self._confined_db: deque[float] = deque(maxlen=_CONFINED_STEPS)
        self._walked_on: deque[Deck] = deque([self.whole], maxlen=_LATELY)

    def carrying(self, impact: Impact) -> Deck | None:
        """None for a faint one that all rooms hear alike, in a home where steps stay in theirs."""
        earshot, usual_db = impact.earshot, self._confined_db
        if impact.tread is not None:
            weight_db = impact.tread.weight_db
            if earshot is not None:
                usual_db.append(weight_db)
            elif len(usual_db) == usual_db.maxlen and weight_db < median(usual_db) - _BELOW_DB:
                return None
        deck = self.whole if earshot is None else self._part(tuple(earshot.nonzero()[0].tolist()))
        self._walked_on.append(deck)
        return deck

    @property
    def watches(self) -> list[WiringWatch]:
        return [deck.watch for deck in dict.fromkeys(self._walked_on)]

    def _make(self, chosen: tuple[int, ...]) -> Deck:
        sensors, home = np.array(chosen), self._home
        rooms = [home.rooms[index].polygon for index in np.unique(home.sensor_rooms[sensors])]
        outline = shapely.union_all(rooms).intersection(home.outline)
        if not isinstance(outline, shapely.Polygon) or outline.is_empty:  # walls lie between them
            outline = shapely.union_all(rooms).convex_hull
        floor = Floor(self.whole.fit.floor.sensors_m[sensors], float(np.sqrt(outline.area)))
        watch = WiringWatch(outline, self._channels, sensors)
        return Deck(FusedFit(outline, floor, furnished=True), UnknownFloor(floor), watch, sensors)
