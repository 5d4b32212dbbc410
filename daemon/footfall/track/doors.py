"""The ways in and out, as a walker meets them. Points are complex numbers, in metres."""

from dataclasses import dataclass
from math import hypot
from operator import itemgetter

import numpy as np
import shapely

from footfall.site.home import Door, Home, Room

# Steps beyond a wall are placed just inside it, where no heel falls.
_AT_WALL_M, _AT_WALL_PER_RADIUS = 0.15, 0.12
_MOST_AT_WALL = 0.2  # of the site's width, which may be a corridor's
_BEYOND_M = 1.6  # how far past a door zone someone is still on their way out
_NEXT_TO_M = 0.7  # so near a door, a step that is placed in the next room may be misplaced
_SEARCHED_M = 0.8  # past a door zone, for the wall that it stands for


@dataclass(frozen=True, slots=True)
class Doorway:
    threshold_m: complex
    outward: complex
    half_width_m: float
    depth_m: float
    """How far its zone reaches into the room."""
    room: Room

    @classmethod
    def of(cls, door: Door, home: Home) -> "Doorway":
        middle_m, outward = complex(*door.middle_m), complex(*door.across)
        corners_m = (np.array(door.polygon.exterior.coords) @ (1, 1j) - middle_m) / outward
        near_m, far_m = float(corners_m.real.min()), float(corners_m.real.max())
        ends_m = door.middle_m + np.outer((near_m, far_m + _SEARCHED_M), door.across)
        walls_m = shapely.get_coordinates(
            home.outline.exterior.intersection(shapely.LineString(ends_m))
        )
        out_m = float(min((walls_m - door.middle_m) @ door.across, default=0.0))
        half_width_m = float(np.abs(corners_m.imag).max())
        room = home.room_at(tuple(door.side_m(-1).tolist()))
        return cls(middle_m + out_m * outward, outward, half_width_m, out_m - near_m, room)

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
        self._home, self._exits = home, [Doorway.of(door, home) for door in home.exits]
        self._walls = home.outline.exterior
        self._most_at_wall_m = _MOST_AT_WALL * 2 * home.outline.area / self._walls.length

    def is_at_wall(self, place_m: complex, radius_m: float) -> bool:
        near_m = min(_AT_WALL_M + _AT_WALL_PER_RADIUS * radius_m, self._most_at_wall_m)
        return bool(self._walls.distance(shapely.Point(place_m.real, place_m.imag)) < near_m)

    def nearest(self, place_m: complex) -> tuple[Doorway, float] | None:
        """The nearest way out of the room that the place is in, and how far that is."""
        room = self._home.room_at((place_m.real, place_m.imag))
        near = [(doorway, doorway.distance_m(place_m)) for doorway in self._exits]
        near = [each for each in near if each[0].room is room or each[1] < _NEXT_TO_M]
        return min(near, key=itemgetter(1), default=None)
