"""Whether a walker whose steps have ceased went out, or only stopped."""

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.config import Site
from footfall.people.walker import Point, Walker, place

_MARGIN_M = 0.15
_ENTRANCE_M = 0.8
_UNHEARD_STRIDES = 1.25  # the step past the threshold is often not located


class Doors:
    def __init__(self, site: Site) -> None:
        self._room = site.room.polygon
        outlines = [zone.polygon for zone in site.zones_of("door")]
        self._doors = [outline.buffer(_MARGIN_M) for outline in outlines]
        self._outwards = [self._outward(outline) for outline in outlines]

    def _outward(self, door: shapely.Polygon) -> Floats:
        away = np.subtract(door.centroid.coords[0], self._room.centroid.coords[0])
        corners = np.array(door.exterior.coords)
        along = max(np.diff(corners, axis=0), key=lambda side: float(np.hypot(*side)))
        across = np.array([-along[1], along[0]]) / np.hypot(*along)
        if door.area > 0.67 * (along @ along):  # too square to say which way it faces
            across = away / (np.hypot(*away) + 1e-9)
        outward: Floats = across if across @ away >= 0 else -across
        return outward

    def is_entrance(self, point_m: Point) -> bool:
        """Whether someone could first be heard here. With no doors drawn, any wall will do."""
        point = shapely.Point(point_m)
        return any(
            way.distance(point) < _ENTRANCE_M for way in self._doors or [self._room.exterior]
        )

    def follow(self, walker: Walker, previous_m: Point) -> None:
        """Test the whole stride, which can jump a thin door."""
        for index, door in enumerate(self._doors):
            if door.intersects(shapely.LineString([previous_m, walker.position_m])):
                walker.crossed_door = index

    def has_left(self, walker: Walker) -> bool:
        heading = walker.heading_m()
        if heading is None:
            return False
        here = np.array(place(walker.steps[-1]))
        ahead = here + _UNHEARD_STRIDES * np.array(heading)
        for index, (door, outward) in enumerate(zip(self._doors, self._outwards, strict=True)):
            if shapely.intersects_xy(door, *here) and outward @ heading > -0.3 * walker.stride_m:
                return True
            outer_edge = (np.array(door.exterior.coords) @ outward).max()
            if walker.crossed_door == index and here @ outward > outer_edge:
                return True
            stride = shapely.LineString([here, ahead])
            if door.intersects(stride) and not shapely.contains_xy(self._room, *ahead):
                return True
        return False
