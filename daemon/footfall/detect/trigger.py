"""Finds the moments at which several sensors' energy jumps above its recent past."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from footfall.arrays import TINY, Floats
from footfall.detect.energy import Energy
from footfall.detect.history import History
from footfall.detect.whitening import NoiseWhitener

_NOW_S = 0.020  # half a cycle of the lowest band
_GUARD_S = 0.004  # keeps a wave's forerunner out of its own past
_PAST_S = 0.048  # short, so that it follows the last step's ringing down
_BAND_WEIGHTS = np.array([0.8, 1.0, 1.2])  # a narrow band wavers more by chance
LEAST_RISE_DB = 7.0  # noise reaches it every few seconds, and 99 real steps in 100 do
_APART_S = 0.020  # of two peaks nearer than this, only the higher is an onset
_UNSETTLED = np.array([10.0, 2.0, 1.0])  # the first moments show too little of slow waves' noise
_STIRRED = 4.0  # over the whitened noise; a floor that is louder is ringing, or under traffic
_BEGUN_SHARE = 0.5  # of the peak's decibels


@dataclass(frozen=True, slots=True)
class Peak:
    """Of the rise in energy. Each is an onset."""

    frame: int
    """The first in which enough sensors hear it."""
    rise_db: float
    whitened_db: float
    """The rise of the whole array's whitened energy, out of the quiet."""


def quorum(channels: int) -> int:
    """How many sensors must agree."""
    return min(channels, 3 if channels > 4 else 2)


def rise_db(now: Floats, before: Floats, agreeing: int | None = None) -> Floats:
    """How far the energy has risen on a quorum of sensors, in whichever bands it has.

    Bands that have not risen count for nothing, so one that still rings hides no step.
    """
    logs = np.log(np.maximum(now / (before + TINY), 1))
    weights = np.square(_BAND_WEIGHTS[: len(now)] * 10 / np.log(10))
    squares = (weights @ np.square(logs).reshape(len(now), -1)).reshape(now.shape[1:])
    squares.sort(axis=0)
    agreed: Floats = np.sqrt(squares[-(agreeing or quorum(len(squares)))])
    return agreed


class Trigger:
    def __init__(
        self, energy: Energy, whitener: NoiseWhitener, first_frame: int, agreeing: int
    ) -> None:
        self._whitener = whitener
        self._energy, self._judged, self._agreeing = energy, first_frame, agreeing
        self._now, self._guard, self._past, self._apart = (
            energy.frames(seconds) for seconds in (_NOW_S, _GUARD_S, _PAST_S, _APART_S)
        )
        self._settled = first_frame + self._now + self._guard + self._past
        self._rises = History(2, 3 * self._apart)

    @property
    def is_rising(self) -> bool:
        """Whether the latest frames may yet prove to hold an onset."""
        end = self._rises.end
        return bool(self._rises.span(end - self._apart, end).max() >= LEAST_RISE_DB)

    def update(self) -> list[Peak]:
        """The onsets among the frames that have become complete."""
        first, stop = self._rises.end, self._energy.end
        if stop > first:
            self._rises.append(self._measure(first, stop))
        return self._peaks(stop - self._apart)

    def flush(self) -> list[Peak]:
        self._rises.append(np.zeros((2, self._apart)))
        return self._peaks(self._rises.end - self._apart)

    def _measure(self, first: int, stop: int) -> Floats:
        now, past, noise = self._levels(self._energy, first, stop)
        before = np.maximum(past, noise)
        if first < self._settled:
            before[..., : self._settled - first] *= _UNSETTLED[: len(before), None, None]
        plain_db = rise_db(now, before, self._agreeing)
        now, past, noise = self._levels(self._whitener.energy, first, stop)
        before = np.maximum(past, noise) + TINY
        whitened = (now / before * np.minimum(_STIRRED * noise / before, 1))[0, 0]
        whitened[: max(self._whitener.ready_frame - first, 0)] = 1
        return np.array([plain_db, 10 * np.log10(np.maximum(whitened, 1))])

    def _levels(self, energy: Energy, first: int, stop: int) -> tuple[Floats, Floats, Floats]:
        """At each frame: the energy now, just before, and of the noise."""
        count, lag = stop - first, self._now + self._guard
        total = energy.span(first - lag - self._past, stop).cumsum(-1)
        now = (total[..., -count:] - total[..., -count - self._now : -self._now]) / self._now
        past = (total[..., self._past : self._past + count] - total[..., :count]) / self._past
        return now, past, energy.noise(first - lag, stop - lag)

    def _peaks(self, stop: int) -> list[Peak]:
        first, apart = self._judged, self._apart
        if stop <= first:
            return []
        self._judged = stop
        both = self._rises.span(first - apart, stop + apart)
        if (rises := both.max(0)).max() < LEAST_RISE_DB:
            return []
        highest = sliding_window_view(rises, stop - first).max(0, initial=LEAST_RISE_DB)
        onsets = []
        for start in np.flatnonzero(rises[apart:-apart] == highest).tolist():
            climb = rises[start : start + apart + 1]
            begun = int((climb >= _BEGUN_SHARE * climb[-1]).argmax())
            highest_db = both[:, start : start + 2 * apart + 1].max(1).tolist()
            onsets.append(Peak(first - apart + start + begun, *highest_db))
        return onsets
