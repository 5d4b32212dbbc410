"""A site in the rough: shapes for rooms, points for doors, and a number of sensors."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from footfall.arrays import Floats, Point
from footfall_drivers.errors import UsageError
from footfall_drivers.limits import MIN_SENSORS
from footfall_tools.setup.placement import regular_grid

_DOOR_WIDTH_M, _DOOR_DEPTH_M = 0.9, 0.3
_THICKEST_WALL_M = 0.5
_LONGEST_ROOM_NAME = 90  # its door is named after it, and a name may have 100
_SIZE = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*m?\s*[x×* ]\s*(\d+(?:[.,]\d+)?)\s*m?\s*", re.I)
_POINT = re.compile(r"\s*(-?\d+(?:\.\d+)?)\s*[, ]\s*(-?\d+(?:\.\d+)?)\s*")


@dataclass(frozen=True, slots=True)
class Sketch:
    outline: shapely.Polygon
    rooms: dict[str, shapely.Polygon]
    """Empty if it is one room."""

    def sensors_m(self, count: int) -> Floats:
        """Each room gets the least that it needs, and the larger ones the rest."""
        rooms = list(self.rooms.values()) or [self.outline]
        if count < MIN_SENSORS * len(rooms):
            raise UsageError(
                f"{len(rooms)} rooms need at least {MIN_SENSORS * len(rooms)} sensors, "
                f"not {count}. Four to a room is better."
            )
        shares = [count // len(rooms)] * len(rooms)
        for index in np.argsort([-room.area for room in rooms])[: count % len(rooms)]:
            shares[index] += 1
        return np.concatenate([regular_grid(*each) for each in zip(rooms, shares, strict=True)])

    def check_door(self, text: str) -> None:
        place_m, room = read_door(text)
        self.door_at(place_m)
        if room in self.rooms:
            raise UsageError(
                f"{room!r} is a room with sensors, so its door needs no name. Leave out ={room}."
            )

    def door_at(self, place_m: Point) -> tuple[shapely.Polygon, bool]:
        """Its zone, on the wall nearest that point, and whether that is an outer wall."""
        point = shapely.Point(place_m)
        rings = [room.exterior.coords for room in (self.outline, *self.rooms.values())]
        walls = [
            shapely.LineString(ring[i : i + 2]) for ring in rings for i in range(len(ring) - 1)
        ]
        wall = min(walls, key=point.distance)
        if wall.distance(point) > _THICKEST_WALL_M:
            raise UsageError(
                f"The door at x = {point.x:g}, y = {point.y:g} is {wall.distance(point):.1f} m "
                "from any wall. Give the middle of the doorway. An inner wall needs its rooms "
                "to be given first."
            )
        at_m = wall.project(point)
        ends = [wall.interpolate(max(at_m + way * _DOOR_WIDTH_M / 2, 0)) for way in (-1, 1)]
        opening = shapely.LineString(ends)
        if self.outline.exterior.distance(opening.centroid) < _DOOR_DEPTH_M / 2:
            return (opening.buffer(_DOOR_DEPTH_M, cap_style="flat") & self.outline).envelope, True
        return opening.buffer(_DOOR_DEPTH_M / 2, cap_style="flat"), False


def one_room(size: str) -> Sketch:
    return Sketch(shapely.box(0, 0, *read_size(size)), {})


def several_rooms(texts: list[str]) -> Sketch:
    """Each is NAME=SIZE@CORNER. Without a corner, it lies to the right of the one before."""
    rooms: dict[str, shapely.Polygon] = {}
    corner_m = (0.0, 0.0)
    for text in texts:
        name, _, place = (part.strip() for part in text.rpartition("="))
        if not name or name in rooms:
            raise UsageError(f"{text!r} needs a name of its own. Write it like hall=1.7x5@4.2,0.")
        size, _, corner = place.partition("@")
        (x, y), (width_m, length_m) = read_point(corner) if corner else corner_m, read_size(size)
        room, corner_m = shapely.box(x, y, x + width_m, y + length_m), (x + width_m, y)
        for other, taken in rooms.items():
            if room.intersection(taken).area > 0.01:
                raise UsageError(f"{name!r} overlaps {other!r}. Check their corners and sizes.")
        rooms[name] = room
    half_m = _THICKEST_WALL_M / 2
    whole = shapely.union_all([room.buffer(half_m, join_style="mitre") for room in rooms.values()])
    whole = whole.buffer(-half_m, join_style="mitre").simplify(1e-6)
    if not isinstance(whole, shapely.Polygon):
        raise UsageError("The rooms do not touch. Check their corners, or give each its own file.")
    return Sketch(shapely.Polygon(whole.exterior), rooms)


def read_size(text: str) -> Point:
    found = _SIZE.fullmatch(text)
    width_m, length_m = (float(n.replace(",", ".")) for n in found.groups()) if found else (0, 0)
    if not (width_m and length_m):
        raise UsageError(f"{text!r} is not a room size. Write it in metres, like 3.6x5.4.")
    return width_m, length_m


def read_door(text: str) -> tuple[Point, str | None]:
    """Its middle, and the room with no sensors that it leads to: X,Y or X,Y=NAME."""
    place, mark, room = (part.strip() for part in text.partition("="))
    if mark and not (room and len(room) <= _LONGEST_ROOM_NAME and room.isprintable()):
        raise UsageError(
            f"{text!r} needs a room's name after the =, of at most {_LONGEST_ROOM_NAME} letters. "
            "Write it like 5,4.6=bathroom."
        )
    return read_point(place), room or None


def read_point(text: str) -> Point:
    if (found := _POINT.fullmatch(text)) is None:
        raise UsageError(f"{text!r} is not a place. Write x and y in metres, like 1.2,0.")
    return float(found[1]), float(found[2])
