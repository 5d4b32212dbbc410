"""Checks arrays of samples. The core trusts its input, and would find nothing in a wrong one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from footfall.api.numbers import as_numbers, checked_rate_hz
from footfall.site.settings import Site
from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_FILE_RATE_HZ
from footfall_drivers.recordings import Recording

TRANSPOSE = "It needs a row per frame and a column per channel: pass samples.T."
_CLOCK_TICKS = 100  # no vibration rises so often without once falling
_FIRST_LOOK_FRAMES = 4096


def as_frames(samples: ArrayLike) -> NDArray[Any]:
    array = as_numbers(samples, "samples")
    if array.ndim != 2:
        raise DataError(
            f"samples has the shape {array.shape}. It needs a row per frame and a column per "
            "channel; np.column_stack joins channels."
        )
    return array


def as_floats(array: NDArray[Any]) -> Samples:
    """The smallest float that loses nothing, laid out as the readers lay theirs."""
    is_small = array.dtype.itemsize <= (4 if array.dtype.kind == "f" else 2)
    return np.ascontiguousarray(array, np.float32 if is_small else np.float64)


def refuse_clocks(array: NDArray[Any], site: Site) -> None:
    """A table's time column would put every sensor on the next one's channel."""
    for channel in site.channels:
        column = array[:, channel]
        if _only_rises(column[:_FIRST_LOOK_FRAMES]) and _only_rises(column):
            raise DataError(
                f"Column {channel} of samples only ever rises, so it is a clock or a counter and "
                "no sensor. Drop it: the first sensor's column is then channel 0."
            )


def _only_rises(column: NDArray[Any]) -> bool:
    later, earlier = column[1:], column[:-1]
    return bool((later >= earlier).all() and np.count_nonzero(later > earlier) >= _CLOCK_TICKS)


def recording_of(samples: ArrayLike, rate_hz: float | None, site: Site) -> Recording:
    """As a recording, an array is cut, decimated and searched for NaN just as a file is."""
    array = as_frames(samples)
    frames, channels = array.shape
    if not array.size:
        raise DataError(f"samples is empty: its shape is {array.shape}. Check how it was cut.")
    if frames < channels:
        raise DataError(f"samples has the shape {array.shape}, so it is transposed. {TRANSPOSE}")
    if channels < site.channels_needed:
        raise DataError(
            f"samples has {channels} columns, but the site has a sensor on channel "
            f"{site.channels_needed - 1}. Channels count from 0. Add the missing column, or make "
            "the site without that sensor."
        )
    refuse_clocks(array, site)

    def chunks(length: int) -> Iterator[Samples]:
        return (as_floats(array[start : start + length]) for start in range(0, frames, length))

    return Recording(
        "samples", checked_rate_hz(rate_hz, MAX_FILE_RATE_HZ), channels, frames, chunks
    )
