"""The places that a plate tries for a step, and how likely each is beforehand."""

import numpy as np
import shapely

from footfall.arrays import Floats

_CELL_M, _MOST_CELLS = 0.15, 2000  # a fifth of the shortest wave across joists
# The edges of the cells beyond the walls, as a slab runs on under them.
_OUTSIDE_M = np.array([0.2, 0.5, 0.9, 1.4, 2.0, 2.7])
_OUTSIDE_LOG_ODDS = -3.0  # of a step on a square metre there, against one inside
_AT_WALL_LOG_ODDS, _CLEAR_OF_WALL_M = 3.0, 0.8  # furniture stands there


class PlateGrid:
    """Those that are tried, on the sensed floor and around it: a grid that is finer inside."""

    def __init__(self, outline: shapely.Polygon, walls: shapely.Geometry) -> None:
        self.walls_m = np.reshape(outline.bounds, (2, 2)).T
        cell_m = max(_CELL_M, np.sqrt(outline.envelope.area / _MOST_CELLS))
        edges_m = [
            np.r_[low - _OUTSIDE_M[::-1], np.linspace(low, high, 2 + int((high - low) / cell_m))]
            for low, high in self.walls_m
        ]
        edges_m = [np.r_[each_m, each_m[-1] + _OUTSIDE_M] for each_m in edges_m]
        self.axes_m = [(each_m[1:] + each_m[:-1]) / 2 for each_m in edges_m]
        self.points_m = np.stack(np.meshgrid(*self.axes_m, indexing="ij"), -1).reshape(-1, 2)
        self.beyond_m = shapely.distance(outline, shapely.points(self.points_m))
        areas_m2 = np.outer(*map(np.diff, edges_m)).ravel()
        inside = wall_log_prior(walls, self.points_m)
        self._log_prior = np.log(areas_m2) + np.where(self.beyond_m > 0, _OUTSIDE_LOG_ODDS, inside)

    def log_prior(self, near_m: Floats, radius_m: float) -> Floats:
        """The fused method's place is a loose prior."""
        apart_m2 = np.square(self.points_m - near_m).sum(1)
        return np.asarray(self._log_prior - np.log1p(apart_m2 / radius_m**2), np.float32)


def wall_log_prior(walls: shapely.Geometry, points_m: Floats) -> Floats:
    """A log prior. People keep away from walls. Without it, the plan is drawn to fill the room."""
    away_m = shapely.distance(walls, shapely.points(points_m))
    return np.asarray(-_AT_WALL_LOG_ODDS * np.square(np.maximum(1 - away_m / _CLEAR_OF_WALL_M, 0)))
