"""The `replay` driver: a recording, played at the pace at which it was made."""

import time
from collections.abc import Generator
from pathlib import Path

from footfall_drivers.block import Block
from footfall_drivers.driver import Chunk, EndOfInputError
from footfall_drivers.recordings import ReadOptions, open_recording

_BLOCK_S = 0.02
_LEAD_S = 0.3  # lets subscribers that were waiting connect


class ReplayDriver:
    can_restart = False

    def __init__(self, path: Path, channels: int, rate_hz: float | None = None) -> None:
        self._recording = open_recording([path], ReadOptions(rate_hz=rate_hz))
        self._recording.require_channels(channels)
        self.rate_hz = self._recording.rate_hz
        self.notes = [self._recording.describe(), *self._recording.warnings]
        self._blocks: Generator[Block, None, None] | None = None

    def open(self) -> None:
        self._blocks = self._recording.blocks(_BLOCK_S)
        self._next: Block | None = None
        self._start_s = time.monotonic() + _LEAD_S

    def read(self, timeout_s: float) -> Chunk | None:
        assert self._blocks is not None
        self._next = self._next or next(self._blocks, None)
        if self._next is None:
            raise EndOfInputError
        wait_s = self._start_s + self._next.end_s - time.monotonic()
        time.sleep(max(0.0, min(wait_s, timeout_s)))
        if wait_s > timeout_s:
            return None
        block, self._next = self._next, None
        return Chunk(block.samples)

    def close(self) -> None:
        if self._blocks is not None:
            self._blocks.close()
            self._blocks = None
