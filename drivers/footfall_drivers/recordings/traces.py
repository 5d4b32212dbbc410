"""Lines up traces that each have their own start and rate, as seismic and modal files hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_FILE_RATE_HZ
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.columns import pick
from footfall_drivers.recordings.recording import (
    Account,
    Recording,
    is_readable_rate,
    is_supported_rate,
)
from footfall_drivers.recordings.starts import frames_to_skip

SAME_RATE = 1e-6  # single precision


@dataclass(frozen=True, slots=True)
class Trace:
    label: str
    start_s: float
    rate_hz: float
    samples: Any
    unfit: str = ""
    """Why it can be no sensor."""
    gap_s: float | None = None
    """When, after its start, samples are first missing or doubled."""


def open_traces(
    source: str, traces: Sequence[Trace], options: ReadOptions, warnings: list[str]
) -> Recording:
    used, passed_over = _sensors(source, traces, options)
    first = used[0]
    for trace in used:
        if abs(trace.rate_hz - first.rate_hz) > SAME_RATE * first.rate_hz:
            raise DataError(
                f"In {source}, {trace.label} is at {trace.rate_hz:g} Hz, but {first.label} at "
                f"{first.rate_hz:g} Hz. Name sensors of one rate with --columns."
            )
        if trace.gap_s is not None:
            raise DataError(
                f"In {source}, {trace.label} has a gap or an overlap at {trace.gap_s:.4f} s. "
                "Cut the file there, or leave that trace out with --columns."
            )
    starts_s, lengths = [trace.start_s for trace in used], [len(trace.samples) for trace in used]
    leads, said = frames_to_skip(f"The traces of {source}", starts_s, lengths, first.rate_hz)
    columns = [trace.samples[lead:] for trace, lead in zip(used, leads, strict=True)]
    frames, warnings = min(map(len, columns)), warnings + said

    def chunks(count: int) -> Iterator[Samples]:
        for start in range(0, frames, count):
            stop = min(start + count, frames)
            with np.errstate(invalid="ignore"):  # a NaN is reported by the recording
                chunk = np.stack([column[start:stop] for column in columns], 1, dtype=float)
            yield chunk

    rate_from = "--rate" if options.rate_hz else "the traces' headers"
    account = Account(rate_from, [trace.label for trace in used], passed_over)
    rate_hz = options.rate_hz or first.rate_hz
    return Recording(source, rate_hz, len(used), frames, chunks, warnings, account=account)


def _sensors(
    source: str, traces: Sequence[Trace], options: ReadOptions
) -> tuple[list[Trace], list[str]]:
    fit = [index for index, trace in enumerate(traces) if not trace.unfit]
    if not fit:
        raise DataError(f"{source} holds no record of samples over time. Export the time signals.")
    # A station logs its battery and temperature too, slowly.
    fast = [index for index in fit if is_supported_rate(traces[index].rate_hz, MAX_FILE_RATE_HZ)]
    readable = [index for index in fit if is_readable_rate(traces[index].rate_hz)]
    chosen, reason = fast or readable or fit, "too slow"
    if options.columns:
        chosen, reason = pick(source, [t.label for t in traces], options.columns), "not chosen"
    if unfit := [traces[index] for index in chosen if index not in fit]:
        raise DataError(f"In {source}, {unfit[0].label} is {unfit[0].unfit}. Check --columns.")
    rest = [trace for index, trace in enumerate(traces) if index not in chosen]
    return [traces[i] for i in chosen], [f"{t.label} ({t.unfit or reason})" for t in rest]
