"""Notices bytes that are not the samples they are taken for: out of step, or in another format."""

import numpy as np

from footfall_drivers import pcm
from footfall_drivers.block import Samples

_JUDGED_FRAMES = 512
# A low byte in a high one's place leaps across the whole range. White noise does that once in a
# thousand samples, and random bytes sixty times.
_LEAP, _LEAP_SHARE = 0.75, 0.015
_FEWEST_LEVELS = 100  # in its range; a quiet input has so few that it leaps too
_FULL_RANGE = 1.9
_SANE_FLOATS, _INSANE_SHARE = (1e-25, 1e15), 0.1


class Alignment:
    """Looks at the first frames, and then once a second."""

    def __init__(self, rate_hz: float, channels: int, sample_format: str) -> None:
        self.fault: str | None = None
        self._channels, self._format = channels, sample_format
        self._size = pcm.SAMPLE_BYTES[sample_format]
        self._judged_bytes = (_JUDGED_FRAMES + 1) * channels * self._size
        self._skipped_bytes = max(round(rate_hz) - _JUDGED_FRAMES, 0) * channels * self._size
        self._held, self._to_skip = b"", 0

    def feed(self, frames: bytes) -> None:
        if self._to_skip > 0:
            self._to_skip -= len(frames)
            return
        self._held += frames[: self._judged_bytes - len(self._held)]
        if len(self._held) == self._judged_bytes:
            self.fault, self._held, self._to_skip = self._judge(), b"", self._skipped_bytes

    def _judge(self) -> str | None:
        if not self._is_garbled(0):
            return None
        if any(not self._is_garbled(shift) for shift in range(1, self._size)):
            return (
                "The input's samples look misaligned, as when bytes are lost or a header is sent. "
                "Restart the program that writes them, and check input.format."
            )
        if self._format.startswith("f") or np.ptp(self._samples(0)) > _FULL_RANGE:
            return "The input's samples look like random bytes. Check input.format."
        return None  # a tone near half the rate

    def _samples(self, shift: int) -> Samples:
        data = self._held[shift : shift + _JUDGED_FRAMES * self._channels * self._size]
        return pcm.decode(data, self._format, self._channels)

    def _is_garbled(self, shift: int) -> bool:
        samples = self._samples(shift)
        if self._format.startswith("f"):
            with np.errstate(invalid="ignore"):
                sizes = np.abs(samples[samples != 0])
                is_sane = (sizes > _SANE_FLOATS[0]) & (sizes < _SANE_FLOATS[1])
            return bool((~is_sane).sum() > _INSANE_SHARE * len(sizes))
        ranges = np.ptp(samples, 0)
        leaps = (np.abs(np.diff(samples, axis=0)) > _LEAP * ranges).mean(0)
        levels = (np.unique(row) for row in samples.T[leaps > _LEAP_SHARE])
        garbled = sum(np.ptp(each) > _FEWEST_LEVELS * np.diff(each).min() for each in levels)
        return bool(2 * garbled > np.count_nonzero(ranges))
