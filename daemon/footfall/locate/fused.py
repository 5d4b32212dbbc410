"""The fused method: a fit that assumes no wave speed. docs/method.md explains it."""

from dataclasses import dataclass
from math import hypot

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.locate.evidence import IS_TIME, TRUST, Evidence, scarcity
from footfall.locate.plate_grid import wall_log_prior
from footfall.locate.regression import (
    LEAST_VARIANCE,
    TAIL_DEGREES,
    fit_line,
    line_sums,
    misfit,
    robust_log_likelihood,
)
from footfall.locate.subarray import Sample, Subarray

_ZOOM = np.stack(np.meshgrid(*[np.linspace(-1, 1, 13)] * 2), -1).reshape(-1, 2)
_ZOOM_DEVIATIONS, _ZOOM_CELLS = 3.0, 1.2  # the fine grid's reach is the larger of these
_NEAR_WALL = 0.06  # an impact outside is drawn to within this many room sizes of a wall
_LEAST_SLOPE = 0.05  # of what was expected; a feature that does not grow with range has none
_TEACHING_SENSORS, _TEACHING_CLARITY = 2.5, 0.05  # a feature with less is noise, or an empty band


@dataclass(frozen=True, slots=True)
class Fit:
    position_m: Floats
    deviation_m: float
    """Of the posterior."""
    sensors: float
    """How many it effectively rests on."""
    misfit_m: float
    """How far the sensors disagree."""
    clear_misfit_m: float
    """Less the share that noise accounts for."""
    unexplained: float
    """The share of the measures' variance that the position leaves."""
    outside_gain: float
    """How many times better the best spot well outside the room fits."""
    evidence: Evidence
    sample: Sample

    @property
    def is_by_picks_alone(self) -> bool:
        return len(self.evidence.values) == 1


def solve(evidence: Evidence, subarray: Subarray) -> Fit:
    problem, grid = _Problem(evidence, subarray), subarray.grid
    weights, features = evidence.weights, len(evidence.values)
    caution = wall_caution(subarray) if features > 1 else 0.0
    coarse = problem.score(subarray.ranges[:features], weights)
    coarse = coarse / (1 + caution) + caution * grid.log_prior
    position_m, deviation_m = _mean_and_deviation(grid.points_m, coarse)
    if features > 1:
        weights = problem.without_outliers(position_m)
    reach_m = np.maximum(_ZOOM_DEVIATIONS * deviation_m, _ZOOM_CELLS * grid.cell_m)
    low = np.maximum(position_m - reach_m, grid.outline.bounds[:2])
    high = np.minimum(position_m + reach_m, grid.outline.bounds[2:])
    zoom_m = (low + high) / 2 + _ZOOM * (high - low) / 2 * (12 / 13)
    zoom_m = zoom_m[shapely.contains_xy(grid.outline, zoom_m)]
    zoom_m = zoom_m if len(zoom_m) > 8 else grid.points_m
    fine = problem.score(subarray.propagation.ranges(zoom_m, features), weights)
    if caution:
        fine = fine / (1 + caution) + caution * wall_log_prior(grid.walls, zoom_m)
    return problem.judge(weights, zoom_m, *_mean_and_deviation(zoom_m, fine))


def wall_caution(subarray: Subarray) -> float:
    """One room's few sensors fit a wrong place well, so the prior counts for that much more."""
    return 0.0 if subarray.sensors is None else scarcity(len(subarray.sensors)) - 1


class _Problem:
    """An impact's measures in units of range. A feature's slope is held to its prior, if any."""

    def __init__(self, evidence: Evidence, subarray: Subarray) -> None:
        self._evidence, self._subarray, weights = evidence, subarray, evidence.weights
        self._least = LEAST_VARIANCE * subarray.spread**2
        spread = np.sqrt((weights * evidence.values**2).sum(1) / weights.sum(1))
        self._slopes = self._own_slopes = (spread + 1e-9) / subarray.spread
        stiffness, priors = np.zeros(len(spread)), subarray.priors
        if priors is not None and len(priors.slopes) == len(spread):
            self._slopes = np.where(priors.known, priors.slopes, self._own_slopes)
            stiffness = priors.known * (priors.variances + self._least) / priors.scatter**2
        degrees = np.maximum(evidence.counts - 2 + (stiffness > 0), 0)
        self._votes, self._stiffness = TRUST[: len(spread)] * degrees / 2, stiffness[:, None]
        self._values = evidence.values / self._slopes[:, None]

    def score(self, ranges: Floats, weights: Floats) -> Floats:
        """The log likelihood at each point."""
        values = self._values
        if len(values) == 1:
            least = LEAST_VARIANCE / 2 * float(np.average(values**2, weights=weights))
            return robust_log_likelihood(ranges[0], values[0], weights[0], least + 1e-12)
        left = misfit(line_sums(ranges, values, weights), self._stiffness)
        return np.asarray(-self._votes @ np.log(left + 2 * self._least))

    def without_outliers(self, position_m: Floats) -> Floats:
        """The weights, with those of the outliers at that place turned down."""
        weights = self._evidence.weights
        _, residuals, variances = self._lines_at(position_m, weights)
        squared_deviations = weights * residuals**2 / (variances + self._least / 2)[:, None]
        lowered: Floats = weights * (TAIL_DEGREES + 1) / (TAIL_DEGREES + squared_deviations)
        return lowered

    def judge(
        self, weights: Floats, zoom_m: Floats, position_m: Floats, deviation_m: Floats
    ) -> Fit:
        """How well the position fits, and what it shows of the waves."""
        rows, counts = slice(len(weights)), self._evidence.counts
        slope, residuals, variances = self._lines_at(position_m, weights)
        slope = np.maximum(slope, _LEAST_SLOPE)
        variances = variances / slope**2
        clear_times = IS_TIME[rows] * self._evidence.clarity
        precision = TRUST[rows] * clear_times / (variances + self._least)
        precision *= np.maximum(counts - 2, 0.01)
        pooled = weights * precision[:, None]

        sensors = float(precision @ counts / precision.sum())
        shared = (pooled * residuals / slope[:, None]).sum(0) / pooled.sum(0)
        size_m = self._subarray.propagation.size_m
        misfit_m = float(np.sqrt((pooled @ shared**2).sum() / pooled.sum())) * size_m

        time_votes = self._votes * clear_times + 1e-9
        left, whole = (weights * np.square([residuals, self._values])).sum(-1) + 1e-18
        unexplained = np.exp(time_votes @ np.log(left / whole + LEAST_VARIANCE) / time_votes.sum())
        is_at_wall = (
            shapely.Point(position_m).distance(self._subarray.grid.walls) < _NEAR_WALL * size_m
        )
        gain = self._outside_gain(zoom_m, weights, time_votes) if is_at_wall else 0.0
        return Fit(
            position_m,
            hypot(*deviation_m),
            sensors,
            misfit_m,
            misfit_m * float(clear_times.sum() / IS_TIME[rows].sum()),
            float(unexplained),
            gain / scarcity(sensors),
            self._evidence,
            self._sample(slope, variances, pooled),
        )

    def _lines_at(self, position_m: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """Each feature's slope, residuals and variance."""
        ranges = self._subarray.propagation.ranges(position_m[None], len(weights))[:, 0]
        slope, residuals = fit_line(ranges, self._values, weights)
        degrees = np.maximum(self._evidence.counts - 2, 0.5)
        return slope, residuals, (weights * residuals**2).sum(1) / degrees

    def _outside_gain(self, inside_m: Floats, weights: Floats, votes: Floats) -> float:
        points_m = np.concatenate([inside_m, self._subarray.grid.outside_m])
        ranges = self._subarray.propagation.plain_ranges(points_m)
        sums = line_sums(ranges[None], self._values, weights)
        logs = votes @ np.log(misfit(sums, 0.0) / (sums[0] + 1e-18) + LEAST_VARIANCE) / votes.sum()
        return float(np.exp(logs[: len(inside_m)].min() - logs[len(inside_m) :].min()))

    def _sample(self, slope: Floats, variances: Floats, weights: Floats) -> Sample:
        evidence = self._evidence
        teaches = (evidence.counts >= _TEACHING_SENSORS) & (evidence.clarity >= _TEACHING_CLARITY)
        # Bounded by this impact's own measures: a bound relative to the prior would compound to 0.
        slopes = np.maximum(slope * self._slopes, _LEAST_SLOPE * self._own_slopes)
        slopes, variances = np.where(teaches, [slopes, variances], np.nan)
        return Sample(slopes, variances, evidence.values, weights * teaches[:, None])


def _mean_and_deviation(points_m: Floats, log_likelihood: Floats) -> tuple[Floats, Floats]:
    posterior = np.exp(log_likelihood - log_likelihood.max())
    posterior /= posterior.sum()
    mean_m = posterior @ points_m
    return mean_m, np.sqrt(posterior @ np.square(points_m - mean_m))
