"""An impact's fingerprint: what it shows of its place, whatever the shoe or the person.

At each frequency, the sensors' spectra form a vector whose direction depends on where the force
acted, and not on the force.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from footfall.arrays import TINY, Complexes, Flags, Floats
from footfall.detect.conditioning import Conditioner, cut_to_rate
from footfall.detect.filters import faded_window

FREQUENCIES_HZ = np.arange(35.0, 290.0, 24.0)  # shorter waves change within a foot's length
_LEAD_S, _LENGTH_S = 0.004, 0.046  # from before the first arrival; more would delay the step
_FADE_IN_S, _FADE_OUT_S = 0.003, 0.028


class Fingerprint(NamedTuple):
    spectra: Complexes
    """Shaped (frequency, sensor), with each frequency's size and phase taken out."""
    clarity: Floats
    """Per frequency, the share that is the impact's and not what went before."""
    working: Flags


def take_fingerprint(
    source: Conditioner, first_arrival: int, last: int, working: Flags, earshot: Flags
) -> Fingerprint:
    """From samples up to `last`. What is left cannot be turned back into sound."""
    start, length = first_arrival - source.count(_LEAD_S), source.count(_LENGTH_S)
    wave = source.wide.span(start - length - 1, min(start + length, last))
    slopes, transform = wave[:, 1:] - wave[:, :-1], _transform(length, source.rate_hz)
    after = (slopes[:, length:] @ transform[: slopes.shape[1] - length]).view(complex)
    before = (slopes[:, :length] @ transform).view(complex)
    # Each sensor is scaled by its own energy, so that gains do not matter, even if they drift.
    reached = working & earshot
    gains = reached / (np.linalg.norm(after, axis=1) + TINY)
    powers = np.square(gains) @ np.square(np.abs([before, after])) + TINY
    spectra = after.T * gains
    spectra *= (np.exp(-1j * np.angle(spectra[:, reached.argmax()])) / np.sqrt(powers[1]))[:, None]
    clarity = np.maximum(1 - powers[0] / powers[1], 0)
    return Fingerprint(spectra.astype(np.complex64), clarity.astype(np.float32), working)


@lru_cache(maxsize=4)
def _transform(length: int, rate_hz: float) -> Floats:
    """Cosines and sines in turn, so that a real product can be viewed as complex."""
    times_s = np.arange(length) / rate_hz
    window = faded_window(times_s, _LENGTH_S, _FADE_IN_S, _FADE_OUT_S)
    waves = np.exp(-2j * np.pi * np.outer(times_s, FREQUENCIES_HZ)) * window[:, None]
    waves *= cut_to_rate((0, np.inf), rate_hz)[1] > FREQUENCIES_HZ
    return np.asarray(waves.view(float))
