"""Compares many fingerprints at once, and interpolates among those that are alike."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from footfall.arrays import TINY_SINGLE, Complexes, Flags, Floats, Indices
from footfall.detect.fingerprint import Fingerprint

NEIGHBOURS = 10
APART_M = 1.1  # rooms are symmetric, so a similar step further off is a mirror image
ROWS_AT_A_TIME = 64  # of a table of all steps against all, to stay in the cache
_NUGGET = 0.02  # two steps on one spot are about this far from being wholly alike
_RIDGE = 0.003  # of the mean eigenvalue; whitening would otherwise blow up the noise
_LEAST_CLARITY = 1e-3


@dataclass(frozen=True, slots=True)
class Whitener:
    """Whitens fingerprints across the working sensors, so that what all spots share fades."""

    channels: Flags
    matrices: Complexes
    """Shaped (frequency, channel, channel)."""

    @classmethod
    def fitted(cls, spectra: Complexes, channels: Flags) -> Self:
        """`spectra` is shaped (step, frequency, channel)."""
        rows = _unit(spectra[..., channels].swapaxes(0, 1))
        values, vectors = np.linalg.eigh(rows.conj().swapaxes(1, 2) @ rows)
        scales = (values + _RIDGE * values.mean(-1, keepdims=True) + _LEAST_CLARITY) ** -0.5
        return cls(channels, (vectors * scales[:, None]) @ vectors.conj().swapaxes(1, 2))

    def apply(self, spectra: Complexes, clarity: Floats) -> Complexes:
        """Shaped (frequency, step, channel), and weighted so that a step's own coherence is 1."""
        return _weighted(_unit(spectra[..., self.channels].swapaxes(0, 1) @ self.matrices), clarity)


def unwhitened(fingerprint: Fingerprint) -> Complexes:
    """Of one fingerprint, with no whitening."""
    return _weighted(fingerprint.spectra[:, None], fingerprint.clarity[None])


def _weighted(rows: Complexes, clarity: Floats) -> Complexes:
    weights = _unit(np.square(clarity) + _LEAST_CLARITY)
    vectors: Complexes = rows * np.sqrt(weights.T)[..., None]
    return vectors


def coherences(first: Complexes, second: Complexes) -> Floats:
    """Of each step in one set to each in another: 1 at one spot, and about 0.2 far apart."""
    if first.shape[1] <= NEIGHBOURS:
        products = second @ first.conj().swapaxes(1, 2)
        few: Floats = np.square(np.abs(products)).sum(0).T
        return few
    total = np.zeros((first.shape[1], second.shape[1]), np.float32)
    for one, other in zip(first, second.conj().swapaxes(1, 2), strict=True):
        for start in range(0, len(one), ROWS_AT_A_TIME):
            size = np.abs(one[start : start + ROWS_AT_A_TIME] @ other)
            total[start : start + ROWS_AT_A_TIME] += np.square(size, out=size)
    return total


def most_coherent(coherence: Floats, count: int) -> Indices:
    """Along the last axis, in no order."""
    return np.argpartition(coherence, -count)[..., -count:]


def kriging(to_step: Floats, among: Floats) -> tuple[Floats, Floats]:
    """Weights that interpolate a step from its neighbours, and the kriging variance.

    `to_step` is shaped (..., neighbour) and `among` (..., neighbour, neighbour). The weights sum
    to 1. The variance is near 0 amid close neighbours, and near 1 with none.
    """
    among = among + _NUGGET * np.eye(to_step.shape[-1])
    solved = np.linalg.solve(among, np.stack([to_step, np.ones_like(to_step)], -1))
    free, even = solved[..., 0], solved[..., 1]
    shortfall = (1 - free.sum(-1)) / even.sum(-1)
    weights = free + shortfall[..., None] * even
    return weights, np.maximum(1 - np.vecdot(weights, to_step) + shortfall, 0)


def _unit(rows: Complexes) -> Complexes:
    unit: Complexes = rows / np.sqrt(np.vecdot(rows, rows).real + TINY_SINGLE)[..., None]
    return unit
