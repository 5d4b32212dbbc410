"""Tells a faint impact from the noise."""

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.burst import Burst
from footfall.detect.trigger import Peak

SURE_RISE_DB = 15.5  # passing cars, and the swells of a floor's mode, stay under this
_EXPECTED_RISE_DB = 9.5  # noise reaches this too seldom to fall within a walk
OVER_NOISE_DB = 20.0  # so loud a step is faint only against the ringing of the one before
_CHANCE, _CHANCE_OF_ONE_CHANNEL = 4.0, 12.0  # whitened rises that traffic seldom reaches
_SWELL_DB = 4.0  # the floor was already so much louder than its noise, as while traffic passes
_FLICKER_COUNTS = 3.5


def is_plain(rise_db: float, burst: Burst, *, expected: bool) -> bool:
    """Whether its energy alone shows an impact. Less will do when a step is `expected`."""
    if expected:
        return rise_db >= _EXPECTED_RISE_DB or burst.over_noise_db >= OVER_NOISE_DB
    return rise_db >= SURE_RISE_DB


def stands_out(peak: Peak, burst: Burst, *, expected: bool) -> bool:
    """Whether the whitened array shows an impact. Few channels waver more by chance."""
    if 10 ** (peak.whitened_db / 10) < _CHANCE + _CHANCE_OF_ONE_CHANNEL / burst.added.shape[1]:
        return False
    return expected or burst.over_noise_db - max(peak.rise_db, peak.whitened_db) < _SWELL_DB


def is_rounding(raw: Floats) -> Flags:
    """Which rows only flicker between a few counts, as a coarse converter does in the quiet."""
    jumps = np.abs(raw[:, 1:] - raw[:, :-1])
    count = np.where(jumps > 0, jumps, np.inf).min(1)
    flickers: Flags = raw.max(1) - raw.min(1) < _FLICKER_COUNTS * count
    return flickers
