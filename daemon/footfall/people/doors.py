"""The ways in and out, as a walker meets them. Points are complex numbers, in metres."""

from dataclasses import dataclass
from math import hypot

import numpy as np
import shapely

from footfall.home import Door, Home

# Steps beyond a wall are placed just inside it, where no heel falls.
_AT_WALL_M, _AT_WALL_PER_RADIUS = 0.15, 0.12
_MOST_AT_WALL = 0.2  # of the site's width, which may be a corridor's
_BEYOND_M = 1.6  # how far past a door zone someone is still on their way out
_SEARCHED_M = 0.8  # past a door zone, for the wall that it stands for


@dataclass(frozen=True, slots=True)
class Doorway:
    threshold_m: complex
    outward: complex
    half_width_m: float
    depth_m: float
    """How far its zone reaches into the room."""

    @classmethod
    def of(cls, door: Door, outline: shapely.Polygon) -> "Doorway":
        middle_m, outward = complex(*door.middle_m), complex(*door.across)
        corners_m = (np.array(door.polygon.exterior.coords) @ (1, 1j) - middle_m) / outward
        near_m, far_m = float(corners_m.real.min()), float(corners_m.real.max())
        ends_m = door.middle_m + np.outer((near_m, far_m + _SEARCHED_M), door.across)
        walls_m = shapely.get_coordinates(outline.exterior.intersection(shapely.LineString(ends_m)))
        out_m = float(min((walls_m - door.middle_m) @ door.across, default=0.0))
        half_width_m = float(np.abs(corners_m.imag).max())
        return cls(middle_m + out_m * outward, outward, half_width_m, out_m - near_m)

    def local(self, place_m: complex) -> complex:
        """The real part is how far out, and the imaginary how far to one side of the opening."""
        turned_m = (place_m - self.threshold_m) / self.outward
        return complex(turned_m.real, max(abs(turned_m.imag) - self.half_width_m, 0))

    def distance_m(self, place_m: complex) -> float:
        """From the opening, or from the way that leads on beyond it."""
        local_m = self.local(place_m)
        return hypot(max(-local_m.real, local_m.real - _BEYOND_M, 0), local_m.imag)


class Doors:
    def __init__(self, home: Home) -> None:
        self.exits = [Doorway.of(door, home.outline) for door in home.exits]
        self._walls = home.outline.exterior
        self._most_at_wall_m = _MOST_AT_WALL * 2 * home.outline.area / self._walls.length

    def is_at_wall(self, place_m: complex, radius_m: float) -> bool:
        near_m = min(_AT_WALL_M + _AT_WALL_PER_RADIUS * radius_m, self._most_at_wall_m)
        return bool(self._walls.distance(shapely.Point(place_m.real, place_m.imag)) < near_m)

    def nearest(self, place_m: complex) -> Doorway | None:
        return min(self.exits, key=lambda doorway: doorway.distance_m(place_m), default=None)
