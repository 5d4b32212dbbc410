"""Finds the moments at which several sensors' energy jumps above its recent past."""

import numpy as np
from scipy import signal

from footfall.arrays import Floats, Indices
from footfall.detect.conditioning import BANDS_HZ, LOW, Conditioner
from footfall.detect.history import History

FRAME_S = 0.004
QUIET, FAINT, SURE = 0, 1, 2
_GRADE_RATIOS = np.array([3.0, 10.0])  # noise reaches the first about once a second
_SHORT_FRAMES = (4, 2)  # per band
_RECENT_FRAMES = (15, 6)
_GUARD_FRAMES = 1
_LOOK_BACK_FRAMES = 20
_BACKGROUND_S = 1.0
_SETTLED_FRAMES = 10_000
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
        self._background = [History(source.channels, _LOOK_BACK_FRAMES) for _ in BANDS_HZ]
        self._state = np.zeros((len(BANDS_HZ), source.channels, 1))
        self.grades = History(1, _KEEP_FRAMES)

    @property
    def end(self) -> int:
        return self.grades.end

    def update(self) -> Indices:
        """Grade the frames that have become complete. Returns those that are not QUIET."""
        first, stop = self.end, self._source.wide.end // self.hop
        if stop == first:
            return np.empty(0, int)
        ratios = np.array([self._ratios(band, first, stop) for band in range(len(BANDS_HZ))])
        ratios.sort(axis=1)
        agreed = ratios[:, -quorum(self._source.channels)].max(0)
        grades = _GRADE_RATIOS.searchsorted(agreed)
        self.grades.append(grades[None].astype(float))
        return np.flatnonzero(grades) + first

    def _ratios(self, band: int, first: int, stop: int) -> Floats:
        count = stop - first
        hop = self.hop // self._source.strides[band]
        frames = self._source.bands[band].span(first * hop, stop * hop).reshape(-1, count, hop)
        self.energy[band].append(np.square(frames) @ np.full(hop, 1 / hop))

        short, recent = _SHORT_FRAMES[band], _RECENT_FRAMES[band]
        lag = short + _GUARD_FRAMES
        total = self.energy[band].span(first - lag - recent, stop).cumsum(1)
        now = (total[:, -count:] - total[:, -count - short : -short]) / short
        before = (total[:, recent : recent + count] - total[:, :count]) / recent

        # Averaging the fourth root keeps steps from raising the background much.
        decay = 1 - FRAME_S / _BACKGROUND_S
        smooth, self._state[band] = signal.lfilter(
            [1 - decay], [1, -decay], np.sqrt(np.sqrt(now)), zi=self._state[band]
        )
        if first < _SETTLED_FRAMES:
            smooth /= 1 - decay ** np.arange(first + 1, stop + 1)
        self._background[band].append(np.square(np.square(smooth)))
        background = self._background[band].span(first - short, stop - short)
        ratios: Floats = now / (np.maximum(before, background) + 1e-150)
        return ratios
