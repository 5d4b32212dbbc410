"""Who is in the site, and in each room and area of it."""

from collections.abc import Iterable

import shapely

from footfall.arrays import Point
from footfall.messages import Zone
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall.track.person import WALKING, Person

_HYSTERESIS_M = 0.3
_THROUGH_DOOR_M = 0.6  # from its zone; elsewhere, a step just past a wall is a step misplaced
_THROUGH_WALL_M = 0.5


class Zones:
    def __init__(self, site: Site) -> None:
        self._home = home = Home(site)
        self._rooms = {room.name: room for room in home.rooms}
        areas = {zone.name: zone.polygon for zone in site.zones_of("area")}
        self._areas = {
            name: (area, area.buffer(_HYSTERESIS_M))
            for name, area in areas.items()
            if name not in self._rooms
        }
        by_size = sorted(site.zones_of("area"), key=lambda zone: zone.polygon.area)
        self._holds_s = {zone.name: zone.hold_s for zone in by_size if zone.hold_s is not None}
        self._usual_hold_s = site.people.hold_s
        self._doors = shapely.union_all([door.polygon for door in home.inner_doors])
        self.whole = "room"
        while self.whole in areas:
            self.whole = f"whole {self.whole}"
        self.names = [self.whole, *areas]
        self._reported: dict[str, tuple[int, str]] = {}
        # By id. They are worked out again only once the person has moved.
        self._zones: dict[int, tuple[Point | None, frozenset[str]]] = {}

    def of(self, person: Person) -> frozenset[str]:
        """The names of the areas that they were in at the last update."""
        return self._zones[person.id][1] if person.id in self._zones else frozenset()

    def hold_s(self, person: Person) -> float:
        """For how long they stay counted once they stop. The smallest area with a hold decides."""
        holds_s = (hold_s for name, hold_s in self._holds_s.items() if name in self.of(person))
        return next(holds_s, self._usual_hold_s)

    def restore(self, person: Person, names: Iterable[str]) -> None:
        """Near an edge, where someone is depends on where they were."""
        self._zones[person.id] = None, frozenset(names)

    def update(self, people: list[Person], t: float, *, repeat: bool = False) -> list[Zone]:
        """The zones that have changed, or with `repeat` all of them."""
        self._zones = {person.id: (person.position_m, self._around(person)) for person in people}
        messages = []
        for name in self.names:
            kind = "room" if name == self.whole else "area"
            inside = [person for person in people if kind == "room" or name in self.of(person)]
            seen = not inside or any(person.state == WALKING for person in inside)
            count, basis = len(inside), "seen" if seen else "assumed"
            if repeat or self._reported.get(name) != (count, basis):
                self._reported[name] = (count, basis)
                messages.append(
                    Zone(t=t, name=name, kind=kind, occupied=count > 0, count=count, basis=basis)
                )
        return messages

    def _around(self, person: Person) -> frozenset[str]:
        position_m, before = self._zones.get(person.id, (None, frozenset()))
        if position_m == person.position_m:
            return before
        inside = (
            name
            for name, (area, surround) in self._areas.items()
            if shapely.intersects_xy(surround if name in before else area, *person.position_m)
        )
        return frozenset(inside) | self._room_of(person)

    def _room_of(self, person: Person) -> set[str]:
        """One at a time. It changes readily by a door, and elsewhere only well past the wall."""
        if len(self._rooms) == 1:
            return set()
        room, place = self._home.room_at(person.position_m), shapely.Point(person.position_m)
        names = (name for name in self.of(person) if name in self._rooms)
        before = self._rooms.get(next(names, None), room)
        by_door = self._doors.distance(place) < _THROUGH_DOOR_M
        if before.polygon.distance(place) < (_HYSTERESIS_M / 2 if by_door else _THROUGH_WALL_M):
            room = before
        return set() if room.name is None else {room.name}
