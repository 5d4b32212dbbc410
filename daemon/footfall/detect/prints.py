"""Whether two impacts fell at one place, judged without locating either."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from footfall.arrays import TINY, Floats

WINDOW_S = (-0.050, 0.038)
"""Around an onset: the first half is what went before, and the second the impact."""
_BAND_HZ = (30.0, 450.0)  # shorter waves would tell a heel from its own toe
_TAPER = 0.35
_UNKNOWN, _DOUBT = 0.3, 0.15  # what it tends to where all is ringing, and how firmly


def likeness(first: Floats, second: Floats, rate_hz: float) -> float:
    """About 1 for two impacts at one spot, and 0 for two far apart.

    At each frequency, the sensors' spectra form a vector whose direction depends on where the
    force acted, and not on the force. Frequencies at which the floor still rang count less.
    """
    channels, half = len(first), (first.shape[1] - 1) // 2
    slopes = np.diff([first, second])[..., : 2 * half].reshape(2, channels, 2, half)
    spectra = slopes @ _transform(half, rate_hz)  # (impact, channel, before or after, frequency)
    powers = np.square(np.abs(spectra))
    sizes = np.sqrt(powers[:, :, 1].sum(-1))
    ungain = 1 / (sizes[0] * sizes[1] + TINY)
    before, after = np.tensordot(powers, ungain, (1, 0)).swapaxes(0, 1) + TINY
    shared = ungain @ (spectra[0, :, 1] * spectra[1, :, 1].conj())
    alike = np.square(np.abs(shared)) / (after[0] * after[1])
    alike = (channels * alike - 1) / (channels - 1)  # less what chance gives
    # Ringing lowers the likeness to `fresh` times its worth. This fits that line.
    fresh = np.maximum(1 - before / after, 0).prod(0)
    return float((alike @ fresh**3 + _UNKNOWN * _DOUBT) / ((fresh**4).sum() + _DOUBT))


@lru_cache(maxsize=4)
def _transform(length: int, rate_hz: float) -> NDArray[np.complex128]:
    frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)[:-1]
    frequencies_hz = frequencies_hz[(frequencies_hz > _BAND_HZ[0]) & (frequencies_hz < _BAND_HZ[1])]
    turns = np.outer(np.arange(length) / rate_hz, frequencies_hz)
    waves: NDArray[np.complex128] = np.exp(-2j * np.pi * turns)
    waves *= signal.windows.tukey(length, _TAPER)[:, None]
    return waves
