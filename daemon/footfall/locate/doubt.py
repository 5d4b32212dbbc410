"""How far to trust a fused position: its radius, and whether it belongs outside the room."""

from collections import deque
from math import dist, hypot, sqrt
from statistics import median

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.locate.evenness import Evenness
from footfall.locate.floor import Floor
from footfall.locate.regression import LEAST_VARIANCE, line_sums, misfit
from footfall.locate.solution import Solution
from footfall_drivers.limits import MIN_SENSORS

_OUTSIDE_RINGS = (0.25, 0.5, 1.0)  # in room sizes from the walls
_RING_POINTS = 36
_NEAR_WALL = 0.06  # an impact outside is drawn to within this many room sizes of a wall
_ENOUGH_SENSORS = 7  # a fit has four unknowns, so with fewer it hides the floor's quirks

# Fitted so that the radius holds nine steps in ten on each of a hundred simulated floors, walks
# and rates. The first group gives one fit's own spread, which a calibration rescales.
_PER_DEVIATION, _PER_MISFIT, _PER_SIZE = 1.75, 1.2, 0.016
_PER_MISSING_SENSOR = 0.35
_PER_BEYOND, _MOST_BEYOND = 1.5, 0.05
_SURVEYED_BEYOND, _PER_UNSURVEYED = 0.4, 0.25
# The second adds what all steps on an unknown floor share, which no one fit can show.
_SPREAD_SHARE = 0.35
_PER_USUAL_MISFIT, _USUAL_SIZE_M = 2.6, 4.5
_SCALE_PER_MISFIT, _SCALE_PER_MISSING = 1.3, 0.115
_SKEW_PER_STRETCH, _SKEW_PER_MISSING = 0.26, 0.6
_UNLEARNT_SKEW, _STEPS_TO_LEARN = 0.07, 10
_UNWALKED_SIZES, _UNWALKED_PER_MISSING = 0.038, 0.5
_RADIUS_M_HZ = 60.0  # over the rate: picks are good to a fraction of a sample
_REMEMBERED_MISFITS = 30


def missing_sensors(sensors: float) -> float:
    return min(max(_ENOUGH_SENSORS - sensors, 0), _ENOUGH_SENSORS - MIN_SENSORS - 1)


def rate_radius_m(rate_hz: float | None) -> float:
    return _RADIUS_M_HZ / rate_hz if rate_hz else 0.0


def scale_doubt(sensors: float) -> float:
    """No wave speed is assumed, so with few sensors the plan may be drawn too large or small."""
    return _SCALE_PER_MISSING * missing_sensors(sensors)


def scarcity(sensors: float) -> float:
    """From 1 with enough sensors, to 2 with four."""
    return 1 + _PER_MISSING_SENSOR * missing_sensors(sensors)


class RadiusModel:
    """The posterior's spread, and allowances for errors that all features share."""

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
        parts_m = [
            _PER_DEVIATION * hypot(*deviation_m),
            _PER_MISFIT * misfit_m / sqrt(sensors),
            _PER_SIZE * size_m,
        ]
        parts_m = [scarcity(sensors) * part_m for part_m in parts_m]
        # Beyond the outermost sensors, moving further out hardly changes the differences.
        beyond_m = min(
            _PER_BEYOND * self._array.distance(shapely.Point(position_m)), _MOST_BEYOND * size_m
        )
        if self._corrections is None:
            parts_m += [beyond_m, stretch_doubt * size_m]
        else:
            unsurveyed_m = np.hypot(*(self._corrections.centres_m - position_m).T).min()
            parts_m += [_SURVEYED_BEYOND * beyond_m, _PER_UNSURVEYED * unsurveyed_m]
        return hypot(*parts_m)


class UnknownFloor:
    """Widens a fit's radius by what has been seen of a floor that nobody has surveyed."""

    def __init__(self, floor: Floor) -> None:
        self._size_m, self._middle_m = floor.size_m, floor.sensors_m.mean(0).tolist()
        self._misfits_m: deque[float] = deque(maxlen=_REMEMBERED_MISFITS)
        self._seen = 0

    def learn(self, solution: Solution) -> None:
        self._misfits_m.append(solution.clear_misfit_m)
        self._seen += 1

    def radius_m(self, solution: Solution, evenness: Evenness) -> float:
        misfit_m, size_m = median([*self._misfits_m, solution.clear_misfit_m]), self._size_m
        missing = missing_sensors(solution.sensors)
        scale = scale_doubt(solution.sensors) + _SCALE_PER_MISFIT * misfit_m / size_m
        # It may be drawn longer one way, until the stretch is learnt, and if that is mislearnt.
        skew = (_SKEW_PER_STRETCH + _SKEW_PER_MISSING * missing) * solution.stretch
        skew += _UNLEARNT_SKEW / (1 + (self._seen + 1) / _STEPS_TO_LEARN)
        return hypot(
            _SPREAD_SHARE * solution.radius_m,
            _PER_USUAL_MISFIT * misfit_m * sqrt(_USUAL_SIZE_M / size_m),
            hypot(scale, skew) * dist(solution.position_m.tolist(), self._middle_m),
            evenness.radius_m(_UNWALKED_SIZES * size_m * (1 + _UNWALKED_PER_MISSING * missing)),
        )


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
