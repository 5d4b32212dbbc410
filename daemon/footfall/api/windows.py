"""The samples around a step, cut when they are asked for so that memory stays bounded."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from footfall.arrays import Floats
from footfall_drivers.block import Block, Samples
from footfall_drivers.errors import DataError, UsageError

BEFORE_S, AFTER_S = 0.05, 0.25  # some quiet, and the ringing until the next step can come
LONGEST_S = 60.0
_LOOK_BACK_S = 1.0  # steps can be told slightly out of order, which must not restart the reading


@dataclass(frozen=True, slots=True, eq=False)
class Window:
    """Column k of `samples` and entry k of `picks_s` are channel k."""

    samples: Samples
    """Shaped (frames, channels), unfiltered. NaN where there are none, as before the start."""
    times_s: Floats
    """Of each frame, on the clock of the step's `t`."""
    picks_s: Floats
    rate_hz: float


class Rereader:
    """Cuts from a recording. Steps that are asked for in order take one pass through it."""

    def __init__(self, read: Callable[[], Iterator[Block]], rate_hz: float, channels: int) -> None:
        self._read, self.rate_hz, self.channels = read, rate_hz, channels
        self._blocks: Iterator[Block] | None = None
        self._held: deque[Block] = deque()

    def cut(self, start: int, stop: int) -> Samples:
        held, oldest = self._held, start - _LOOK_BACK_S * self.rate_hz
        blocks, self._blocks = self._blocks, None  # a reading that fails is not carried on
        if blocks is None or not held or max(start, 0) < held[0].first_index:
            blocks = self._read()
            held.clear()
        while (not held or held[-1].end_index < stop) and (block := next(blocks, None)):
            held.append(block)
            while len(held) > 1 and held[0].end_index < oldest:
                held.popleft()
        if not held or held[-1].end_index <= start:
            raise DataError(
                f"The recording ends before {start / self.rate_hz:.3f} s. Give a step that was "
                "found in it, and leave its file as it was."
            )
        self._blocks = blocks
        return _cut(held, start, stop, self.channels)


class RecentSamples:
    """Cuts from a stream's latest block, and from the `keep_s` seconds before it."""

    def __init__(self, keep_s: float, rate_hz: float, channels: int) -> None:
        self._keep_s, self.rate_hz, self.channels = keep_s, rate_hz, channels
        self._held: deque[Block] = deque()
        self._dropped_until = 0

    def add(self, block: Block) -> None:
        if not self._keep_s:
            self._dropped_until = block.end_index
            return
        self._held.append(replace(block, samples=block.samples.copy()))  # the caller reuses it
        while self._held[0].end_s < block.start_s - self._keep_s:
            self._dropped_until = self._held.popleft().end_index

    def cut(self, start: int, stop: int) -> Samples:
        if max(start, 0) < self._dropped_until:
            raise UsageError(
                f"The samples at {start / self.rate_hz:.3f} s are gone, as the stream keeps "
                f"{self._keep_s:g} s. Ask for the window sooner, or raise Stream(keep_s=...)."
            )
        return _cut(self._held, start, stop, self.channels)


Waveforms = Rereader | RecentSamples


def window_at(
    waveforms: Waveforms, t: float, picks_s: Floats, before_s: float, after_s: float
) -> Window:
    """Its length depends only on `before_s` and `after_s`, so that windows can be stacked."""
    rate_hz = waveforms.rate_hz
    start = round((t - before_s) * rate_hz)
    stop = start + max(1, round((before_s + after_s) * rate_hz))
    picks_s = np.pad(picks_s, (0, waveforms.channels - len(picks_s)), constant_values=np.nan)
    return Window(waveforms.cut(start, stop), np.arange(start, stop) / rate_hz, picks_s, rate_hz)


def _cut(blocks: Iterable[Block], start: int, stop: int, channels: int) -> Samples:
    inside = [block for block in blocks if block.first_index < stop and block.end_index > start]
    kind = np.result_type(np.float32, *{block.samples.dtype for block in inside})
    samples = np.full((stop - start, channels), np.nan, kind)
    for block in inside:
        low, high, first = (
            max(start, block.first_index),
            min(stop, block.end_index),
            block.first_index,
        )
        samples[low - start : high - start] = block.samples[low - first : high - first]
    return samples
