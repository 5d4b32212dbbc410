"""Matched-field location: where on a bending plate a force would give an impact's spectra.

The force is unknown at each frequency, so any heel fits, however dull. docs/method.md explains it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from footfall.arrays import TINY, TINY_SINGLE, Complexes, Floats
from footfall.detect.spectra import LAPLACE_PER_S, Spectra
from footfall.locate.plate_grid import PlateGrid

_LEAST_PASSING = 0.02  # of a wave, past a wall
_WELL_OUTSIDE_M = 0.35
_WAVENUMBERS, _BEYOND_TOP = 56, 2.0  # how many are summed, up to so many times the highest wave's
_DECAY_PER_S = 35.0  # the floor's own, and what the end of the window cuts off
_ECHOES = 3  # from wall to wall
_MODEL_ERROR, _FAINT_SHARE = 0.3, 0.02  # relative to a sensor's own level, and to the mean power
_SMOOTHING = sum(np.eye(len(LAPLACE_PER_S), k=k) for k in (-1, 0, 0, 1)) / 4  # over frequency
_NOISE_RIDGE = 0.03  # its covariance rests on few windows
_SHARPNESS = 0.5  # of the likelihood, as neighbouring frequencies share their errors


class PlateParameters(NamedTuple):
    """An orthotropic plate on springs. A stiffness is the root of a rigidity over the mass."""

    along_x_m2_s: float
    along_y_m2_s: float
    twisting_m2_s: float
    bounce_hz: float = 0.0
    """Of the whole plate on what carries it, as a screed bounces on its insulation."""
    echo_x: float = 0.0
    """From the walls across x: 1 at a free edge, -1 at a support, and 0 where the floor runs on."""
    echo_y: float = 0.0
    margin_m: float = 0.0
    """From the walls to the edges that echo."""

    def fields(self, grid: PlateGrid, sensors_m: Floats) -> Complexes:
        """What each sensor feels of a force at each place, shaped (frequency, sensor, place)."""
        edges_m = grid.walls_m + np.array([-1, 1]) * self.margin_m
        (x2, along_x), (y2, along_y) = (
            _waves(*axis)
            for axis in zip(self[:2], self[4:6], grid.axes_m, edges_m, sensors_m.T, strict=True)
        )
        bending = 2 * self.twisting_m2_s**2 * np.outer(x2, y2)
        bending += (self.along_x_m2_s * x2[:, None]) ** 2 + (self.along_y_m2_s * y2) ** 2
        motion = (LAPLACE_PER_S[:, None, None, None] + _DECAY_PER_S) ** 2
        motion += (2 * np.pi * self.bounce_hz) ** 2
        answers = (np.abs(motion) / (bending + motion)).astype(np.complex64)
        real, imaginary = along_x @ (np.array([answers.real, answers.imag]) @ along_y.mT)
        return np.asarray(real + 1j * imaginary).reshape(len(answers), len(sensors_m), -1)


def _waves(
    stiffness_m2_s: float, echo: float, points_m: Floats, walls_m: Floats, sensors_m: Floats
) -> tuple[Floats, Floats]:
    """Along one axis: the squared wavenumbers, and their waves as (sensor, point, wavenumber)."""
    top_rad_m = _BEYOND_TOP * np.sqrt(np.abs(LAPLACE_PER_S).max() / stiffness_m2_s)
    rad_m = (np.arange(_WAVENUMBERS) + 0.5) * top_rad_m / _WAVENUMBERS
    echoes, (low_m, high_m) = np.arange(-_ECHOES, _ECHOES + 1)[:, None], walls_m
    images_m = np.where(echoes % 2, low_m + high_m - sensors_m, sensors_m)
    apart_m = np.abs((images_m + echoes * (high_m - low_m))[..., None] - points_m)
    # The sum over wavenumbers repeats beyond this distance, by which a wave has long died away.
    weights = echo ** np.abs(echoes)[..., None] * (apart_m < np.pi * _WAVENUMBERS / top_rad_m)
    waves = np.cos(apart_m.astype(np.float32)[..., None] * rad_m.astype(np.float32))
    return rad_m**2, np.einsum("isp,ispk->spk", weights.astype(np.float32), waves)


class Misfit(NamedTuple):
    """What the best place leaves of the whitened spectra."""

    share: float
    """Of them. It is large for any faint step."""
    size: float
    """Against the noise and the model's errors. It is small for any faint step."""


class PlateMatch(NamedTuple):
    position_m: Floats
    deviation_m: float
    """Of the posterior."""
    misfit: Misfit
    misfit_ratio: Misfit
    outside: float | None
    """The probability that it fell well beyond the walls. None if the plate is young."""
    level_db: float
    sensors: int
    """That were working."""


@dataclass(frozen=True, eq=False)
class Plate:
    parameters: PlateParameters
    gains: Floats
    """Negative for a sensor that is wired the other way round."""
    grid: PlateGrid
    fields: Complexes
    """At those places, with the gains."""
    misfit: Misfit
    """Of the usual heel that it was fitted to."""
    sensors: int
    """That heard the usual one."""
    disagreement_m: float
    """Of its places for those heels with the fused method's, at the median."""
    is_young: bool
    """It was fitted to so few heels that it may be quite wrong."""

    @property
    def edge_transmission(self) -> float:
        """From 0 for a floor whose edges echo fully, to 1 for one that has none."""
        return 1 - max(abs(self.parameters.echo_x), abs(self.parameters.echo_y))

    @cached_property
    def _log_reach(self) -> Floats:
        """A wall that echoes fully is the floor's edge. Beyond it lie only mirror images."""
        low_m, high_m = self.grid.walls_m.T
        is_beyond = (self.grid.points_m < low_m) | (self.grid.points_m > high_m)
        passing = np.maximum(1 - np.abs(self.parameters[4:6]), _LEAST_PASSING)
        return np.asarray(is_beyond @ np.log(np.square(passing)))

    def explain(self, spectra: Spectra) -> tuple[Floats, Floats]:
        """By frequency: their whitened power, and how much a force at each place explains."""
        errors = spectra.noise + variances(spectra)[..., None] * np.eye(len(self.gains))
        whitening = np.linalg.inv(np.linalg.cholesky(errors)) * spectra.working
        whitening = whitening.astype(np.complex64)
        heard, expected = whitening @ spectra.values[..., None], whitening @ self.fields
        explained = powers(heard.conj().mT @ expected)[:, 0] / (
            powers(expected).sum(1) + TINY_SINGLE
        )
        return powers(heard).sum(1), explained

    def match(self, spectra: Spectra, near_m: Floats, radius_m: float) -> PlateMatch:
        whole, explained = self.explain(spectra)
        logs = self.grid.log_prior(near_m, radius_m)
        sensors = int(spectra.working.sum())
        logs += self._log_reach + log_likelihood(whole, explained, sensors)
        posterior = np.exp(logs - logs.max())
        posterior /= posterior.sum()
        position_m = posterior @ self.grid.points_m
        left = float(whole.sum() - explained[:, logs.argmax()].sum()) + TINY
        freedom = (sensors - 1) * len(LAPLACE_PER_S)
        misfit = Misfit(left / (float(whole.sum()) + TINY), left / freedom)
        return PlateMatch(
            position_m,
            float(np.sqrt(posterior @ np.square(self.grid.points_m - position_m).sum(1))),
            misfit,
            Misfit(misfit.share / self.misfit.share, misfit.size / self.misfit.size),
            None if self.is_young else float(posterior @ (self.grid.beyond_m > _WELL_OUTSIDE_M)),
            spectra.level_db,
            sensors,
        )


def powers(values: Complexes) -> Floats:
    return np.asarray(np.square(values.real) + np.square(values.imag))


def variances(spectra: Spectra) -> Floats:
    """Of what no plate explains, such as echoes. Shaped (frequency, sensor)."""
    levels = _SMOOTHING @ powers(spectra.values)
    levels += _FAINT_SHARE * levels.mean(1, keepdims=True)
    noise = spectra.noise.diagonal(0, 1, 2).real
    return np.asarray(_MODEL_ERROR**2 * levels + _NOISE_RIDGE * noise + 1e-12)


def log_likelihood(whole: Floats, explained: Floats, sensors: int) -> Floats:
    """Summed over the frequencies, which are the first axis. Each has an unknown noise level."""
    return np.asarray(_SHARPNESS * (1 - sensors) * np.log(whole - explained + sensors / 2).sum(0))
