"""The fused method: a fit that assumes no wave speed. docs/method.md explains it."""

from dataclasses import dataclass

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.geometry import grid_in
from footfall.locate.doubt import RadiusModel, Surroundings, scarcity
from footfall.locate.evidence import IS_TIME, TRUST, Evidence, gather
from footfall.locate.floor import Floor
from footfall.locate.learning import Learner, Lesson
from footfall.locate.regression import (
    LEAST_VARIANCE,
    TAIL_DEGREES,
    fit_line,
    line_sums,
    misfit,
    robust_log_likelihood,
)

_GRID_POINTS = 400
_ZOOM = np.stack(np.meshgrid(*[np.linspace(-1, 1, 13)] * 2), -1).reshape(-1, 2)


@dataclass(frozen=True, slots=True)
class Solution:
    position_m: Floats
    radius_m: float
    unexplained: float
    """The share of the measures' variance that the position leaves."""
    outside_gain: float
    """How many times better the best spot well outside the room fits."""
    lesson: Lesson


class FusedFit:
    def __init__(self, room: shapely.Polygon, floor: Floor, *, surveyed: bool = False) -> None:
        self._room = room
        self._surveyed = surveyed
        # Four sensors fit any stretch equally well.
        self._learn_stretch = not surveyed and len(floor.sensors_m) > 4
        shapely.prepare(room)
        self._grid_m = grid_in(room, _GRID_POINTS)
        self._cell_m = float(np.sqrt(room.area / len(self._grid_m)))
        self._radii, self._surroundings = RadiusModel(floor), Surroundings(room, floor.size_m)
        self._learner = Learner(floor.size_m)
        self._use(floor)

    def _use(self, floor: Floor) -> None:
        self.floor = floor
        self._grid_ranges = floor.ranges(self._grid_m, np.arange(len(TRUST)))
        self._spread = float(self._grid_ranges[0].std(1).mean())

    def learn(self, solution: Solution) -> None:
        if len(solution.lesson.slopes) == 1:
            return  # one outlier-ridden time per sensor teaches more harm than good
        if self._learner.add(solution.lesson) and not self._surveyed:
            floor = self._learner.refit(self.floor, self._grid_m, self._spread, self._learn_stretch)
            if floor is not self.floor:
                self._use(floor)

    def solve(self, impact: Impact) -> Solution:
        evidence = gather(impact)
        rows, counts, weights = evidence.features, evidence.counts, evidence.weights
        least = LEAST_VARIANCE * self._spread**2
        slopes, stiffness = self._expected_slopes(evidence, least)
        values = evidence.values / slopes[:, None]
        votes = TRUST[rows] * np.maximum(counts - 2 + (stiffness[:, 0] > 0), 0) / 2

        def score(ranges: Floats, weights: Floats) -> Floats:
            if len(rows) == 1:
                floor = least / 2 * float(np.average(values**2, weights=weights)) / self._spread**2
                return robust_log_likelihood(ranges[0], values[0], weights[0], floor + 1e-12)
            left = misfit(line_sums(ranges, values, weights), stiffness)
            return np.asarray(-votes @ np.log(left + 2 * least))

        def fit_at(position_m: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
            ranges = self.floor.ranges(position_m[None], rows)[:, 0]
            slope, residuals = fit_line(ranges, values, weights)
            return slope, residuals, (weights * residuals**2).sum(1) / np.maximum(counts - 2, 0.5)

        coarse = score(self._grid_ranges[: len(rows)], weights)
        position_m, deviation_m = _mean_and_deviation(self._grid_m, coarse)
        if len(rows) > 1:
            _, residuals, variances = fit_at(position_m, weights)
            surprise = weights * residuals**2 / (variances + least / 2)[:, None]
            weights = weights * (TAIL_DEGREES + 1) / (TAIL_DEGREES + surprise)
        zoom_m = self._zoom(position_m, np.maximum(3 * deviation_m, 1.2 * self._cell_m))
        fine = score(self.floor.ranges(zoom_m, rows), weights)
        position_m, deviation_m = _mean_and_deviation(zoom_m, fine)

        slope, residuals, variances = fit_at(position_m, weights)
        slope = np.maximum(slope, 0.05)
        variances = variances / slope**2
        precision = TRUST[rows] * IS_TIME[rows] * evidence.clarity / (variances + least)
        precision *= np.maximum(counts - 2, 0.01)
        pooled = weights * precision[:, None]
        lesson = Lesson(position_m, slope * slopes, variances, evidence.values, pooled)

        sensors = float(precision @ counts / precision.sum())
        shared = (pooled * residuals / slope[:, None]).sum(0) / pooled.sum(0)
        misfit_m = np.sqrt((pooled @ shared**2).sum() / pooled.sum()) * self.floor.size_m
        stretch_doubt = self._learner.stretch_doubt(self.floor) if self._learn_stretch else 0.0
        radius_m = self._radii.radius_m(position_m, deviation_m, misfit_m, sensors, stretch_doubt)

        time_votes = votes * IS_TIME[rows] * evidence.clarity + 1e-9
        left, whole = (weights * np.square([residuals, values])).sum(-1) + 1e-18
        unexplained = np.exp(time_votes @ np.log(left / whole + LEAST_VARIANCE) / time_votes.sum())
        gain = 0.0
        if self._surroundings.touches(position_m):
            gain = self._surroundings.gain(self.floor, zoom_m, values, weights, time_votes)
        return Solution(position_m, radius_m, float(unexplained), gain / scarcity(sensors), lesson)

    def _expected_slopes(self, evidence: Evidence, least: float) -> tuple[Floats, Floats]:
        """What to divide each feature by to get ranges, and how firmly to hold it to that."""
        habits = self._learner.habits
        if habits is not None and len(habits.slopes) == len(evidence.values):
            return habits.slopes, ((habits.variances + least) / habits.scatter**2)[:, None]
        spread = np.sqrt(np.average(evidence.values**2, axis=1, weights=evidence.weights))
        return (spread + 1e-9) / self._spread, np.zeros((len(spread), 1))

    def _zoom(self, centre_m: Floats, reach_m: Floats) -> Floats:
        bounds = self._room.bounds
        low = np.maximum(centre_m - reach_m, bounds[:2])
        high = np.minimum(centre_m + reach_m, bounds[2:])
        points_m = (low + high) / 2 + _ZOOM * (high - low) / 2 * (12 / 13)
        inside: Floats = points_m[shapely.contains_xy(self._room, points_m)]
        return inside if len(inside) > 8 else self._grid_m


def _mean_and_deviation(points_m: Floats, log_likelihood: Floats) -> tuple[Floats, Floats]:
    posterior = np.exp(log_likelihood - log_likelihood.max())
    posterior /= posterior.sum()
    mean_m = posterior @ points_m
    return mean_m, np.sqrt(posterior @ np.square(points_m - mean_m))
