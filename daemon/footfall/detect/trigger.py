"""Finds the moments at which several sensors' energy jumps above its recent past."""

import numpy as np
from scipy import signal

from footfall.arrays import Floats, Indices
from footfall.detect.conditioning import BANDS_HZ, LOW, Conditioner
from footfall.detect.history import History

FRAME_S = 0.004
QUIET, FAINT, SURE = 0, 1, 2
_GRADE_RATIOS = np.array([3.0, 10.0])  # noise reaches the first about once a second
_SURE_LOW_RATIO = 30.0
_SHORT_FRAMES = (4, 2)  # per band
_RECENT_FRAMES = (15, 6)
_GUARD_FRAMES = 1
_BACKGROUND_LAG_FRAMES = 4
_DECAY = 1 - FRAME_S  # a time constant of one second
_SMOOTHING = np.array([1 - _DECAY]), np.array([1, -_DECAY])
_SETTLED_FRAMES = 4000
_KEEP_FRAMES = 300


def quorum(channels: int) -> int:
    """How many sensors must agree."""
    return min(channels, 3 if channels > 4 else 2)


class Trigger:
    """Grades each 4 ms frame QUIET, FAINT or SURE.

    Short-term energy is compared with the larger of two references. The last few tens of
    milliseconds hold ringing and machines; the last second steadies the estimate in quiet.
    """

    def __init__(self, source: Conditioner) -> None:
        self._source = source
        self.hop = round(FRAME_S / 0.001) * source.strides[LOW]
        self.energy = [History(source.channels, _KEEP_FRAMES) for _ in BANDS_HZ]
        self._hops = [self.hop // stride for stride in source.strides]
        self._boxes = [np.full(hop, 1 / hop) for hop in self._hops]
        self._background = History(len(BANDS_HZ) * source.channels, _BACKGROUND_LAG_FRAMES)
        self._state = np.zeros((len(BANDS_HZ) * source.channels, 1))
        self.grades = History(1, _KEEP_FRAMES)

    @property
    def end(self) -> int:
        return self.grades.end

    def update(self) -> Indices:
        """Grade the frames that have become complete. Returns those that are not QUIET."""
        first, stop = self.end, self._source.wide.end // self.hop
        if stop == first:
            return np.empty(0, int)
        now, before = np.empty((2, len(BANDS_HZ), self._source.channels, stop - first))
        for band in range(len(BANDS_HZ)):
            self._measure(band, first, now[band], before[band])
        ratios = now / (np.maximum(before, self._follow_background(first, now)) + 1e-150)
        ratios.sort(axis=1)
        agreed = ratios[:, -quorum(self._source.channels)]
        if self._source.channels > 2:
            # A floor mode swells on all sensors at once, so their agreeing proves little.
            low = agreed[LOW]
            np.minimum(low, _GRADE_RATIOS[1], out=low, where=low < _SURE_LOW_RATIO)
        grades = _GRADE_RATIOS.searchsorted(agreed.max(0))
        self.grades.append(grades[None].astype(float))
        return np.flatnonzero(grades) + first

    def _measure(self, band: int, first: int, now: Floats, before: Floats) -> None:
        """Fill in the short-term energy of the new frames, and that of their recent past."""
        count, hop = now.shape[1], self._hops[band]
        stop, short, recent = first + count, _SHORT_FRAMES[band], _RECENT_FRAMES[band]
        frames = self._source.bands[band].span(first * hop, stop * hop).reshape(-1, count, hop)
        self.energy[band].append(np.square(frames) @ self._boxes[band])
        total = self.energy[band].span(first - short - _GUARD_FRAMES - recent, stop).cumsum(1)
        np.divide(total[:, -count:] - total[:, -count - short : -short], short, out=now)
        np.divide(total[:, recent : recent + count] - total[:, :count], recent, out=before)

    def _follow_background(self, first: int, now: Floats) -> Floats:
        stop = first + now.shape[-1]
        # Averaging the fourth root keeps steps from raising the background much.
        roots = np.sqrt(np.sqrt(now)).reshape(len(self._state), -1)
        smooth, self._state = signal.lfilter(*_SMOOTHING, roots, zi=self._state)
        if first < _SETTLED_FRAMES:
            smooth /= 1 - _DECAY ** np.arange(first + 1, stop + 1)
        self._background.append(np.square(np.square(smooth)))
        lag = _BACKGROUND_LAG_FRAMES
        return self._background.span(first - lag, stop - lag).reshape(now.shape)
