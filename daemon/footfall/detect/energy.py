"""The energy of each band and channel, frame by frame, and how much of it is noise."""

from functools import lru_cache

import numpy as np

from footfall.arrays import TINY, Floats
from footfall.detect.conditioning import BANDS_HZ, LOW, Conditioner, cut_to_rate
from footfall.detect.history import History

FRAME_S = 0.004
_KEEP_S = _QUIET_WITHIN_S = 1.0
_QUIET_EVERY = 3  # frames; neighbours say the same
_PART_S = 0.128  # short enough to fit between two steps
_NOISE_MEMORY_S = 2.0
_QUIET_SHARE = 0.25  # of those parts; while someone walks, the rest hold steps
MUTED_SHARE = 1e-12  # 120 dB, more than any converter spans


class Energy:
    """Arrays are shaped (band, channel, frame)."""

    def __init__(self, frame_s: float, bandwidths_hz: Floats, channels: int) -> None:
        self.frame_s, self.bandwidths_hz = frame_s, bandwidths_hz
        self.shape = (len(bandwidths_hz), channels)
        self._frames = History(self.shape, self.frames(_KEEP_S))
        self._part = self.frames(_PART_S)
        self._remembered = round(_NOISE_MEMORY_S / _PART_S)
        self._parts = History(self.shape, self._remembered)
        self._noise = History(self.shape, self._remembered)

    @property
    def end(self) -> int:
        return self._frames.end

    def frames(self, seconds: float) -> int:
        return round(seconds / self.frame_s)

    def span(self, start: int, stop: int) -> Floats:
        return self._frames.span(start, stop)

    def mean(self, frame: int, window_s: tuple[float, float]) -> Floats:
        """Shaped (band, channel), over a window counted from the frame."""
        start, stop = frame + self.frames(window_s[0]), frame + self.frames(window_s[1])
        return self._frames.span(start, stop) @ _mean_of(stop - start)

    def noise(self, start: int, stop: int) -> Floats:
        """At each frame, from the parts that had ended before it. Zero at the very start."""
        first = start // self._part
        known = self._noise.span(first - 1, (stop - 1) // self._part)
        return known[..., np.arange(start, stop) // self._part - first]

    def noise_at(self, frame: int) -> Floats:
        return self._noise.span(frame // self._part - 1, frame // self._part)[..., 0].copy()

    def quiet(self, first: int, end: int) -> Floats:
        """Each channel's energy in all bands, in the quieter moments of the last second."""
        start = max(first, end - self.frames(_QUIET_WITHIN_S))
        ranked = np.sort(self.span(start, end)[..., ::_QUIET_EVERY].sum(0))
        return ranked[:, int(_QUIET_SHARE * ranked.shape[1])]

    def append(self, frames: Floats) -> None:
        self._frames.append(frames + TINY)
        if self.end // self._part > self._parts.end:
            self._follow_noise(self._parts.end, self.end // self._part)

    def _follow_noise(self, first: int, stop: int) -> None:
        frames = self.span(first * self._part, stop * self._part)
        self._parts.append(frames.reshape(*self.shape, -1, self._part) @ _mean_of(self._part))
        memory, new = self._remembered, np.arange(stop - first)
        parts = self._parts.span(first + 1 - memory, stop)
        ranked = np.sort(parts[..., new[:, None] + np.arange(memory)])
        # Parts from before the start, or while the input was muted, say nothing of its noise.
        silent = (ranked < MUTED_SHARE * ranked[..., -1:]).sum(-1, keepdims=True)
        rank = silent + (_QUIET_SHARE * (memory - silent)).astype(int)
        self._noise.append(np.take_along_axis(ranked, rank, -1)[..., 0])


class BandEnergy(Energy):
    """Of the conditioner's bands."""

    def __init__(self, source: Conditioner) -> None:
        self._source, slow = source, source.strides[LOW]
        self.hop = round(source.count(FRAME_S) / slow) * slow
        """Work samples to a frame."""
        bands_hz = [cut_to_rate(each, source.rate_hz) for each in BANDS_HZ[: len(source.bands)]]
        super().__init__(self.hop / source.rate_hz, np.ptp(bands_hz, axis=1), source.channels)

    def update(self) -> None:
        first, stop = self.end, self._source.wide.end // self.hop
        if stop == first:
            return
        energy = np.empty((*self.shape, stop - first))
        for band, stride in enumerate(self._source.strides):
            hop = self.hop // stride
            wave = self._source.bands[band].span(first * hop, stop * hop)
            energy[band] = np.square(wave.reshape(-1, stop - first, hop)) @ _mean_of(hop)
        self.append(energy)


@lru_cache
def _mean_of(count: int) -> Floats:
    """Weights, as a product is much quicker than a mean along a short axis."""
    return np.full(count, 1 / count)


def running_sums(energy: Floats, length: int) -> Floats:
    """Of each `length` frames in a row."""
    return energy @ _boxes(energy.shape[-1], length)


@lru_cache(maxsize=32)
def _boxes(frames: int, length: int) -> Floats:
    """Differences of a cumulative sum would lose a quiet frame after a loud one to rounding."""
    apart = np.arange(frames)[:, None] - np.arange(frames - length + 1)
    return ((apart >= 0) & (apart < length)).astype(float)
