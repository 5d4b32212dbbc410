"""What cheaper sensors and converters make of a simulated floor's motion."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from footfall.arrays import Floats

_NATURAL_HZ, _DAMPING = 10.0, 0.69  # an SM-24 with 1 kΩ across it
# These are guesses: makers say only that nothing spurious lies below 240 Hz.
_TOLERANCE, _SPURIOUS_HZ, _SPURIOUS_Q = 0.05, (250.0, 400.0), 30.0


@dataclass(frozen=True, slots=True)
class Equipment:
    """The defaults change nothing."""

    has_geophones: bool = False
    decimation: int = 1
    has_anti_alias_filter: bool = True
    bits: int | None = None
    converter_noise_lsb: float = 0.0
    """RMS, beside that of rounding."""


def through_geophones(velocity: Floats, rate_hz: float, rng: np.random.Generator) -> Floats:
    """Each column by a geophone of its own, whose spurious resonance doubles its response."""
    sensed = np.empty_like(velocity)
    for channel, wave in enumerate(velocity.T):
        natural_hz, damping = rng.uniform(1 - _TOLERANCE, 1 + _TOLERANCE, 2) * (
            _NATURAL_HZ,
            _DAMPING,
        )
        omega = 2 * np.pi * natural_hz
        coil = signal.bilinear([1, 0, 0], [1, 2 * damping * omega, omega**2], rate_hz)
        spurious = signal.iirpeak(rng.uniform(*_SPURIOUS_HZ), _SPURIOUS_Q, rate_hz)
        sensed[:, channel] = signal.lfilter(*coil, wave) + signal.lfilter(*spurious, wave)
    return sensed


def recorded(
    velocity: Floats, noise: Floats, stamp: Floats, rate_hz: float, equipment: Equipment
) -> Floats:
    """At `rate_hz / decimation`. One gain serves all channels, and just lets `stamp` through.

    The noise is added after the sensor, so that no sensor gains by filtering its amplifier's hiss.
    """
    if equipment.has_geophones:
        velocity, stamp = (
            through_geophones(wave, rate_hz, np.random.default_rng(0)) for wave in (velocity, stamp)
        )
    samples = (velocity + noise) / np.abs(stamp).max()
    if equipment.has_anti_alias_filter:
        samples = signal.resample_poly(samples, 1, equipment.decimation)
    else:
        samples = samples[:: equipment.decimation]
    if equipment.bits is not None:
        levels = 2 ** (equipment.bits - 1)
        own = np.random.default_rng(1).normal(0, equipment.converter_noise_lsb, samples.shape)
        samples = np.round(samples * levels + own) / levels
    return np.asarray(np.clip(samples, -1, 1), np.float32)
