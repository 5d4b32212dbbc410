"""The paper's study of perceived velocity: its formulas against the simulated wave.

It times a wave in two ways, by the crest of its envelope and by a threshold. The threshold is
passed well before the crest comes, so each is compared only with its own kind.
"""

from typing import NamedTuple

import numpy as np

from footfall.arrays import Floats
from footfall.detect.picker import first_crossing
from footfall_tools.sim.plate import Plate, spreading

DISTANCES_M = np.arange(3.0, 17.0)  # nearer, the plate is not thin
_RATE_HZ, _SAMPLES = 80_000, 1 << 14
_TIMES_S = np.arange(1, _SAMPLES // 2) / _RATE_HZ
_THRESHOLD_SHARE, _THRESHOLD_AT_M = 0.1, 5.0  # of the envelope's peak there, as in the paper
_ASIDE = 0.01  # share of the distance, over which the envelope's slope is taken


class Speeds(NamedTuple):
    """At each of `DISTANCES_M`."""

    simulated_m_s: Floats
    paper_m_s: Floats


def crest_speeds(plate: Plate) -> Speeds:
    """The crest is where the envelope is highest along the floor. It gives the closed form."""
    nearer, further = (_simulated(plate, DISTANCES_M * (1 + s)) for s in (-_ASIDE, _ASIDE))
    # Only after the peak in time: before it, ripples in the faint front would pass for a crest.
    is_late = _TIMES_S[nearer.argmax(1), None] <= _TIMES_S
    slopes = np.where(is_late, further - nearer, -np.inf)
    return Speeds(_speeds_m_s(slopes, 0), plate.perceived_speed_m_s(DISTANCES_M))


def threshold_speeds(plate: Plate) -> Speeds:
    """By the time at which the envelope first passes a fixed level."""
    distances_m = np.append(DISTANCES_M, _THRESHOLD_AT_M)
    both = _simulated(plate, distances_m), _stationary_phase(plate, distances_m)
    return Speeds(*(_speeds_m_s(each[:-1], _THRESHOLD_SHARE * each[-1].max()) for each in both))


def _speeds_m_s(curves: Floats, level: float) -> Floats:
    samples = first_crossing(curves, np.full(len(curves), level))
    speeds: Floats = DISTANCES_M / (_TIMES_S[0] + samples / _RATE_HZ)
    return speeds


def _simulated(plate: Plate, distances_m: Floats) -> Floats:
    """Envelopes without spreading or loss at the supports, as the paper's has neither."""
    frequencies_hz = np.fft.rfftfreq(_SAMPLES, 1 / _RATE_HZ)
    spectra = plate.acceleration(distances_m, frequencies_hz)
    waves = np.fft.ifft(spectra, _SAMPLES)[:, 1 : _SAMPLES // 2]
    losses = spreading(distances_m)[:, None] * np.exp(plate.decay_per_s * _TIMES_S)
    envelopes: Floats = np.abs(waves) * losses
    return envelopes


def _stationary_phase(plate: Plate, distances_m: Floats) -> Floats:
    """The paper's envelope A(d, t), but for a constant. It assumes light damping: ϑω ≪ 1."""
    d_m = distances_m[:, None]
    loss = plate.viscosity_s * d_m**4 / (32 * plate.stiffness_m2_s**2 * _TIMES_S**3)
    envelopes: Floats = d_m**2 / _TIMES_S**2.5 * np.exp(-loss)
    return envelopes
