"""Reads a site's zones as a home: its rooms, the doors between them, and the ways out."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from footfall.arrays import Floats, Indices, Point
from footfall.site.settings import Site, ZoneSetting
from footfall_drivers.limits import MIN_SENSORS

_BEYOND_DOOR_M = 0.35  # from a door zone's edge, which clears a wall that it does not cover
_JAMB_M = 0.1  # a door zone may be drawn just short of its wall
_SQUARISH = 0.67  # short side over long; then the zone does not say which way it faces
_NESTED_SHARE = 0.5  # an area that lies this much in a larger one is furniture, and no room
_TILED_SHARE = 0.85  # of the outline; the walls between rooms take the rest


@dataclass(frozen=True, slots=True)
class Room:
    name: str | None
    """Of its area. None for what the named rooms leave of the outline."""
    polygon: shapely.Geometry


@dataclass(frozen=True, slots=True)
class Door:
    name: str
    polygon: shapely.Polygon
    across: Floats
    """The way through it, as a unit vector: outwards, or from the first room to the second."""
    sides: tuple[str | None, str | None] | None = None
    """The names of the rooms that it joins. None if it is a way out."""
    leads_to: str | None = None
    """The room with no sensors that a way out opens into."""

    @property
    def middle_m(self) -> Floats:
        return np.array(self.polygon.centroid.coords[0])

    def side_m(self, way: int) -> Floats:
        """A spot just beyond it (1), or just before it (-1)."""
        corners_m = np.array(self.polygon.exterior.coords) - self.middle_m
        reach_m = float((way * corners_m @ self.across).max()) + _BEYOND_DOOR_M
        return self.middle_m + way * reach_m * self.across


class Home:
    """A site without inner doors, whose areas do not fill it either, is one room."""

    def __init__(self, site: Site) -> None:
        self.outline, self._sensors_m = site.room.polygon, site.sensors_m
        areas = sorted(site.zones_of("area"), key=lambda zone: -zone.polygon.area)
        ignored = [zone.polygon for zone in site.zones_of("ignore")]
        doors = [
            replace(_read_door(zone, self.outline, areas, ignored), leads_to=zone.leads_to)
            for zone in site.zones_of("door")
        ]
        self.exits = [door for door in doors if door.sides is None]
        self.inner_doors = [door for door in doors if door.sides is not None]
        self.rooms = _rooms(self.outline, areas, self.inner_doors)

    @property
    def walls(self) -> shapely.Geometry:
        """Where nobody steps: the outline and the sides of the rooms, but for the doors."""
        rooms = [room.polygon.boundary for room in self.rooms] if self.inner_doors else []
        doors = [door.polygon.buffer(_JAMB_M) for door in (*self.exits, *self.inner_doors)]
        walls = shapely.union_all([self.outline.boundary, *rooms])
        return walls.difference(shapely.union_all(doors)) or walls

    def room_at(self, point_m: Point) -> Room:
        """The one that holds the point, or else the nearest."""
        return self.rooms[self._nearest(point_m)]

    @property
    def sensor_rooms(self) -> Indices:
        """The index of each sensor's room."""
        return np.array([self._nearest(spot_m) for spot_m in self._sensors_m.tolist()])

    def _nearest(self, point_m: Point) -> int:
        if len(self.rooms) == 1:
            return 0
        polygons = [room.polygon for room in self.rooms]
        return int(shapely.distance(polygons, shapely.Point(point_m)).argmin())

    def problems(self) -> list[str]:
        if len(self.rooms) == 1:
            return []
        found, reached = [], self._reachable()
        counts = np.bincount(self.sensor_rooms, minlength=len(self.rooms))
        for room, count in zip(self.rooms, counts.tolist(), strict=True):
            name = "The floor outside the areas" if room.name is None else f"Room {room.name!r}"
            if room.name not in reached and (self.exits or self.inner_doors):
                found.append(
                    f"{name} cannot be reached: no door leads to it from the way in. "
                    "Draw a door zone across its doorway, or along its open side."
                )
            if count < MIN_SENSORS:
                found.append(
                    f"{name} has too few sensors: {count} of the {MIN_SENSORS} that it needs. "
                    "Add some, unless it shares a slab with rooms whose sensors surround it."
                )
        return found

    def _reachable(self) -> set[str | None]:
        starts_m = [tuple(door.side_m(-1).tolist()) for door in self.exits]
        reached = {self.room_at(start_m).name for start_m in starts_m} or {self.rooms[0].name}
        joins = [set(door.sides or ()) for door in self.inner_doors]
        for _ in joins:
            reached = reached.union(*(join for join in joins if join & reached))
        return reached


def _read_door(
    zone: ZoneSetting,
    outline: shapely.Polygon,
    areas: list[ZoneSetting],
    ignored: list[shapely.Polygon],
) -> Door:
    """One that neither joins rooms nor lies on the outline is a way out too, as stairs are."""
    facings = [Door(zone.name, zone.polygon, across) for across in _ways_through(zone.polygon)]
    joining = [
        Door(zone.name, door.polygon, door.across, _areas_either_side(door, areas))
        for door in facings
        if all(shapely.contains_xy(outline, *door.side_m(way)) for way in (-1, 1))
    ]
    joining = [] if zone.leads_to else joining
    for door in joining:
        if door.sides and all(door.sides):
            return door
    leading_out = [door for door in facings if not shapely.contains_xy(outline, *door.side_m(1))]
    if leading_out:
        walls = outline.exterior
        return max(leading_out, key=lambda door: walls.distance(shapely.Point(door.side_m(1))))
    for door in joining:
        if door.sides and any(door.sides):
            return door
    away_m = facings[0].middle_m - outline.centroid.coords[0]
    # A staircase is drawn as an ignored zone, and may lie towards the middle of the house.
    to_stairs = [door for door in facings if shapely.intersects_xy(ignored, *door.side_m(1)).any()]
    return max(to_stairs or facings, key=lambda door: float(door.across @ away_m))


def _ways_through(door: shapely.Polygon) -> list[Floats]:
    corners_m = np.array(door.exterior.coords)
    along_m = max((b - a for a, b in pairwise(corners_m)), key=lambda side_m: side_m @ side_m)
    along = along_m / np.hypot(*along_m)
    ways = [along[::-1] * (-1, 1)]
    if door.area > _SQUARISH * (along_m @ along_m):
        ways.append(along)
    return [sign * way for way in ways for sign in (1, -1)]


def _areas_either_side(door: Door, areas: list[ZoneSetting]) -> tuple[str | None, str | None]:
    """The largest that holds the one side and not the other."""
    before, beyond = (
        [area.name for area in areas if shapely.intersects_xy(area.polygon, *door.side_m(way))]
        for way in (-1, 1)
    )
    return (
        next((name for name in before if name not in beyond), None),
        next((name for name in beyond if name not in before), None),
    )


def _rooms(outline: shapely.Polygon, areas: list[ZoneSetting], doors: list[Door]) -> list[Room]:
    joined = {name for door in doors for name in door.sides or ()}
    rooms = [Room(area.name, area.polygon) for area in areas if area.name in joined]
    if None in joined:
        rest = outline.difference(shapely.union_all([room.polygon for room in rooms]))
        return [*rooms, Room(None, rest)]
    for area in areas:
        taken = shapely.union_all([room.polygon for room in rooms])
        if area.polygon.intersection(taken).area < _NESTED_SHARE * area.polygon.area:
            rooms.append(Room(area.name, area.polygon))
    covered = shapely.union_all([room.polygon for room in rooms]).intersection(outline)
    if doors or (len(rooms) > 1 and covered.area > _TILED_SHARE * outline.area):
        return rooms
    return [Room(None, outline)]
