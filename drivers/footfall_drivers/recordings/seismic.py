"""miniSEED, SAC and SEG-2, through ObsPy."""

import re
import struct
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from footfall_drivers.errors import DataError, import_extra
from footfall_drivers.limits import MAX_UNSTREAMED_BYTES
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.libraries import library_errors, require_small
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.recordings.timebase import tidy
from footfall_drivers.recordings.traces import SAME_RATE, Trace, open_traces
from footfall_drivers.tables.cells import natural_key

# A sequence number, a quality, twelve letters of names, a year, and then a day and time in range.
_MINISEED = re.compile(rb"[0-9 \0]{6}[DRQM][ \0].{14}(?:[\0\1].|.[\0\1])[\0-\x17][\0-<]{2}", re.S)
_SAC_HEADER_BYTES, _SAC_VERSION_AT, _SAC_EVEN_AT = 632, 304, 420
_STAMP_S = 1e-4  # miniSEED's times are no finer, unless a blockette adds to them
_STEIM_GAIN = 7  # the most by which miniSEED's packing shrinks 32-bit samples


def format_of(start: bytes) -> str | None:
    """ObsPy's name for it. Left to guess, ObsPy would try to unpickle the file."""
    if _MINISEED.match(start):
        return "MSEED"
    if start.startswith((b"\x55\x3a\1\0", b"\x3a\x55\0\1")):
        return "SEG2"
    for order in "<>" if len(start) >= _SAC_HEADER_BYTES else "":
        (version,) = struct.unpack_from(f"{order}i", start, _SAC_VERSION_AT)
        (is_even,) = struct.unpack_from(f"{order}i", start, _SAC_EVEN_AT)
        if version in (6, 7) and is_even in (0, 1):
            return "SAC"
    return None


def open_seismic(path: Path, options: ReadOptions) -> Recording:
    return open_stations([path], options)


def open_stations(paths: Sequence[Path], options: ReadOptions) -> Recording:
    """The traces of all the files are lined up by their start times."""
    notes: list[str] = []
    traces: list[Trace] = []
    origin = None
    for path in paths:
        with library_errors(path, "seismic"):
            kind, stream = _read(path, notes)
            origin = stream[0].stats.starttime if origin is None else origin
            own = list(_traces(kind, stream, origin))
        if not all(np.isfinite([trace.start_s, trace.rate_hz]).all() for trace in own):
            raise DataError(f"{path} has a damaged header. Export it again.")
        if len(paths) > 1:
            own = [
                replace(t, label=f"{path.name} {t.label}" if own[1:] else path.name) for t in own
            ]
        traces += own
        require_small(path, sum(trace.samples.nbytes for trace in traces))
    source = f"{paths[0]} and {len(paths) - 1} more" if paths[1:] else str(paths[0])
    return open_traces(source, traces, options, notes)


def _read(path: Path, notes: list[str]) -> tuple[str, Any]:
    require_small(path, path.stat().st_size)
    # Given a name, ObsPy would take it for a pattern or an address; so it gets the open file.
    with (
        path.open("rb") as file,
        warnings.catch_warnings(record=True) as caught,
        _callbacks_checked(),
    ):
        warnings.simplefilter("always")
        obspy = import_extra("obspy", "seismic")
        if (kind := format_of(file.read(_SAC_HEADER_BYTES))) is None:
            raise ValueError("it has changed since it was opened")
        if kind == "MSEED" and _may_be_large(path):
            file.seek(0)
            heads = obspy.read(file, kind, headonly=True, check_compression=False)
            require_small(path, sum(4 * trace.stats.npts for trace in heads))
        file.seek(0)
        stream = obspy.read(file, kind, check_compression=False)
    if any(each.category.__name__ == "InternalMSEEDWarning" for each in caught):
        notes.append(f"{path} has damaged or unfinished records.")
    return kind, stream


@contextmanager
def _callbacks_checked() -> Iterator[None]:
    """ObsPy fails to pass on a complaint that quotes damaged names, and prints a traceback."""
    failures: list[Any] = []
    usual, sys.unraisablehook = sys.unraisablehook, failures.append
    try:
        yield
    finally:
        sys.unraisablehook = usual
    if any(failure.exc_type is UnicodeDecodeError for failure in failures):
        raise ValueError("a record's header is damaged")


def _may_be_large(path: Path) -> bool:
    return _STEIM_GAIN * path.stat().st_size > MAX_UNSTREAMED_BYTES


def _traces(kind: str, stream: Any, origin: Any) -> Iterator[Trace]:
    if kind == "MSEED":
        yield from _joined(stream, origin)
        return
    for number, trace in enumerate(stream, 1):
        stats, start_s = trace.stats, _seconds(trace.stats.starttime, origin)
        if kind == "SEG2":
            start_s += float(stats.seg2.get("DELAY", 0))
            yield Trace(f"trace {number}", start_s, tidy(stats.sampling_rate), trace.data)
        else:
            # ObsPy rounds the interval to microseconds, which makes 48 kHz 47.6.
            is_timed = stats.sac.get("iftype", 1) == 1 and stats.sac.get("leven", 1)
            unfit = "" if is_timed else "no even record over time"
            yield Trace(trace.id, start_s, tidy(1 / float(stats.sac.delta)), trace.data, unfit)


def _joined(stream: Any, origin: Any) -> Iterator[Trace]:
    by_id: dict[str, list[Any]] = {}
    for trace in stream:
        by_id.setdefault(trace.id, []).append(trace)
    ids = list(by_id)
    # Records come in any order, so numbered stations set it. A station's components keep theirs.
    if len({re.sub(r"\d+", "", trace.stats.station) for trace in stream}) == 1:
        ids.sort(key=lambda each: natural_key(each if each[-1].isdigit() else each[:-1]))
    for label in ids:
        pieces = sorted(by_id[label], key=lambda piece: piece.stats.starttime.ns)
        first = pieces[0].stats
        start_s, rate_hz = _seconds(first.starttime, origin), tidy(first.sampling_rate)
        if rate_hz <= 0 or any(piece.data.dtype.kind not in "if" for piece in pieces):
            yield Trace(label, start_s, rate_hz, np.empty(0), "text")
        else:
            samples = np.concatenate([p.data for p in pieces]) if pieces[1:] else pieces[0].data
            yield Trace(label, start_s, rate_hz, samples, gap_s=_first_gap_s(pieces, rate_hz))


def _first_gap_s(pieces: list[Any], rate_hz: float) -> float | None:
    due_s = 0.0
    for before, piece in pairwise(pieces):
        due_s += len(before.data) / rate_hz
        late_s = _seconds(piece.stats.starttime, pieces[0].stats.starttime) - due_s
        has_changed = abs(piece.stats.sampling_rate / rate_hz - 1) > 3 * SAME_RATE
        if has_changed or abs(late_s) > max(0.5 / rate_hz, _STAMP_S):
            return due_s
    return None


def _seconds(time: Any, origin: Any) -> float:
    return float(time.ns - origin.ns) / 1e9
