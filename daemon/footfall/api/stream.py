"""Finds steps in blocks of samples as they come."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from footfall.api.calibrating import Calibration, floor_for
from footfall.api.numbers import checked_rate_hz, checked_span_s
from footfall.api.recordings import FilePath
from footfall.api.results import Results, Run
from footfall.api.samples import TRANSPOSE, as_floats, as_frames, refuse_clocks
from footfall.api.warning import warn
from footfall.api.windows import RecentSamples
from footfall.locate.uncertainty import low_rate_note
from footfall.pipeline import Pipeline
from footfall.site.settings import Site
from footfall_drivers.block import Block, Samples
from footfall_drivers.errors import DataError, UsageError
from footfall_drivers.limits import MAX_RATE_HZ
from footfall_drivers.recordings.recording import first_not_finite, is_finite

_KEEP_S = 2.0  # a step is told well within a second
_MOST_KEPT_S = 3600.0


class Stream:
    """Gives the messages of `replay`, however the samples are cut. Use it from one thread.

    `channels` is the width of every block, if they have columns beyond the site's last sensor.
    For windows, it keeps the latest block and the `keep_s` seconds before it.
    """

    def __init__(
        self,
        site: Site,
        rate_hz: float,
        *,
        channels: int | None = None,
        calibration: Calibration | FilePath | None = None,
        keep_s: float = _KEEP_S,
    ) -> None:
        floor, named = floor_for(site, calibration)
        self._pipeline = Pipeline(site, floor)
        self._rate_hz = checked_rate_hz(rate_hz, MAX_RATE_HZ)
        # Stated beforehand, as a short block's shape cannot show which way up it is.
        self._channels = site.channels_needed if channels is None else channels
        if self._channels < site.channels_needed:
            raise DataError(
                f"channels is {channels}, but the site has a sensor on channel "
                f"{site.channels_needed - 1}. Channels count from 0; check the site."
            )
        keep_s = checked_span_s(keep_s, "keep_s", _MOST_KEPT_S)
        self._recent = RecentSamples(keep_s, self._rate_hz, self._channels)
        self._run = Run(site, named, self._recent)
        self._next_index, self._has_gap, self._is_finished = 0, False, False
        if note := low_rate_note(self._rate_hz):
            warn(note)

    def push(self, samples: ArrayLike) -> Results:
        """Take the next block, shaped (frames, channels). One that is refused changes nothing."""
        if self._is_finished:
            raise UsageError("This stream is finished. Make a new one.")
        block = Block(self._checked(samples), self._next_index, self._rate_hz, self._has_gap)
        if not len(block.samples):
            return Results((), self._run)
        self._next_index, self._has_gap = block.end_index, False
        self._recent.add(block)
        return Results(self._pipeline.process(block), self._run)

    def skip(self, frames: int) -> None:
        """Say that so many frames were lost, so that later times stay right."""
        if not isinstance(frames, Integral) or int(frames) < 0:
            raise UsageError(f"frames is {frames!r}. Give a whole number, 0 or more.")
        self._next_index += int(frames)
        self._has_gap |= bool(frames)

    def sense(self, zone: str, active: bool) -> Results:
        """As of the last sample, that door is open or shut, or that area has motion or none."""
        if self._is_finished:
            raise UsageError("This stream is finished. Make a new one.")
        if not isinstance(active, bool | np.bool_):
            raise UsageError(f"active is {active!r}. Give True for open or motion, or else False.")
        t = self._next_index / self._rate_hz
        return Results(self._pipeline.presence.sense(t, zone, is_active=bool(active)), self._run)

    def finish(self) -> Results:
        """At the end of the samples: the step and the walks that were still waiting."""
        was_finished, self._is_finished = self._is_finished, True
        return Results(() if was_finished else self._pipeline.flush(), self._run)

    def _checked(self, samples: ArrayLike) -> Samples:
        array = as_frames(samples)
        if array.shape[1] != self._channels:
            mend = "Give a column for each, or say how many there are with Stream(channels=...)."
            raise DataError(
                f"samples has the shape {array.shape}, but the stream has {self._channels} "
                f"channels. {TRANSPOSE if len(array) == self._channels else mend}"
            )
        refuse_clocks(array, self._pipeline.site)
        floats = as_floats(array)
        if len(floats) and not is_finite(floats):
            frame, channel = first_not_finite(floats)
            raise DataError(
                f"samples has a NaN or infinite sample on channel {channel} at "
                f"{(self._next_index + frame) / self._rate_hz:.4f} s. Fill it in, or call "
                f"skip({len(floats)}) in place of this block."
            )
        return floats
