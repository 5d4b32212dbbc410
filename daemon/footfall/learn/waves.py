"""Learns how waves cross a floor, with nobody saying where the steps were.

Two things are learnt: how steeply each feature grows with range, and whether waves run faster
one way, as they do along joists.
"""

from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from footfall.arrays import Floats, Indices
from footfall.locate.evidence import IS_TIME, centred, scarcity
from footfall.locate.fused import Fit, wall_caution
from footfall.locate.regression import line_sums, misfit
from footfall.locate.subarray import Sample, SlopePriors, Subarray

_CELLS_ACROSS = 7  # each keeps its latest sample, so a well-worn spot counts once
_REMEMBERED_MISFITS = 30
_FEWEST, _FEWEST_TO_RESCALE = 3, 8  # samples
_REFIT_AT = (4, 6, 9, 13, 18, 24, 32, 48, 64, 96)
_REFIT_EVERY = 128
_SLOPE_SCATTER = 0.04  # least relative change from step to step
_MAD_TO_DEVIATION = 1.5
_FEW_SAMPLES_VARIANCE = 0.3  # over their number squared
_ANISOTROPY_PRIOR, _ANISOTROPY_STEP, _MOST_ANISOTROPY = 0.2, 0.14, 0.9
_FIRM = 0.06  # relative scatter of the slope of all features pooled
_FINEST = 0.04  # the grid's own error, as a share of the spread of ranges
_SCALE_STEP = 1.13
_SLOPE_SCALES = _SCALE_STEP ** np.arange(-2.0, 3.0)
Samples = Mapping[tuple[int, ...], Sample]


def learn_waves(subarray: Subarray, heels: Sequence[Fit | None]) -> Subarray:
    steps = subarray.steps + len(heels)
    # One outlier-ridden time per sensor teaches more harm than good.
    if not (fits := [fit for fit in heels if fit and not fit.is_by_picks_alone]):
        return replace(subarray, steps=steps)
    cell_m = subarray.propagation.size_m / _CELLS_ACROSS
    fresh = {tuple((fit.position_m // cell_m).astype(int).tolist()): fit.sample for fit in fits}
    misfits_m = (*subarray.misfits_m, *(fit.clear_misfit_m for fit in fits))[-_REMEMBERED_MISFITS:]
    due = _refits_by(steps) - _refits_by(subarray.steps)
    subarray = replace(subarray, steps=steps, misfits_m=misfits_m)
    subarray = _with_samples(subarray, {**subarray.samples, **fresh})
    fewest = _REFIT_AT[0] if subarray.learns_anisotropy else _FEWEST_TO_RESCALE
    if not subarray.is_surveyed and len(subarray.samples) >= fewest:
        for _ in range(due):
            subarray = _refit(subarray, fits[-1].sensors)
    return subarray


def _refits_by(steps: int) -> int:
    return bisect(_REFIT_AT, steps) + steps // _REFIT_EVERY


def _with_samples(subarray: Subarray, samples: Samples) -> Subarray:
    slopes = np.array([sample.slopes for sample in samples.values()])
    counts = np.isfinite(slopes).sum(0)
    known = counts >= _FEWEST
    if not (known & IS_TIME).any():
        return replace(subarray, samples=samples, priors=None)
    usual = _median(slopes, counts)
    scatter = _MAD_TO_DEVIATION * _median(np.abs(slopes / usual - 1), counts)
    few = _FEW_SAMPLES_VARIANCE / np.maximum(counts, 1) ** 2
    scatter = np.sqrt(scatter**2 + _SLOPE_SCATTER**2 + few)
    variances = _median(np.array([sample.variances for sample in samples.values()]), counts)
    usual, scatter, variances = np.where(known, [usual, scatter, variances], 1.0)
    return replace(subarray, samples=samples, priors=SlopePriors(usual, scatter, variances, known))


def _refit(subarray: Subarray, sensors: float) -> Subarray:
    """Rescale the slopes, and take one Newton step in the anisotropy, to fit the samples best."""
    if (priors := subarray.priors) is None:
        return subarray
    samples, grid = subarray.samples.values(), subarray.grid
    weights = np.array([sample.weights for sample in samples]) * priors.known[:, None] + 1e-12
    values = np.array([sample.values for sample in samples]) / priors.slopes[:, None]
    pooled_weights = weights.sum(1)
    pooled = (weights * centred(values, weights)).sum(1) / pooled_weights
    pooled_weights /= pooled_weights.mean(1, keepdims=True)
    least, degrees = (_FINEST * subarray.spread) ** 2, values.shape[2] + 1
    stiffness = float(max(priors.variances[IS_TIME & priors.known].min(), least) / _FIRM**2)
    scales = _SLOPE_SCALES.astype(np.float32)[:, None, None]
    log_prior = (wall_caution(subarray) * grid.log_prior).astype(np.float32)

    def evidence(anisotropy: Floats) -> tuple[float, float]:
        """Summed over where each step might have been, at the best common slope."""
        propagation = replace(subarray.propagation, anisotropy=tuple(anisotropy))
        sums = line_sums(propagation.plain_ranges(grid.points_m)[None], pooled, pooled_weights)
        values2, mixed, ranges2 = (np.asarray(part, np.float32) for part in sums)
        left = misfit((values2 * scales**2, mixed * scales, ranges2), stiffness)
        logs = np.log(left / scales**2 + 4 * least) * (-degrees / 2) + log_prior
        top = logs.max(2, keepdims=True)
        totals = (np.log(np.exp(np.maximum(logs - top, -30)).sum(2)) + top[..., 0]).sum(1)
        best = min(max(int(totals.argmax()), 1), len(totals) - 2)
        shift, peak = _parabola_peak(*totals[best - 1 : best + 2].tolist())
        # Few sensors fit a wrong anisotropy well, so it takes more evidence.
        prior = anisotropy @ anisotropy / (2 * (_ANISOTROPY_PRIOR / scarcity(sensors) ** 2) ** 2)
        return float(peak - prior), float(_SLOPE_SCALES[best] * _SCALE_STEP**shift)

    now = np.array(subarray.propagation.anisotropy)
    here, scale = evidence(now)
    if subarray.learns_anisotropy:
        moves = [
            _parabola_peak(evidence(now - step)[0], here, evidence(now + step)[0], reach=2)[0]
            for step in np.eye(2) * _ANISOTROPY_STEP
        ]
        moved = np.clip(
            now + _ANISOTROPY_STEP * np.array(moves), -_MOST_ANISOTROPY, _MOST_ANISOTROPY
        )
        propagation = replace(subarray.propagation, anisotropy=tuple(moved.tolist()))
        subarray = subarray.with_propagation(propagation)
    rescaled = {cell: replace(s, slopes=s.slopes / scale) for cell, s in subarray.samples.items()}
    return _with_samples(subarray, rescaled)


def _parabola_peak(before: float, at: float, after: float, reach: float = 1) -> tuple[float, float]:
    """Where, in steps from the middle value, and how high."""
    slope, bend = (after - before) / 2, max(2 * at - before - after, 1e-3)
    shift = min(max(slope / bend, -reach), reach)
    return shift, at + shift * (slope - bend * shift / 2)


def _median(rows: Floats, counts: Indices) -> Floats:
    """Of the `counts` numbers in each column. NaN sorts last."""
    ranked, columns = np.sort(rows, axis=0), np.arange(len(counts))
    median: Floats = (ranked[counts // 2, columns] + ranked[(counts - 1) // 2, columns]) / 2
    return median
