"""The fused method: a fit that assumes no wave speed. docs/method.md explains it."""

from dataclasses import dataclass

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.detect.impact import Impact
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
from footfall.locate.solution import Solution
from footfall.site.geometry import grid_in

_GRID_POINTS = 400
_ZOOM = np.stack(np.meshgrid(*[np.linspace(-1, 1, 13)] * 2), -1).reshape(-1, 2)
_ZOOM_DEVIATIONS, _ZOOM_CELLS = 3.0, 1.2  # the fine grid's reach is the larger of these
_AT_WALL_LOG_ODDS, _CLEAR_OF_WALL_M = 3.0, 0.8  # furniture stands there
_LEAST_SLOPE = 0.05  # of what was expected; a feature that does not grow with range has none
_TEACHING_SENSORS, _TEACHING_CLARITY = 2.5, 0.05  # a feature with less is noise, or an empty band


@dataclass(frozen=True, slots=True)
class _Problem:
    """An impact's measures in units of range."""

    evidence: Evidence
    values: Floats
    slopes: Floats
    """What each feature was divided by."""
    own_slopes: Floats
    """As this impact alone suggests."""
    stiffness: Floats
    votes: Floats
    least_variance: float


class FusedFit:
    def __init__(
        self,
        room: shapely.Polygon,
        floor: Floor,
        *,
        surveyed: bool = False,
        furnished: bool = False,
    ) -> None:
        """In a `furnished` room, steps by a wall are taken to be rare, if sensors are few."""
        self._room = room
        self._surveyed = surveyed
        # Four sensors fit any stretch equally well.
        self._learn_stretch = not surveyed and len(floor.sensors_m) > 4
        shapely.prepare(room)
        self._grid_m = grid_in(room, _GRID_POINTS)
        self._doubt = (scarcity(len(floor.sensors_m)) - 1) * furnished
        self._grid_prior = self._log_prior(self._grid_m)
        self._cell_m = float(np.sqrt(room.area / len(self._grid_m)))
        self._radii, self._surroundings = RadiusModel(floor), Surroundings(room, floor.size_m)
        self._learner = Learner(floor.size_m)
        self._use(floor)

    def _log_prior(self, points_m: Floats) -> Floats:
        """People keep away from walls. Without that, the plan is stretched to fill the room."""
        away_m = shapely.distance(self._room.exterior, shapely.points(points_m))
        prior: Floats = -_AT_WALL_LOG_ODDS * np.square(np.maximum(1 - away_m / _CLEAR_OF_WALL_M, 0))
        return prior

    def _use(self, floor: Floor) -> None:
        self.floor = floor
        self._grid_ranges = floor.ranges(self._grid_m, np.arange(len(TRUST)))
        self._spread = float(self._grid_ranges[0].std(1).mean())

    def learn(self, solution: Solution) -> None:
        if solution.is_by_picks_alone:
            return  # one outlier-ridden time per sensor teaches more harm than good
        if self._learner.add(solution.lesson) and not self._surveyed:
            floor = self._learner.refit(
                self.floor,
                self._grid_m,
                self._doubt * self._grid_prior,
                self._spread,
                self._learn_stretch,
                scarcity(solution.sensors),
            )
            if floor is not self.floor:
                self._use(floor)

    def solve(self, impact: Impact) -> Solution:
        problem = self._pose(gather(impact))
        weights, features = problem.evidence.weights, len(problem.values)
        coarse = self._score(problem, self._grid_ranges[:features], weights)
        # Few sensors fit a wrong place well, so they are believed less, and the prior more.
        doubt = self._doubt if features > 1 else 0.0
        coarse = coarse / (1 + doubt) + doubt * self._grid_prior
        position_m, deviation_m = _mean_and_deviation(self._grid_m, coarse)
        if features > 1:
            weights = self._doubt_outliers(problem, position_m)
        reach_m = np.maximum(_ZOOM_DEVIATIONS * deviation_m, _ZOOM_CELLS * self._cell_m)
        zoom_m = self._zoom(position_m, reach_m)
        fine = self._score(problem, self.floor.ranges(zoom_m, problem.evidence.features), weights)
        if doubt:
            fine = fine / (1 + doubt) + doubt * self._log_prior(zoom_m)
        return self._judge(problem, weights, zoom_m, *_mean_and_deviation(zoom_m, fine))

    def _pose(self, evidence: Evidence) -> _Problem:
        """A feature's slope is held to its habit, if it has one."""
        least, weights = LEAST_VARIANCE * self._spread**2, evidence.weights
        spread = np.sqrt((weights * evidence.values**2).sum(1) / weights.sum(1))
        slopes = own_slopes = (spread + 1e-9) / self._spread
        stiffness, habits = np.zeros(len(slopes)), self._learner.habits
        if habits is not None and len(habits.slopes) == len(slopes):
            slopes = np.where(habits.known, habits.slopes, own_slopes)
            stiffness = habits.known * (habits.variances + least) / habits.scatter**2
        votes = TRUST[evidence.features] * np.maximum(evidence.counts - 2 + (stiffness > 0), 0) / 2
        values = evidence.values / slopes[:, None]
        return _Problem(evidence, values, slopes, own_slopes, stiffness[:, None], votes, least)

    def _score(self, problem: _Problem, ranges: Floats, weights: Floats) -> Floats:
        """The log likelihood at each point."""
        values, least = problem.values, problem.least_variance
        if len(values) == 1:
            floor = least / 2 * float(np.average(values**2, weights=weights)) / self._spread**2
            return robust_log_likelihood(ranges[0], values[0], weights[0], floor + 1e-12)
        left = misfit(line_sums(ranges, values, weights), problem.stiffness)
        return np.asarray(-problem.votes @ np.log(left + 2 * least))

    def _fit_at(
        self, problem: _Problem, position_m: Floats, weights: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Each feature's slope, residuals and variance."""
        ranges = self.floor.ranges(position_m[None], problem.evidence.features)[:, 0]
        slope, residuals = fit_line(ranges, problem.values, weights)
        degrees = np.maximum(problem.evidence.counts - 2, 0.5)
        return slope, residuals, (weights * residuals**2).sum(1) / degrees

    def _doubt_outliers(self, problem: _Problem, position_m: Floats) -> Floats:
        weights = problem.evidence.weights
        _, residuals, variances = self._fit_at(problem, position_m, weights)
        surprise = weights * residuals**2 / (variances + problem.least_variance / 2)[:, None]
        doubted: Floats = weights * (TAIL_DEGREES + 1) / (TAIL_DEGREES + surprise)
        return doubted

    def _judge(
        self,
        problem: _Problem,
        weights: Floats,
        zoom_m: Floats,
        position_m: Floats,
        deviation_m: Floats,
    ) -> Solution:
        """How well the position fits, and what it teaches."""
        evidence, values = problem.evidence, problem.values
        rows, counts = evidence.features, evidence.counts
        slope, residuals, variances = self._fit_at(problem, position_m, weights)
        slope = np.maximum(slope, _LEAST_SLOPE)
        variances = variances / slope**2
        clear_times = IS_TIME[rows] * evidence.clarity
        precision = TRUST[rows] * clear_times / (variances + problem.least_variance)
        precision *= np.maximum(counts - 2, 0.01)
        pooled = weights * precision[:, None]

        sensors = float(precision @ counts / precision.sum())
        shared = (pooled * residuals / slope[:, None]).sum(0) / pooled.sum(0)
        misfit_m = float(np.sqrt((pooled @ shared**2).sum() / pooled.sum())) * self.floor.size_m
        stretch_doubt = self._learner.stretch_doubt(self.floor) if self._learn_stretch else 0.0
        radius_m = self._radii.radius_m(position_m, deviation_m, misfit_m, sensors, stretch_doubt)

        time_votes = problem.votes * clear_times + 1e-9
        left, whole = (weights * np.square([residuals, values])).sum(-1) + 1e-18
        unexplained = np.exp(time_votes @ np.log(left / whole + LEAST_VARIANCE) / time_votes.sum())
        gain = 0.0
        if self._surroundings.touches(position_m):
            gain = self._surroundings.gain(self.floor, zoom_m, values, weights, time_votes)
        return Solution(
            position_m,
            radius_m,
            sensors,
            float(np.hypot(*self.floor.stretch)),
            misfit_m * float(clear_times.sum() / IS_TIME[rows].sum()),
            float(unexplained),
            gain / scarcity(sensors),
            evidence,
            _lesson(problem, position_m, slope, variances, pooled),
        )

    def _zoom(self, centre_m: Floats, reach_m: Floats) -> Floats:
        bounds = self._room.bounds
        low = np.maximum(centre_m - reach_m, bounds[:2])
        high = np.minimum(centre_m + reach_m, bounds[2:])
        points_m = (low + high) / 2 + _ZOOM * (high - low) / 2 * (12 / 13)
        inside: Floats = points_m[shapely.contains_xy(self._room, points_m)]
        return inside if len(inside) > 8 else self._grid_m


def _lesson(
    problem: _Problem, position_m: Floats, slope: Floats, variances: Floats, weights: Floats
) -> Lesson:
    evidence = problem.evidence
    teaches = (evidence.counts >= _TEACHING_SENSORS) & (evidence.clarity >= _TEACHING_CLARITY)
    # Bounded by this impact's own measures: a bound relative to the habit would compound to zero.
    slopes = np.maximum(slope * problem.slopes, _LEAST_SLOPE * problem.own_slopes)
    slopes, variances = np.where(teaches, [slopes, variances], np.nan)
    return Lesson(position_m, slopes, variances, evidence.values, weights * teaches[:, None])


def _mean_and_deviation(points_m: Floats, log_likelihood: Floats) -> tuple[Floats, Floats]:
    posterior = np.exp(log_likelihood - log_likelihood.max())
    posterior /= posterior.sum()
    mean_m = posterior @ points_m
    return mean_m, np.sqrt(posterior @ np.square(points_m - mean_m))
