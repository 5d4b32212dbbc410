"""Takes out of the lowest band what the noise of all the sensors together predicts.

Rumble and hum come from a few sources, so each sensor's next sample follows from the last few of
them all. A step comes from somewhere else. In what is left, it stands 5 to 15 dB higher.
"""

import sys

import numpy as np

from footfall.arrays import TINY, Floats
from footfall.detect.conditioning import LOW, Conditioner
from footfall.detect.energy import MUTED_SHARE, BandEnergy, Energy
from footfall.detect.history import History

_LAGS = 6  # frames; a cycle of hum, and half of a floor's slowest
_PART, _PARTS, _QUIET_PARTS = 32, 8, 3  # so many of the quietest parts of each fit are noise
_FIT = _PART * _PARTS  # frames; about a second
_FORGETTING = 0.9  # at each fit, as machines come and go
_RIDGE = 1e-4  # nothing is cancelled by more than 40 dB, which the sensors' hiss seldom allows
_AMPLE_FRAMES = 10  # for each weight; with fewer, the ridge is larger
_BEFORE, _AFTER = 4, 10  # frames around an onset
_LASTING_SHARE = 0.4  # of the peak, in the last third of those; a floor rings, and a click is over
_LEAST_ADDED = 0.02  # of the energy there, for a channel that has not risen


class NoiseWhitener:
    """It takes one sample to a frame. Its `energy` has one band and one channel."""

    def __init__(self, source: Conditioner, bands: BandEnergy, first_frame: int) -> None:
        self._source, self._hop = source, bands.hop // source.strides[LOW]
        self.energy = Energy(bands.frame_s, bands.bandwidths_hz[:1] * source.channels, 1)
        self._waves = History(source.channels, _FIT + _LAGS)
        self._fit_frame = first_frame + _LAGS + _FIT
        self.ready_frame = sys.maxsize
        """By then it has been fitted, and the level of what it leaves is known."""
        size = (_LAGS + 1) * source.channels
        self._products, self._count = np.zeros((size, size)), 0.0
        self._filters: dict[int, Floats] = {-_FIT: np.zeros((source.channels, size))}
        """By the first frame of each."""

    def update(self, stop: int) -> None:
        """Up to that frame."""
        if (first := self._waves.end) == stop:
            return
        wave = self._source.bands[LOW].span(first * self._hop, stop * self._hop)
        self._waves.append(wave.reshape(len(wave), -1, self._hop).sum(2))
        powers, self._filters = [], dict(list(self._filters.items())[-2:])
        while first < stop:
            last = min(stop, self._fit_frame)
            left = self._filter_at(first) @ self._lagged(first, last)
            powers.append(np.square(left).sum(0) / len(left))
            if (first := last) == self._fit_frame:
                self._filters[last] = self._fitted(last)
                self._fit_frame += _FIT
        self.energy.append(np.concatenate(powers)[None, None])

    def rings_on(self, frame: int) -> bool:
        """Whether an onset lasts as a floor's answer does."""
        powers = self.energy.span(frame - _BEFORE, frame + _AFTER)[0, 0]
        sums = np.convolve(powers, np.ones(len(powers) // 3), "valid")
        return bool(sums[-1] > _LASTING_SHARE * sums.max())

    def added(self, frame: int) -> Floats:
        """By an onset, in each channel, over what the noise leaves there."""
        lagged = self._lagged(frame - _BEFORE - _AFTER, frame + _AFTER)
        powers = np.square(self._filter_at(frame) @ lagged)
        after = powers[:, -_AFTER:].mean(1)
        return np.asarray(np.maximum(after - powers[:, :_AFTER].mean(1), _LEAST_ADDED * after))

    def _filter_at(self, frame: int) -> Floats:
        return next(each for first, each in reversed(self._filters.items()) if first <= frame)

    def _lagged(self, first: int, stop: int) -> Floats:
        """Shaped (lag and channel, frame), with the present last."""
        waves, count = self._waves.span(first - _LAGS, stop), stop - first
        return np.concatenate([waves[:, lag : lag + count] for lag in range(_LAGS + 1)])

    def _fitted(self, end: int) -> Floats:
        channels, lagged = self._source.channels, self._lagged(end - _FIT, end)
        heard = np.square(lagged[-channels:]).reshape(channels, _PARTS, _PART).sum((0, 2))
        if heard.min() < MUTED_SHARE * heard.max() + TINY:  # a muted input has no noise to learn
            return self._filter_at(end)
        self.ready_frame = min(self.ready_frame, end + _FIT // 2)
        left = self._filter_at(end) @ lagged if self._count else lagged[-channels:]
        powers = np.square(left).reshape(channels, _PARTS, _PART).sum(2) + TINY
        quiet = np.log(powers).sum(0).argsort()[:_QUIET_PARTS]
        noise = lagged.reshape(-1, _PARTS, _PART)[:, quiet].reshape(len(lagged), -1)
        self._products = _FORGETTING * self._products + noise @ noise.T
        self._count = _FORGETTING * self._count + noise.shape[1]
        sizes = np.sqrt(self._products.diagonal() / self._count + TINY)
        alike = self._products / np.outer(sizes, sizes * self._count)
        np.fill_diagonal(alike, 1 + _RIDGE * (1 + (_AMPLE_FRAMES * len(alike) / self._count) ** 2))
        # The last rows of the inverse factor give what the past leaves, made independent.
        present = np.eye(len(alike))[:, -channels:]
        return np.asarray(np.linalg.solve(np.linalg.cholesky(alike).T, present).T / sizes)
