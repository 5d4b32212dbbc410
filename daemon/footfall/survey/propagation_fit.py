"""Fits the waves' propagation to impacts whose positions are known."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from footfall.arrays import Floats
from footfall.locate.evidence import FEATURE_NAMES, centred
from footfall.locate.propagation import USUAL_EXPONENT, Corrections, Propagation
from footfall.locate.regression import TAIL_DEGREES, fit_line
from footfall.site.geometry import spread_out
from footfall.survey.survey import Survey

_MOST_CENTRES = 100


def fit_shape(survey: Survey, propagation: Propagation) -> Propagation:
    """The anisotropy and exponent that fit best."""
    pooled = survey.pooled()

    def shaped(guess: Floats) -> Propagation:
        return replace(
            propagation, anisotropy=(float(guess[0]), float(guess[1])), exponent=float(guess[2])
        )

    start = np.array([0, 0, USUAL_EXPONENT])

    def cost(guess: Floats) -> float:
        prior = np.square((guess - start) / (0.4, 0.4, 0.15)).sum() / (4 * len(pooled.values))
        return pooled.misfit(shaped(guess)) + float(prior)

    return shaped(minimize(cost, start, bounds=[(-1.2, 1.2), (-1.2, 1.2), (0.7, 1.5)]).x)


def fit_corrections(
    survey: Survey, propagation: Propagation, width_m: float, noise_ratio: float
) -> Propagation:
    """A Gaussian process per feature and sensor, on what the floor's shape leaves."""
    ranges = propagation.plain_ranges(survey.positions_m)[:, None]
    slopes, _ = fit_line(ranges, survey.values, survey.weights)
    # One slope for all: a slope per impact would soak up a slow patch of floor.
    usual = np.median(slopes, axis=0)
    residuals = centred(survey.values / np.maximum(usual, 1e-12)[:, None] - ranges, survey.weights)
    weights = survey.weights / survey.weights.mean((0, 2), keepdims=True)
    scale = 2 * np.median(weights * residuals**2, axis=(0, 2))[:, None] + 1e-12
    weights = weights * np.minimum(1, 2 * TAIL_DEGREES / (TAIL_DEGREES + residuals**2 / scale))
    residuals = np.where(usual[:, None] > 1e-9, centred(residuals, weights), 0)

    centres_m = spread_out(survey.positions_m, _MOST_CENTRES, width_m / 4)
    maps = Corrections(centres_m, width_m, np.empty(0))
    bumps = maps.bumps(survey.positions_m)
    prior = noise_ratio * (maps.bumps(maps.centres_m) + 1e-4 * np.eye(len(maps.centres_m)))
    heights = np.zeros((len(FEATURE_NAMES), len(maps.centres_m), len(propagation.sensors_m)))
    for feature, sensor in np.ndindex(residuals.shape[1:]):
        weighted = bumps.T * weights[:, feature, sensor]
        target = weighted @ residuals[:, feature, sensor]
        heights[feature, :, sensor] = np.linalg.solve(weighted @ bumps + prior, target)
    return replace(propagation, corrections=replace(maps, heights=heights))
