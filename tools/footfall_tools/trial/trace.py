"""One channel's samples, and their level over time in any band."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np
from scipy import ndimage, signal

from footfall.arrays import TINY, Flags, Floats
from footfall.detect.conditioning import cut_to_rate
from footfall_drivers.block import Block

FRAMES_HZ = 100
"""Levels are given so many times a second."""
STEP_BAND_HZ = (20.0, 150.0)  # nearly all of a bare heel
_WORK_RATE_HZ = 1000
_LEVEL_S = 0.06  # about as long as a heel's first ringing
_NOISE_S, _NOISE_PERCENTILE = 0.2, 15  # someone may be walking for the rest of the time
_NOTCH_HZ, _HUM_TOP_HZ = 3.0, 310.0


@dataclass(frozen=True, slots=True)
class Trace:
    samples: Floats
    rate_hz: float
    times_s: Floats
    """Of the frames. They stay the same when it is resampled."""

    @classmethod
    def of(cls, samples: Floats, rate_hz: float) -> Self:
        frames = int((len(samples) - 1) / rate_hz * FRAMES_HZ)
        return cls(samples, rate_hz, np.arange(frames) / FRAMES_HZ)

    def span(self, start_s: float, end_s: float) -> Floats:
        return self.samples[max(round(start_s * self.rate_hz), 0) : round(end_s * self.rate_hz)]

    def blocks(self, seconds: float = 4.0) -> Iterator[Block]:
        frames = round(seconds * self.rate_hz)
        for first in range(0, len(self.samples), frames):
            yield Block(self.samples[first : first + frames, None], first, self.rate_hz)

    def at_work_rate(self) -> Self:
        ratio = Fraction(_WORK_RATE_HZ / self.rate_hz).limit_denominator(200)
        centred = self.samples - self.samples.mean(dtype=float)
        samples = signal.resample_poly(centred, *ratio.as_integer_ratio(), padtype="line")
        return replace(self, samples=samples, rate_hz=self.rate_hz * float(ratio))

    def without_hum(self, mains_hz: int) -> Self:
        samples = self.samples
        for line_hz in np.arange(mains_hz, _HUM_TOP_HZ, mains_hz):
            notch = signal.iirnotch(line_hz, line_hz / _NOTCH_HZ, self.rate_hz)
            samples = signal.filtfilt(*notch, samples, method="gust", irlen=round(self.rate_hz))
        return replace(self, samples=samples)

    def band(self, band_hz: tuple[float, float]) -> Floats:
        edges_hz = cut_to_rate(band_hz, self.rate_hz)
        sections = signal.butter(2, edges_hz, "bandpass", fs=self.rate_hz, output="sos")
        return np.asarray(signal.sosfiltfilt(sections, self.samples))

    def level_db(self, band_hz: tuple[float, float], seconds: float = _LEVEL_S) -> Floats:
        return np.asarray(10 * np.log10(self._means(np.square(self.band(band_hz)), seconds) + TINY))

    def noise_db(self, band_hz: tuple[float, float], is_silent: Flags) -> float:
        levels_db = self.level_db(band_hz, _NOISE_S)
        heard_db = levels_db if is_silent.all() else levels_db[~is_silent]
        return float(np.percentile(heard_db, _NOISE_PERCENTILE))

    def silence(self) -> Flags:
        """The frames in or beside which the samples do not change at all."""
        changes = np.diff(self.samples, prepend=self.samples[:1]) != 0
        is_flat = self._means(changes.astype(float), _NOISE_S) < 1e-9
        return np.asarray(ndimage.maximum_filter1d(is_flat, round(2 * _NOISE_S * FRAMES_HZ)))

    def _means(self, values: Floats, seconds: float) -> Floats:
        """Around each frame."""
        starts = (self.times_s * self.rate_hz).astype(int)
        counts = np.diff(starts, append=len(values)).clip(1)
        frames = round(seconds * FRAMES_HZ)
        means = np.add.reduceat(values, starts) / counts
        return np.asarray(ndimage.convolve1d(means, np.full(frames, 1 / frames)))
