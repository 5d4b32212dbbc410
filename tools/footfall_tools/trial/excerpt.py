"""The part of a recording that a trial examines, which is held in memory."""

from contextlib import closing

import numpy as np

from footfall.arrays import Floats
from footfall_drivers.errors import UsageError
from footfall_drivers.recordings import Recording
from footfall_tools.output import warn

LONGEST_S = 300
_MOST_SAMPLES = 30_000_000  # five minutes of 48 kHz stereo


def excerpt(recording: Recording, start_s: float) -> Floats:
    """Shaped (frames, channels)."""
    rate_hz, pieces, end_s = recording.rate_hz, [], 0.0
    first = round(start_s * rate_hz)
    stop = first + min(round(LONGEST_S * rate_hz), _MOST_SAMPLES // recording.channels)
    with closing(recording.blocks()) as blocks:
        for block in blocks:
            end_s = block.end_s
            if block.end_index > first:
                own = slice(max(first - block.first_index, 0), stop - block.first_index)
                pieces.append(block.samples[own])
            if block.end_index > stop:
                warn(
                    f"Only the part from {start_s:g} to {stop / rate_hz:.0f} s is examined. "
                    "--start chooses another."
                )
                break
    if not pieces:
        raise UsageError(f"{recording.name} ends at {end_s:.0f} s. Give an earlier --start.")
    return np.concatenate(pieces)
