"""The doors, as a walker meets them. Points are complex numbers, in metres."""

from dataclasses import dataclass
from math import exp, hypot, inf

import numpy as np
import shapely

from footfall.site.home import Door, Home
from footfall.site.settings import Site

_BEYOND_M = 1.6  # how far past a door zone someone is still on their way out
_DOORWAY_M, _DOORWAY_ERRORS = 0.9, 3.0  # about the swing of a door, and what is placed amiss
_AIM_M = 0.5  # beyond the threshold
_SEARCHED_M = 0.8  # past a door zone, for the wall that it stands for


@dataclass(frozen=True, slots=True, eq=False)
class Doorway:
    """One way through a door."""

    name: str
    threshold_m: complex
    outward: complex
    half_width_m: float
    room: str | None
    """The one that it leads out of."""
    is_inner: bool
    leads_to: str | None
    """The next room, sensed or not. None for a way out of the home."""

    @property
    def leads_out(self) -> bool:
        return not self.is_inner and self.leads_to is None

    def distance_m(self, place_m: complex) -> float:
        """From the opening, or from the way that leads on beyond it."""
        turned_m = (place_m - self.threshold_m) / self.outward
        along_m = max(-turned_m.real, turned_m.real - _BEYOND_M, 0)
        return hypot(along_m, max(abs(turned_m.imag) - self.half_width_m, 0))

    def way_m(self, place_m: complex) -> complex:
        """From there through the opening, or straight on from beyond it."""
        is_beyond = ((place_m - self.threshold_m) / self.outward).real > 0
        return self.outward if is_beyond else self.threshold_m + _AIM_M * self.outward - place_m


class Doors:
    def __init__(self, site: Site) -> None:
        home = Home(site)
        self.exits = [_way_out(door, home) for door in home.exits]
        self.inner = [_inner(door, way) for door in home.inner_doors for way in (1, -1)]
        self._ignored = site.ignored

    def in_doorway(self, place_m: complex, variance_m2: float) -> float:
        """From 1 on the threshold of a way out, to 0 where someone might settle."""
        away_m = min((door.distance_m(place_m) for door in self.exits), default=inf)
        return exp(-(away_m**2) / (_DOORWAY_M**2 + _DOORWAY_ERRORS**2 * variance_m2))

    def audible_m(self, doorway: Doorway, place_m: complex) -> float:
        """Of the way from there to the door, the part on which steps would be heard."""
        away_m = doorway.distance_m(place_m)
        if self._ignored.is_empty:
            return away_m
        way = shapely.LineString([(end.real, end.imag) for end in (place_m, doorway.threshold_m)])
        return max(away_m - float(way.intersection(self._ignored).length), 0.0)


def _corners_m(door: Door) -> tuple[float, float, float]:
    """From its middle: how far its zone reaches inwards, outwards, and to either side."""
    corners_m = (np.array(door.polygon.exterior.coords) - door.middle_m) @ (1, 1j)
    turned_m = corners_m / complex(*door.across)
    return turned_m.real.min(), turned_m.real.max(), float(np.abs(turned_m.imag).max())


def _way_out(door: Door, home: Home) -> Doorway:
    near_m, far_m, half_width_m = _corners_m(door)
    ends_m = door.middle_m + np.outer((near_m, far_m + _SEARCHED_M), door.across)
    walls = home.outline.exterior.intersection(shapely.LineString(ends_m))
    out_m = min((shapely.get_coordinates(walls) - door.middle_m) @ door.across, default=0.0)
    threshold_m = complex(*(door.middle_m + out_m * door.across))
    room = home.room_at(tuple(door.side_m(-1).tolist())).name
    return Doorway(
        door.name, threshold_m, complex(*door.across), half_width_m, room, False, door.leads_to
    )


def _inner(door: Door, way: int) -> Doorway:
    assert door.sides is not None
    room, next_room = door.sides[::way]
    threshold_m, outward = complex(*door.middle_m), way * complex(*door.across)
    return Doorway(door.name, threshold_m, outward, _corners_m(door)[2], room, True, next_room)
