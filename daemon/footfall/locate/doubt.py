"""How far to trust a fused position: its radius, and whether it belongs outside the room."""

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.locate.floor import Floor
from footfall.locate.regression import LEAST_VARIANCE, line_sums, misfit

_OUTSIDE_RINGS = (0.25, 0.5, 1.0)  # in room sizes from the walls
_RING_POINTS = 36
_NEAR_WALL = 0.06  # an impact outside is drawn to within this many room sizes of a wall


def scarcity(sensors: float) -> float:
    """A fit has four unknowns, so with few sensors it hides the floor's quirks. From 1 to 2."""
    return 1 + 0.35 * min(max(7 - sensors, 0), 3)


class RadiusModel:
    """The posterior's spread, and allowances for errors that all features share.

    The factors make the radius hold about nine simulated steps in ten, on many floors.
    """

    def __init__(self, floor: Floor) -> None:
        self._size_m, self._corrections = floor.size_m, floor.corrections
        array = shapely.MultiPoint(floor.sensors_m).convex_hull
        inner = array.buffer(-0.05 * floor.size_m)
        self._array = array if inner.is_empty else inner

    def radius_m(
        self,
        position_m: Floats,
        deviation_m: Floats,
        misfit_m: float,
        sensors: float,
        stretch_doubt: float,
    ) -> float:
        size_m = self._size_m
        parts_m = [1.75 * np.hypot(*deviation_m), 1.2 * misfit_m / np.sqrt(sensors), 0.016 * size_m]
        parts_m = [scarcity(sensors) * part_m for part_m in parts_m]
        # Beyond the outermost sensors, moving further out hardly changes the differences.
        beyond_m = min(1.5 * self._array.distance(shapely.Point(position_m)), 0.05 * size_m)
        if self._corrections is None:
            parts_m += [beyond_m, stretch_doubt * size_m]
        else:
            unsurveyed_m = np.hypot(*(self._corrections.centres_m - position_m).T).min()
            parts_m += [0.4 * beyond_m, 0.25 * unsurveyed_m]
        return float(np.linalg.norm(parts_m))


class Surroundings:
    """Rings of spots well outside the room."""

    def __init__(self, room: shapely.Polygon, size_m: float) -> None:
        self._walls, self._near_m = room.exterior, _NEAR_WALL * size_m
        shares = np.arange(_RING_POINTS) / _RING_POINTS
        rings = [room.buffer(max(1.0, away * size_m)).exterior for away in _OUTSIDE_RINGS]
        spots = [shapely.line_interpolate_point(ring, shares, normalized=True) for ring in rings]
        self._spots_m = shapely.get_coordinates(np.concatenate(spots))

    def touches(self, position_m: Floats) -> bool:
        return bool(self._walls.distance(shapely.Point(position_m)) < self._near_m)

    def gain(
        self, floor: Floor, inside_m: Floats, values: Floats, weights: Floats, votes: Floats
    ) -> float:
        """How many times better the best spot outside fits than the best of `inside_m`."""
        ranges = floor.plain_ranges(np.concatenate([inside_m, self._spots_m]))
        sums = line_sums(ranges[None], values, weights)
        shares = misfit(sums, 0.0) / (sums[0] + 1e-18) + LEAST_VARIANCE
        logs = votes @ np.log(shares) / votes.sum()
        return float(np.exp(logs[: len(inside_m)].min() - logs[len(inside_m) :].min()))
