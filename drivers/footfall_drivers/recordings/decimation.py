"""Brings an oscilloscope's rate down to a sound card's."""

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np

from footfall_drivers.block import Samples

Chunks = Callable[[int], Iterator[Samples]]
_TARGET_RATE_HZ = 48_000
_READ_SAMPLES = 1 << 21  # at a time, so that memory does not grow with the rate


def factor_for(rate_hz: float) -> int:
    return ceil(rate_hz / _TARGET_RATE_HZ)


def decimated(chunks: Chunks, factor: int, channels: int) -> Chunks:
    """Means of `factor` frames. Whatever would fold into a floor's band falls in their nulls."""

    def means(frames: int) -> Iterator[Samples]:
        held: Samples = np.empty((0, channels), np.float32)
        for chunk in chunks(max(factor, min(frames * factor, _READ_SAMPLES // channels))):
            held = np.concatenate([held, chunk]) if len(held) else chunk
            whole = len(held) - len(held) % factor
            if whole:
                with np.errstate(invalid="ignore"):  # the reader's caller names bad samples
                    yield held[:whole].reshape(-1, factor, channels).mean(1, dtype=float)
            held = held[whole:]

    return means
