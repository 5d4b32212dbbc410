"""An impact's low frequencies at each sensor, which need no edge to be timed.

The window dies away exponentially, so these are Laplace transforms. That weakens the echoes, and
leaves each value the product of the force's transform and the floor's.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from footfall.arrays import TINY, Complexes, Flags, Floats, Indices
from footfall.detect.conditioning import Conditioner
from footfall.detect.filters import faded_window

_DAMPING_PER_S = 35.0  # more loses a faint step in the noise, and less lets in more echoes
LAPLACE_PER_S = _DAMPING_PER_S + 2j * np.pi * np.arange(30.0, 180.0, 20.0)  # a bare heel's band
_WEIGHTY = 3  # of those frequencies, the lowest carry a step's weight, whatever the sole
_LENGTH_S, _FADE_IN_S, _FADE_OUT_S = 0.062, 0.012, 0.020
_NOISE_WINDOWS, _NOISE_HOP_S = 12, 0.016


class Spectra(NamedTuple):
    values: Complexes
    """Shaped (frequency, sensor). The largest is 1."""
    noise: Complexes
    """The covariance of the same just before the impact, shaped (frequency, sensor, sensor)."""
    working: Flags
    size: float
    """What the values were divided by."""

    @property
    def level_db(self) -> float:
        """Only those of the same sensors can be compared."""
        power = np.square(np.abs(self.values[:_WEIGHTY])).mean()
        return float(10 * np.log10(float(power) * self.size**2 + TINY))

    def contrast_db(self, rooms: Indices, room: int) -> float:
        """Of one room's level over the quietest room's."""
        means = self._by_room(rooms, self._powers) + TINY
        quietest = means[np.bincount(rooms, self.working) > 0].min(initial=means[room])
        return float(10 * np.log10(means[room] / quietest))

    def shares(self, rooms: Indices, room: int) -> Floats:
        """For each sensor, its room's power over that room's. The noise is taken off.

        So one may be negative, and the mean of many faint impacts is right.
        """
        noise = self.noise[:_WEIGHTY].diagonal(0, 1, 2).real.sum(0)
        own = self._by_room(rooms, self._powers)[room] + TINY
        shares: Floats = np.clip(self._by_room(rooms, self._powers - noise) / own, -1, 1)
        return shares[rooms]

    def at_sensors(self, sensors: tuple[int, ...] | None) -> "Spectra":
        if sensors is None:
            return self
        own = np.array(sensors)
        noise = self.noise[:, own[:, None], own]
        return Spectra(self.values[:, own], noise, self.working[own], self.size)

    def without_delays(self, delays_s: Floats) -> "Spectra":
        return self.times(np.exp(np.outer(LAPLACE_PER_S, delays_s)).astype(np.complex64))

    def times(self, gains: Complexes) -> "Spectra":
        noise = self.noise * gains[:, :, None] * gains[:, None].conj()
        return self._replace(values=self.values * gains, noise=noise)

    @property
    def _powers(self) -> Floats:
        return np.asarray(np.square(np.abs(self.values[:_WEIGHTY])).sum(0))

    def _by_room(self, rooms: Indices, powers: Floats) -> Floats:
        """The mean over each room's working sensors."""
        return np.bincount(rooms, powers) / np.maximum(np.bincount(rooms, self.working), 1)


def take_spectra(source: Conditioner, last: int, working: Flags) -> Spectra:
    """From the samples up to `last`."""
    length, hop = source.count(_LENGTH_S), source.count(_NOISE_HOP_S)
    wave = source.wide.span(last - 2 * length - (_NOISE_WINDOWS - 1) * hop - 1, last)
    slopes, transform = wave[:, 1:] - wave[:, :-1], _transform(length, source.rate_hz)
    starts = [*range(0, _NOISE_WINDOWS * hop, hop), slopes.shape[1] - length]
    windows = np.stack([slopes[:, start : start + length] for start in starts])
    spectra = (windows @ transform).view(complex).T * working[:, None]
    size = float(np.abs(spectra[..., -1]).max() + TINY)
    spectra = (spectra / size).astype(np.complex64)
    noise = spectra[..., :-1] @ spectra[..., :-1].conj().mT / _NOISE_WINDOWS
    return Spectra(spectra[..., -1].copy(), noise, working, size)


@lru_cache(maxsize=4)
def _transform(length: int, rate_hz: float) -> Floats:
    """Cosines and sines in turn, so that a real product can be viewed as complex."""
    times_s = np.arange(length) / rate_hz
    window = faded_window(times_s, _LENGTH_S, _FADE_IN_S, _FADE_OUT_S)
    return np.asarray((np.exp(-np.outer(times_s, LAPLACE_PER_S)) * window[:, None]).view(float))
