"""How far each sensor is from a point, as the waves feel it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from footfall.arrays import Floats

USUAL_EXPONENT = 1.1  # the paper's perceived speed falls with distance; its limit is 4/3


@dataclass(frozen=True, slots=True)
class Corrections:
    """A smooth map per feature and sensor, as a sum of Gaussian bumps."""

    centres_m: Floats
    width_m: float
    heights: Floats
    """Shaped (feature, centre, sensor)."""

    def bumps(self, points_m: Floats) -> Floats:
        squares_m2 = np.square(points_m[:, None] - self.centres_m).sum(-1)
        bumps: Floats = np.exp(squares_m2 / (-2 * self.width_m**2))
        return bumps


@dataclass(frozen=True, slots=True)
class Propagation:
    sensors_m: Floats
    size_m: float
    """The root of the room's area, which is the unit of ranges."""
    anisotropy: tuple[float, float] = (0.0, 0.0)
    """Log ratio of slowness along x to that along y, and likewise for the two diagonals."""
    exponent: float = USUAL_EXPONENT
    corrections: Corrections | None = None

    @classmethod
    def plain(cls, sensors_m: Floats, outline: shapely.Polygon) -> Self:
        """For a floor of which nothing is known."""
        return cls(sensors_m, float(np.sqrt(outline.area)))

    def plain_ranges(self, points_m: Floats) -> Floats:
        """Shaped (point, sensor)."""
        x = (points_m[:, :1] - self.sensors_m[:, 0]) / self.size_m
        y = (points_m[:, 1:] - self.sensors_m[:, 1]) / self.size_m
        along, across = self.anisotropy
        amount = np.hypot(along, across) + 1e-12
        even, odd = np.cosh(amount), np.sinh(amount) / amount
        squares = ((even + odd * along) * x + 2 * odd * across * y) * x
        squares += (even - odd * along) * y * y
        ranges: Floats = (squares + 1e-6) ** (self.exponent / 2)
        return ranges

    def ranges(self, points_m: Floats, features: int) -> Floats:
        """Shaped (feature, point, sensor); the first axis is 1 long without corrections."""
        ranges = self.plain_ranges(points_m)[None]
        if self.corrections is None:
            return ranges
        return ranges + self.corrections.bumps(points_m) @ self.corrections.heights[:features]
