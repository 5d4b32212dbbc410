"""Sensors that hear a step together: all of a site's, or those of rooms that share a screed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import shapely

from footfall.arrays import Flags, Floats, Indices
from footfall.locate.evidence import TRUST
from footfall.locate.plate_grid import wall_log_prior
from footfall.locate.propagation import Propagation
from footfall.site.geometry import grid_in

_GRID_POINTS = 400
_OUTSIDE_RINGS = (0.25, 0.5, 1.0)  # in room sizes from the walls
_RING_POINTS = 36
_YOUNG_STEPS = 48  # after so many, further steps hardly change what is known of the waves
_HULL_INSET = 0.05  # in room sizes; positions grow less sure just before the outermost sensors


@dataclass(frozen=True, slots=True)
class Sample:
    """What one step shows of the waves. Slopes are in feature units per range, variances in range².

    Both are NaN for a feature that had no evidence.
    """

    slopes: Floats
    variances: Floats
    values: Floats
    weights: Floats


@dataclass(frozen=True, slots=True)
class SlopePriors:
    """How steeply each feature usually grows with range."""

    slopes: Floats
    scatter: Floats
    """Of the slopes, relative."""
    variances: Floats
    known: Flags
    """Which features have been seen often enough. The others' entries are 1."""


class Grid:
    """The places that are tried for a step."""

    def __init__(self, outline: shapely.Polygon, propagation: Propagation) -> None:
        shapely.prepare(outline)
        self.outline, self.walls, size_m = outline, outline.exterior, propagation.size_m
        self.points_m = grid_in(outline, _GRID_POINTS)
        self.cell_m = float(np.sqrt(outline.area / len(self.points_m)))
        self.log_prior = wall_log_prior(self.walls, self.points_m)
        shares = np.arange(_RING_POINTS) / _RING_POINTS
        rings = [outline.buffer(max(1.0, away * size_m)).exterior for away in _OUTSIDE_RINGS]
        spots = [shapely.line_interpolate_point(ring, shares, normalized=True) for ring in rings]
        self.outside_m = shapely.get_coordinates(np.concatenate(spots))
        hull = shapely.MultiPoint(propagation.sensors_m).convex_hull
        inner = hull.buffer(-_HULL_INSET * size_m)
        self.amid_sensors = hull if inner.is_empty else inner


@dataclass(frozen=True, slots=True, eq=False)
class Subarray:
    """With all that is known of the floor under it."""

    grid: Grid
    propagation: Propagation
    ranges: Floats
    """Of the grid's points, shaped (feature or 1, point, sensor)."""
    spread: float
    """Of the ranges at one point, as a usual deviation."""
    sensors: Indices | None = None
    """Which of the site's they are. None for all."""
    is_surveyed: bool = False
    priors: SlopePriors | None = None
    samples: Mapping[tuple[int, ...], Sample] = field(default_factory=dict)
    """The latest step's, in each cell of the floor."""
    steps: int = 0
    """How many it has learnt from."""
    misfits_m: tuple[float, ...] = ()
    """Of the latest of those."""

    @classmethod
    def of(
        cls,
        outline: shapely.Polygon,
        propagation: Propagation,
        sensors: Indices | None = None,
        *,
        is_surveyed: bool = False,
    ) -> Self:
        grid = Grid(outline, propagation)
        return cls(grid, propagation, *_ranges(grid, propagation), sensors, is_surveyed)

    def with_propagation(self, propagation: Propagation) -> Self:
        ranges, spread = _ranges(self.grid, propagation)
        return replace(self, propagation=propagation, ranges=ranges, spread=spread)

    @property
    def is_young(self) -> bool:
        return self.steps < _YOUNG_STEPS

    @property
    def learns_anisotropy(self) -> bool:
        """Four sensors fit any equally well."""
        return not self.is_surveyed and len(self.propagation.sensors_m) > 4


def _ranges(grid: Grid, propagation: Propagation) -> tuple[Floats, float]:
    ranges = propagation.ranges(grid.points_m, len(TRUST))
    return ranges, float(ranges[0].std(1).mean())
