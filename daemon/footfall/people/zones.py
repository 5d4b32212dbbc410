"""Who is in the room, and in each area of it."""

import shapely

from footfall.config import Site
from footfall.messages import Zone
from footfall.people.walker import WALKING, Walker

_HYSTERESIS_M = 0.3


class Zones:
    def __init__(self, site: Site) -> None:
        areas = {zone.name: zone.polygon for zone in site.zones_of("area")}
        self._areas = {name: (area, area.buffer(_HYSTERESIS_M)) for name, area in areas.items()}
        self._room_name = "room"
        while self._room_name in areas:
            self._room_name = f"whole {self._room_name}"
        self.names = [self._room_name, *areas]
        self._reported: dict[str, tuple[int, str]] = {}

    def update(self, people: list[Walker], t: float, *, repeat: bool = False) -> list[Zone]:
        """The zones that have changed, or with `repeat` all of them."""
        for person in people:
            person.zones = {
                name
                for name, (area, surround) in self._areas.items()
                if shapely.intersects_xy(
                    surround if name in person.zones else area, *person.position_m
                )
            }
        messages = []
        for name in self.names:
            kind = "room" if name == self._room_name else "area"
            inside = [person for person in people if kind == "room" or name in person.zones]
            seen = not inside or any(person.state == WALKING for person in inside)
            count, basis = len(inside), "seen" if seen else "assumed"
            if repeat or self._reported.get(name) != (count, basis):
                self._reported[name] = (count, basis)
                messages.append(
                    Zone(t=t, name=name, kind=kind, occupied=count > 0, count=count, basis=basis)
                )
        return messages
