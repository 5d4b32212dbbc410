"""The buffer between capture and processing."""

import threading
from collections import deque

import numpy as np

from footfall_drivers.block import Block

_LONGEST_READ_S = 0.25


class Ring:
    """One thread writes and never waits; one reads. What does not fit is dropped and counted."""

    def __init__(self, seconds: float) -> None:
        self.overruns = 0
        self._seconds = seconds
        self._data = np.empty((0, 0), np.float32)
        self._rate_hz = 0.0
        self._written = self._taken = 0
        self._breaks: deque[tuple[int, int, bool]] = deque()  # ring count, stream index, gap
        self._write_index: int | None = None
        self._read_index = 0
        self._overrunning = False
        self._wanted_s = 0.0
        self._filled = threading.Condition()

    @property
    def waiting_s(self) -> float:
        return (self._written - self._taken) / (self._rate_hz or 1)

    def write(self, block: Block) -> None:
        frames, channels = block.samples.shape
        with self._filled:
            if (block.rate_hz, channels) != (self._rate_hz, self._data.shape[1]):
                self._allocate(block.rate_hz, channels)
            if self._written - self._taken + frames > len(self._data):
                self.overruns += 1
                self._overrunning = True
                return
            if block.gap_before or block.first_index != self._write_index:
                gap = block.gap_before or self._overrunning or self._write_index is not None
                self._breaks.append((self._written, block.first_index, gap))
            start = self._written % len(self._data)
            before_wrap = min(frames, len(self._data) - start)
            self._data[start : start + before_wrap] = block.samples[:before_wrap]
            self._data[: frames - before_wrap] = block.samples[before_wrap:]
            self._written += frames
            self._write_index, self._overrunning = block.end_index, False
            if self.waiting_s >= self._wanted_s:
                self._filled.notify()

    def read(self, timeout_s: float, batch_s: float = 0.0) -> Block | None:
        """A copy of the oldest frames, once `batch_s` of them are there. It never spans a gap."""
        with self._filled:
            self._wanted_s = max(batch_s, 1e-9)
            self._filled.wait_for(lambda: self.waiting_s >= self._wanted_s, timeout_s)
            if self._written == self._taken:
                return None
            gap_before = False
            while self._breaks and self._breaks[0][0] == self._taken:
                _, self._read_index, gap = self._breaks.popleft()
                gap_before |= gap
            start = self._taken % len(self._data)
            frames = min(
                (self._breaks[0][0] if self._breaks else self._written) - self._taken,
                len(self._data) - start,
                round(_LONGEST_READ_S * self._rate_hz),
            )
            samples = self._data[start : start + frames].copy()
            block = Block(samples, self._read_index, self._rate_hz, gap_before)
            self._taken += frames
            self._read_index += frames
            return block

    def _allocate(self, rate_hz: float, channels: int) -> None:
        self.overruns += self._written > self._taken
        self._overrunning, self._write_index = self._write_index is not None, None
        self._data = np.full((round(self._seconds * rate_hz), channels), 0, np.float32)
        self._rate_hz, self._written, self._taken = rate_hz, 0, 0
        self._breaks.clear()
