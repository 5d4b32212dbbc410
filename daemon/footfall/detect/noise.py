"""Tells a faint impact from the noise."""

import numpy as np

from footfall.arrays import TINY, Flags, Floats
from footfall.detect.burst import Burst

SURE_RISE_DB = 15.5  # passing cars, and the swells of a floor's mode, stay under this
_EXPECTED_RISE_DB = 9.5  # noise reaches this too seldom to fall within a walk
OVER_NOISE_DB = 20.0  # so loud a step is faint only against the ringing of the one before
_STEADY_DB = 2.0  # the noise wavers this much by itself
WINDOW_S = (-1.0, 0.020)
"""Around an onset, for `stands_out`."""
_RISING_S = 0.030
_RECENT_S = 0.040
_THINNED_RATE_HZ = 500.0  # plenty for the lowest band
_RIDGE = 1e-6  # keeps the inverse finite where two channels are copies
_CHANCE, _CHANCE_OF_ONE_CHANNEL = 2.5, 12.0  # power ratios that hours of noise stay under
_FLICKER_COUNTS = 3.5


def is_plain(rise_db: float, burst: Burst, *, expected: bool) -> bool:
    """Whether its energy alone shows an impact. Less will do when a step is `expected`."""
    if expected:
        return rise_db >= _EXPECTED_RISE_DB or burst.over_noise_db >= OVER_NOISE_DB
    return rise_db >= SURE_RISE_DB


def is_in_swell(rise_db: float, burst: Burst) -> bool:
    """Whether the floor was already louder than its noise, as it is while traffic passes."""
    return burst.over_noise_db - rise_db > _STEADY_DB


def stands_out(wave: Floats, rate_hz: float) -> bool:
    """Whether the end of `wave` has a pattern across the sensors that the rest does not.

    Building noise and hum come from a few sources, so sensors share them. Whitening by the
    past's covariance removes most of that, and leaves a soft step standing.
    """
    stride = max(1, round(rate_hz / _THINNED_RATE_HZ))
    wave, channels = wave[:, ::stride], len(wave)
    rising, recent = round(_RISING_S * rate_hz / stride), round(_RECENT_S * rate_hz / stride)
    known = wave.shape[1] - rising
    if known < 2 * channels + recent:
        return False
    wave = wave / (np.abs(wave[:, :known]).mean(1, keepdims=True) + TINY)
    past = wave[:, :known]
    power = np.convolve(np.square(past).mean(0), np.ones(recent) / recent, "same")
    weights = 1 / (np.maximum(power, np.median(power)) + TINY)  # earlier steps are not noise
    covariance = (past * weights) @ past.T / weights.sum() + _RIDGE * np.eye(channels)
    whitened = (np.linalg.inv(covariance) @ wave * wave).sum(0)
    usual = max(np.median(whitened[:known]), whitened[known - recent : known].mean())
    # Few channels or a short past give a wider spread by chance.
    chance = (_CHANCE + _CHANCE_OF_ONE_CHANNEL / channels) * (1 + 2 * channels / known)
    return bool(whitened[known:].mean() > chance * usual)


def is_rounding(raw: Floats) -> Flags:
    """Which rows only flicker between a few counts, as a coarse converter does in the quiet."""
    jumps = np.abs(raw[:, 1:] - raw[:, :-1])
    count = np.where(jumps > 0, jumps, np.inf).min(1)
    flickers: Flags = raw.max(1) - raw.min(1) < _FLICKER_COUNTS * count
    return flickers
