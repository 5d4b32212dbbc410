"""Notices dead, noisy, clipping and stuck channels, and their recovery."""

from collections import deque
from statistics import median

import numpy as np

from footfall.arrays import Flags, Floats

OK, DEAD, NOISY, CLIPPING, STUCK = "ok", "dead", "noisy", "clipping", "stuck"
USABLE = (OK, CLIPPING)  # clipping spoils a wave's peak, not its arrival
_HEARS_SNR = 6.0
_LOUD_SNR = 15.0
_MISSES = 5
_NOISY_RISE, _NOISY_AMONG = 4.0, 5
_DEAD_FALL = 1 / 16
_CLIPS, _CLIPS_AMONG, _CLIP_MEMORY_S = 3, 8, 60.0
_CHECKS_TO_CHANGE = 2


def find_clipping(raw: Floats) -> Flags:
    """Which rows have a flat top or bottom. This needs no knowledge of the full scale."""
    top, bottom = raw.max(1, keepdims=True), raw.min(1, keepdims=True)
    at_rail = ((raw == top) | (raw == bottom)).sum(1)
    clipped: Flags = (at_rail >= 4) & (top > bottom)[:, 0]
    for row in np.flatnonzero(clipped):
        # Coarse quantizing also flattens a peak, but leaves more samples just below it.
        margin = 0.05 * (top[row] - bottom[row])
        near = np.count_nonzero((raw[row] > top[row] - margin) | (raw[row] < bottom[row] + margin))
        clipped[row] = at_rail[row] > 0.5 * near and len(np.unique(raw[row])) > 32
    return clipped


class Health:
    """Judges each channel against the noise level at which it last heard an impact.

    So a channel with an odd gain is under suspicion only until the first step.
    """

    def __init__(self, channels: int) -> None:
        self.states = [OK] * channels
        self._level: Floats = np.full(channels, np.inf)
        self._has_heard = np.zeros(channels, bool)
        self._trusted_level = np.full(channels, np.nan)
        self._proven = np.zeros(channels, bool)
        self._noisy = np.zeros((_NOISY_AMONG, channels), bool)  # at the latest checks
        self._misses = np.zeros(channels, int)
        self._clips: deque[tuple[float, Flags]] = deque(maxlen=_CLIPS_AMONG)
        self._doubts = np.zeros(channels, int)

    @property
    def usable(self) -> Flags:
        return np.array([state in USABLE for state in self.states])

    def hear(self, t: float, snr: Floats, clipped: Flags) -> Flags:
        """Take note of an impact. Returns the channels whose measures of it may be used."""
        hears = snr >= _HEARS_SNR
        loud = np.count_nonzero(snr >= _LOUD_SNR) > len(snr) / 2
        self._misses = np.where(hears, 0, self._misses + (loud & (snr < _HEARS_SNR * 0.75)))
        self._clips.append((t, clipped))
        self._has_heard |= hears & (snr > 0.2 * median(snr.tolist()))
        for channel in np.flatnonzero(hears & ~self.usable):
            # Noise that comes and goes stays reported. A level that was only ever odd does not.
            if self.states[channel] != NOISY or not self._proven[channel]:
                self.states[channel], self._noisy[:, channel] = OK, False
        self._proven |= hears
        return self.usable | hears

    def check(self, t: float, level: Floats, raw: Floats) -> None:
        """Call once a second with each channel's noise level and its latest raw samples."""
        flat = (raw == raw[:, :1]).all(1)
        level = level + 1e-100
        # The lower level either side of the impact, as noise may come and go.
        self._trusted_level[self._has_heard] = np.minimum(level, self._level)[self._has_heard]
        self._level, self._has_heard = level, np.zeros(len(level), bool)
        unknown = np.isnan(self._trusted_level)
        if unknown.any() and not flat.all():
            self._trusted_level[unknown] = median(level[~flat].tolist())
        rise = level / self._trusted_level
        if not flat.all():
            rise /= max(median(rise[~flat].tolist()), 0.2)  # what all share is the building's
        clips = sum(clipped for when, clipped in self._clips if t - when < _CLIP_MEMORY_S)
        clipping = find_clipping(raw) | (np.asarray(clips) >= _CLIPS)
        self._noisy = np.vstack([self._noisy[1:], rise > _NOISY_RISE])
        for channel, state in enumerate(self.states):
            deaf = self._misses[channel] >= _MISSES
            if flat[channel]:
                verdict = STUCK
            elif self._noisy[:, channel].any() or (deaf and rise[channel] > 2):
                verdict = NOISY
            elif rise[channel] < _DEAD_FALL or deaf:
                verdict = DEAD
            else:
                verdict = CLIPPING if clipping[channel] else OK
            self._doubts[channel] = 0 if verdict == state else self._doubts[channel] + 1
            if self._doubts[channel] >= _CHECKS_TO_CHANGE:
                self.states[channel], self._doubts[channel] = verdict, 0
