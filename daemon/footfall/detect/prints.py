"""An impact's print: what it shows of its place, whatever the shoe or the person.

At each frequency, the sensors' spectra form a vector whose direction depends on where the force
acted, and not on the force.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from footfall.arrays import TINY, Complexes, Flags, Floats
from footfall.detect.conditioning import Conditioner, cut_to_rate

WINDOW_S = (-0.050, 0.038)
"""Around an onset: the first half is what went before, and the second the impact."""
_BAND_HZ = (30.0, 450.0)  # shorter waves would tell a heel from its own toe
_TAPER = 0.35
_UNKNOWN, _DOUBT = 0.3, 0.15  # what it tends to where all is ringing, and how firmly
FREQUENCIES_HZ = np.arange(35.0, 290.0, 24.0)  # shorter waves change within a foot's length
_LEAD_S, _LENGTH_S = 0.004, 0.046  # from before the first arrival; more would delay the step
_FADE_IN_S, _FADE_OUT_S = 0.003, 0.028


@dataclass(frozen=True, slots=True)
class Print:
    spectra: Complexes
    """Shaped (frequency, sensor), with each frequency's size and phase taken out."""
    clarity: Floats
    """Per frequency, the share that is the impact's and not what went before."""
    working: Flags


def take_print(
    source: Conditioner, first_arrival: int, last: int, working: Flags, earshot: Flags
) -> Print:
    """From samples up to `last`. What is left cannot be turned back into sound."""
    start, length = first_arrival - source.count(_LEAD_S), source.count(_LENGTH_S)
    wave = source.wide.span(start - length - 1, min(start + length, last))
    slopes, transform = wave[:, 1:] - wave[:, :-1], _print_transform(length, source.rate_hz)
    after = (slopes[:, length:] @ transform[: slopes.shape[1] - length]).view(complex)
    before = (slopes[:, :length] @ transform).view(complex)
    # Each sensor is scaled by its own energy, so that gains do not matter, even if they drift.
    hearing = working & earshot
    gains = hearing / (np.linalg.norm(after, axis=1) + TINY)
    powers = np.square(gains) @ np.square(np.abs([before, after])) + TINY
    spectra = after.T * gains
    spectra *= (np.exp(-1j * np.angle(spectra[:, hearing.argmax()])) / np.sqrt(powers[1]))[:, None]
    clarity = np.maximum(1 - powers[0] / powers[1], 0)
    return Print(spectra.astype(np.complex64), clarity.astype(np.float32), working)


@lru_cache(maxsize=4)
def _print_transform(length: int, rate_hz: float) -> Floats:
    """Cosines and sines in turn, so that a real product can be viewed as complex."""
    times_s = np.arange(length) / rate_hz
    fades = np.minimum(times_s / _FADE_IN_S, (_LENGTH_S - times_s) / _FADE_OUT_S)
    window = np.sin(np.pi / 2 * np.minimum(fades, 1)) ** 2
    waves = np.exp(-2j * np.pi * np.outer(times_s, FREQUENCIES_HZ)) * window[:, None]
    waves *= cut_to_rate((0, np.inf), rate_hz)[1] > FREQUENCIES_HZ
    return np.asarray(waves.view(float))


def likeness(first: Floats, second: Floats, rate_hz: float) -> float:
    """About 1 for two impacts at one spot, and 0 for two far apart.

    Frequencies at which the floor still rang count less.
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
    from_edge = 1 - np.abs(np.linspace(-1, 1, length))
    waves *= np.sin(np.pi / 2 * np.minimum(from_edge / _TAPER, 1))[:, None] ** 2
    return waves
