"""A site's zones: which ones a place is in, and for how long someone is held there."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from footfall.site.geometry import nearest_inside
from footfall.site.home import Home
from footfall.site.settings import Site

_HYSTERESIS_M = 0.3
_THROUGH_DOOR_M = 0.6  # from its zone; elsewhere, a step just past a wall is a step misplaced
_THROUGH_WALL_M = 0.5
_BESIDE_M = 1.1  # feet stop beside a bed or a sofa, and the last heel falls a step short of that
_UNSENSED_HOLD_S = 43_200.0  # nothing is heard of a night's sleep there
_REMEMBERED_PLACES = 256


class Hold(NamedTuple):
    seconds: float
    is_stated: bool
    """The site file gives it, so it runs from the last walk. The usual one runs from any sign."""


class _Nearby(NamedTuple):
    inside: frozenset[str]
    """These three are of the areas that are no rooms."""
    nearly: frozenset[str]
    beside: frozenset[str]
    room: str | None
    not_yet_left: frozenset[str | None]
    """The rooms that still keep someone who was in them."""


class Zones:
    def __init__(self, site: Site) -> None:
        home, areas = Home(site), sorted(site.zones_of("area"), key=lambda z: z.polygon.area)
        self.rooms = [room.name for room in home.rooms]
        self.unsensed = list(dict.fromkeys(door.leads_to for door in home.exits if door.leads_to))
        named = [*(zone.name for zone in site.zones_of("area")), *self.unsensed]
        self.whole, self.home = _free("room", named), _free("home", named)
        self.kinds = {self.whole: "room"} | dict.fromkeys(named, "area")
        self.kinds |= dict.fromkeys(self.unsensed, "unsensed")
        self.kinds |= {self.home: "home"} if self.unsensed else {}
        self.names = list(self.kinds)
        self.polygons = {self.whole: home.outline} | {zone.name: zone.polygon for zone in areas}
        self.largest_room = max(home.rooms, key=lambda room: room.polygon.area).name or self.whole
        self._parts = [zone.name for zone in areas if zone.name not in self.rooms]
        self._shapes = np.array(
            [
                shapely.union_all([door.polygon for door in home.inner_doors]),
                *(room.polygon for room in home.rooms),
                *(self.polygons[name] for name in self._parts),
            ]
        )
        self._nearby = lru_cache(_REMEMBERED_PLACES)(self._find_nearby)
        self._room_of = {name: self.room_at(self.middle_m(name)) for name in self._parts}
        self._holds_s = {zone.name: zone.hold_s for zone in areas if zone.hold_s}
        self._holds_s |= {z.leads_to: z.hold_s for z in site.zones if z.leads_to and z.hold_s}
        self._usual = Hold(site.people.hold_s, "hold_s" in site.people.model_fields_set)

    def middle_m(self, name: str) -> complex:
        return complex(*self.polygons[name].representative_point().coords[0])

    def room_at(self, place_m: complex) -> str | None:
        return self._nearby(place_m).room

    def room_among(self, names: frozenset[str]) -> str | None:
        return next((room for room in self.rooms if room in names), None)

    def room_around(self, name: str) -> str | None:
        """The room that an area is, or lies in."""
        return self._room_of.get(name, name)

    def beyond(self, room: str) -> frozenset[str]:
        """The zones of someone in a room with no sensors."""
        return frozenset([room, self.home])

    def along(self, places_m: Iterable[complex], before: Iterable[str] = ()) -> frozenset[str]:
        """The zones of someone who has come that way. Near an edge, where they were decides."""
        parts = frozenset(before)
        room, is_new = self.room_among(parts), self.whole not in parts
        for nearby in map(self._nearby, places_m):
            parts = nearby.inside | (nearby.nearly & parts)
            room, is_new = nearby.room if is_new or room not in nearby.not_yet_left else room, False
        return parts.union([self.whole, self.home], [] if room is None else [room])

    def smallest(self, places_m: Iterable[complex]) -> str:
        """Of the zones of someone who has come that way."""
        names = self.along(places_m) - {self.whole}
        return next((name for name in self.polygons if name in names), self.whole)

    def hold(self, names: frozenset[str], place_m: complex) -> Hold:
        """The smallest area with a hold decides, unless one beside them has a longer."""
        own_s = next((each_s for name, each_s in self._holds_s.items() if name in names), None)
        hold = self._usual if own_s is None else Hold(own_s, is_stated=True)
        if self.whole not in names:
            return hold if hold.is_stated else Hold(_UNSENSED_HOLD_S, is_stated=False)
        room = self.room_among(names)
        beside = (name for name in self._nearby(place_m).beside if self._room_of[name] == room)
        longest_s = max((self._holds_s.get(name, 0) for name in beside), default=0)
        return Hold(longest_s, is_stated=True) if longest_s > hold.seconds else hold

    def _find_nearby(self, place_m: complex) -> _Nearby:
        if len(self.rooms) == 1 and not self._parts:
            return _Nearby(frozenset(), frozenset(), frozenset(), self.rooms[0], frozenset())
        # A track that turns beside a wall is smoothed on through it, and is published inside.
        inside_m = nearest_inside(self.polygons[self.whole], np.array([place_m.real, place_m.imag]))
        point = shapely.points(inside_m)
        door_m, *apart_m = shapely.distance(self._shapes, point).tolist()
        rooms_m = dict(zip(self.rooms, apart_m, strict=False))
        parts_m = list(zip(self._parts, apart_m[len(rooms_m) :], strict=True))
        kept_m = _HYSTERESIS_M / 2 if door_m < _THROUGH_DOOR_M else _THROUGH_WALL_M
        inside, nearly, beside = (
            frozenset(name for name, each_m in parts_m if each_m <= most_m)
            for most_m in (0, _HYSTERESIS_M, _BESIDE_M)
        )
        kept = frozenset(name for name, each_m in rooms_m.items() if each_m < kept_m)
        return _Nearby(inside, nearly, beside, min(rooms_m, key=rooms_m.__getitem__), kept)


def _free(name: str, taken: list[str]) -> str:
    return _free(f"whole {name}", taken) if name in taken else name
