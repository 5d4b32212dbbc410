"""Notices dead, noisy, clipping, stuck and duplicated channels, and their recovery."""

from collections import deque
from statistics import median

import numpy as np

from footfall.arrays import TINY, Flags, Floats, Indices
from footfall_drivers.limits import MIN_SENSORS

OK, DEAD, NOISY, CLIPPING, STUCK, COPY = "ok", "dead", "noisy", "clipping", "stuck", "duplicate"
USABLE = (OK, CLIPPING)  # clipping spoils a wave's peak, not its arrival
_DEAF_SNR, _HEARS_SNR, _LOUD_SNR = 4.5, 6.0, 15.0  # the peak of noise alone is about 3
_FAIR_SHARE = 0.2  # of the typical SNR; a channel that hears less proves nothing of its level
_MISSES, _PLACES = 5, 3  # loud steps in a row; fewer happen at the far end of a room
_IN_A_ROW_S = 5.0  # a washer jolts now and then, amid its own noise
_NOISY_RISE, _NOISY_AMONG = 4.0, 5  # gains and places make sensors differ by less
_DROWNED_RISE = 2.0  # with this much more noise, a deaf channel is noisy and not dead
_DEAD_FALL = 1 / 16  # an open input still hisses
_LEAST_SHARED_RISE = 0.2  # a building does not fall quieter than this, but most cables can
_CLIPS, _CLIPS_AMONG = 3, 8  # impacts; one stamp beside a sensor is no fault
_CHECKS_TO_CHANGE = 2  # so that one odd second is not reported
_AT_RAIL = 3  # samples; two can tie by chance
_NEAR_RAIL = 0.05  # of the range
_COPY_CORRELATION = 0.99999  # hum that all share would have to stand 50 dB over their hiss
_FEWEST_CHANGES = 12  # fewer can match by chance
_FEWEST_LEVELS = 32  # a wave with fewer is all flats


def find_clipping(raw: Floats) -> Flags:
    """Which rows have a flat top or bottom. This needs no knowledge of the full scale."""
    top, bottom = raw.max(1, keepdims=True), raw.min(1, keepdims=True)
    clipped = np.zeros(len(raw), bool)
    if np.count_nonzero((raw == top) | (raw == bottom)) <= 2 * len(raw):
        return clipped
    for rail in (top, bottom):
        at_rail = (raw == rail).sum(1)
        for row in np.flatnonzero(at_rail >= _AT_RAIL):
            # Coarse quantizing also flattens a peak, but leaves more samples just below it.
            near = np.abs(raw[row] - rail[row]) < _NEAR_RAIL * (top[row] - bottom[row])
            if 2 * at_rail[row] > near.sum() and len(np.unique(raw[row])) > _fewest_levels(raw):
                clipped[row] = True
    return clipped


def find_copies(raw: Floats) -> Flags:
    """Which rows are an earlier row again, at any gain. Each real input has a hiss of its own."""
    changes = np.diff(raw).astype(float)
    changes[np.count_nonzero(changes, 1) < _FEWEST_CHANGES] = 0
    products = changes @ changes.T
    sizes = np.sqrt(products.diagonal())
    alike = np.abs(products) > _COPY_CORRELATION * np.outer(sizes, sizes)
    return np.asarray(np.tril(alike, -1).any(1))


def _fewest_levels(raw: Floats) -> float:
    """Less at a low rate, where a window has few samples."""
    return min(_FEWEST_LEVELS, raw.shape[1] / 3)


class Health:
    """Judges each channel against the noise level at which it last heard an impact.

    So a channel with an odd gain is under suspicion only until the first step.
    """

    def __init__(self, channels: int, rooms: Indices | None = None) -> None:
        self.rooms = np.zeros(channels, int) if rooms is None else rooms
        """Each sensor's, in a home. One room may ring, or hear a step, while another does not."""
        self.states = [OK] * channels
        self._level: Floats = np.full(channels, np.inf)
        self._has_heard = np.zeros(channels, bool)
        self._trusted_level = np.full(channels, np.nan)
        self._least_level = np.full(channels, np.nan)  # of those, as a washer shakes one most
        self._proven = np.zeros(channels, bool)
        self._noisy = np.zeros((_NOISY_AMONG, channels), bool)  # at the latest checks
        self._misses = np.zeros(channels, int)
        self._missed_near = np.zeros((channels, channels), bool)  # who heard those best
        self._missed_t = np.full(channels, -np.inf)
        self._clips: deque[Flags] = deque(maxlen=_CLIPS_AMONG)
        self._dissents = np.zeros(channels, int)

    @property
    def usable(self) -> Flags:
        return np.array([state in USABLE for state in self.states])

    @property
    def deaf_rooms(self) -> list[int]:
        """Those that have lost half of their sensors or more, and have too few left."""
        own, good = np.bincount(self.rooms), np.bincount(self.rooms, self.usable)
        return np.flatnonzero((own > 0) & (good < MIN_SENSORS) & (2 * good <= own)).tolist()

    def note_impact(self, t: float, snr: Floats, clipped: Flags, earshot: Flags) -> Flags:
        """Take note of an impact. Returns the channels whose measures of it may be used."""
        hears, near = earshot & (snr >= _HEARS_SNR), snr[earshot]
        loud = earshot & (np.count_nonzero(near >= _LOUD_SNR) > len(near) / 2)
        missed = loud & (snr < _DEAF_SNR)
        afresh = hears | (t - self._missed_t > _IN_A_ROW_S) & (self._misses < _MISSES)
        self._misses[afresh], self._missed_near[afresh] = 0, False
        self._misses += missed
        self._missed_t[missed], self._missed_near[missed, snr.argmax()] = t, True
        self._clips.append(clipped)
        self._has_heard |= hears & (snr > _FAIR_SHARE * median(near.tolist()))
        usable, hears = self.usable, hears & [state != COPY for state in self.states]
        for channel in (hears & ~usable).nonzero()[0]:
            # Noise that comes and goes stays reported. A level that was only ever odd does not.
            if self.states[channel] != NOISY or not self._proven[channel]:
                self.states[channel], self._noisy[:, channel] = OK, False
        self._proven |= hears
        return (usable | hears) & earshot

    def check(self, level: Floats, raw: Floats) -> None:
        """Call once a second with each channel's noise level and its latest raw samples."""
        flat = (raw == raw[:, :1]).all(1)
        level = level + TINY
        # The lower level either side of the impact, as noise may come and go.
        self._trusted_level[self._has_heard] = np.minimum(level, self._level)[self._has_heard]
        self._level, self._has_heard = level, np.zeros(len(level), bool)
        unknown = np.isnan(self._trusted_level)
        if unknown.any() and not flat.all():
            self._trusted_level[unknown] = median(level[~flat].tolist())
        is_proven = self._proven & ~np.isnan(self._least_level)
        self._least_level = np.where(
            is_proven, np.fmin(self._least_level, self._trusted_level), self._trusted_level
        )
        rise = self._less_shared(level / self._trusted_level, ~flat)
        fall = np.maximum(rise, self._less_shared(level / self._least_level, ~flat))
        # Quiet says nothing of a gain, so only later impacts clear it.
        clipping = find_clipping(raw) | (np.sum(self._clips, 0) >= _CLIPS)
        self._noisy = np.concatenate([self._noisy[1:], [rise > _NOISY_RISE]])
        noisy, copies = np.logical_or.reduce(self._noisy), find_copies(raw)
        for channel, state in enumerate(self.states):
            # A machine at the far end thumps on one spot, and a walker does not.
            places = self._missed_near[channel].sum()
            deaf = self._misses[channel] >= _MISSES and places >= min(_PLACES, len(level) - 2)
            if flat[channel]:
                verdict = STUCK
            elif copies[channel]:
                verdict = COPY
            elif noisy[channel] or (deaf and rise[channel] > _DROWNED_RISE):
                verdict = NOISY
            elif fall[channel] < _DEAD_FALL or deaf:
                verdict = DEAD
            else:
                verdict = CLIPPING if clipping[channel] else OK
            self._dissents[channel] = 0 if verdict == state else self._dissents[channel] + 1
            if self._dissents[channel] >= _CHECKS_TO_CHANGE:
                self.states[channel], self._dissents[channel] = verdict, 0

    def _less_shared(self, rise: Floats, live: Flags) -> Floats:
        """What the building, or a sensor's own room, has risen by is no fault of the sensor."""
        if not live.any():
            return rise
        shared = np.full(len(rise), max(median(rise[live].tolist()), _LEAST_SHARED_RISE))
        for room in set(self.rooms.tolist()):
            if len(rises := rise[live & (self.rooms == room)]) >= MIN_SENSORS:
                shared[self.rooms == room] = max(median(rises.tolist()), _LEAST_SHARED_RISE)
        own: Floats = rise / shared
        return own
