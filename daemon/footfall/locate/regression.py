"""Straight-line fits of measures against range, at many candidate positions at once."""

import numpy as np

from footfall.arrays import Floats
from footfall.locate.evidence import centred

TAIL_DEGREES = 3.0  # of Student's t
LEAST_VARIANCE = 0.01  # of the variance of the ranges; no floor fits a line better


def line_sums(ranges: Floats, values: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Centred, weighted sums of value², range × value and range², shaped (row, point).

    `ranges` is shaped (row or 1, point, sensor); the others (row, sensor).
    """
    values = centred(values, weights)
    total = weights.sum(1, keepdims=True)
    if len(ranges) == 1:
        across = ranges[0].T
        plain, mixed, square = weights @ across, (weights * values) @ across, weights @ across**2
    else:
        plain, mixed = np.moveaxis(ranges @ np.stack([weights, weights * values], -1), -1, 0)
        square = (np.square(ranges) @ weights[..., None])[..., 0]
    return (weights * values**2).sum(1, keepdims=True), mixed, square - plain**2 / total


def misfit(sums: tuple[Floats, Floats, Floats], stiffness: Floats | float) -> Floats:
    """Least squares left by a line of positive slope, drawn towards 1 by `stiffness`."""
    values2, mixed, ranges2 = sums
    explained = np.square(np.maximum(mixed + stiffness, 0)) / (ranges2 + (stiffness + 1e-12))
    left: Floats = np.maximum(values2 + stiffness - explained, 0)
    return left


def fit_line(ranges: Floats, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Slope and residuals along the last axis. The slope is not negative."""
    ranges, values = centred(ranges, weights), centred(values, weights)
    pull = weights * ranges
    slope = np.maximum((pull * values).sum(-1), 0) / ((pull * ranges).sum(-1) + 1e-18)
    return slope, values - slope[..., None] * ranges


def robust_log_likelihood(ranges: Floats, values: Floats, weights: Floats, floor: float) -> Floats:
    """For one row of values, with outliers sought afresh at each of `ranges`' points."""
    known = weights > 1e-6
    ranges, values, count = ranges[:, known], values[known], known.sum()
    reweighted = np.broadcast_to(weights[known], ranges.shape)
    for _ in range(3):
        squares = np.square(fit_line(ranges, values, reweighted)[1])
        variance = (reweighted * squares).mean(1, keepdims=True) + floor
        reweighted = (TAIL_DEGREES + 1) / (TAIL_DEGREES + squares / variance)
    tails = (TAIL_DEGREES + 1) * np.log1p(squares / variance / TAIL_DEGREES).sum(1)
    likelihood: Floats = -(count * np.log(variance[:, 0]) + tails) / 2
    return likelihood
