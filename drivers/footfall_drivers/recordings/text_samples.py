"""Samples as a table: from instruments, loggers, serial monitors and spreadsheets."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile
from pathlib import Path
from string import digits

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_CHANNELS
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import timebase
from footfall_drivers.recordings.columns import Column, choose, pick
from footfall_drivers.recordings.decimation import Chunks, decimated
from footfall_drivers.recordings.envelopes import rows_are_extremes
from footfall_drivers.recordings.long_samples import open_long
from footfall_drivers.recordings.recording import Account, Recording, railed
from footfall_drivers.recordings.sensor_keys import KeyFinder
from footfall_drivers.recordings.table_rate import gap_error, gap_warning, rate_of_table
from footfall_drivers.recordings.timebase import HEAD_ROWS
from footfall_drivers.tables.cells import channel_numbers, is_missing, is_number, split_heading
from footfall_drivers.tables.logged import STAMP
from footfall_drivers.tables.rows import Rows
from footfall_drivers.tables.table import Table

_MOST_COLUMNS = 6 * MAX_CHANNELS  # some instruments give each channel its times and settings
_ENOUGH_TICKS, _MOST_TIMES = 300, 2_000_000  # to measure the rate by a coarse clock
_LATER_ROWS = 20  # show the columns that are empty at first
_ANNOUNCE_HEADINGS = ("headers", "header", "columns", "fields", "format")
_UNJUDGED_ROWS = HEAD_ROWS // 4  # at a chunk's end, where a late stamp may yet be made up for


def open_text(path: Path, options: ReadOptions) -> Recording:
    table = Table(path, options, of_samples=True)
    if not table.sample:
        raise DataError(
            f"{path} is not a recording: it is neither audio nor rows of numbers. "
            "Check that it is the right file, or set --delimiter."
        )
    headings = headings_of(table)
    numeric = _numeric_columns(table, headings, options.columns)
    empty_rows = table.start_where_filled(numeric)
    rows = Rows(table, len(headings), numeric)
    lines, head = next(rows.chunks(numeric, HEAD_ROWS), ([], np.empty((0, len(numeric)))))
    heads = dict(zip(numeric, head.T, strict=True)) if len(head) else {}
    columns = [Column(heading, heads.get(at)) for at, heading in enumerate(headings)]
    finder = KeyFinder(table, columns, lines)
    if finder.keys:
        recording = open_long(table, rows, columns, finder.keys, options)
    else:
        recording = _Reader(table, rows, columns, options).recording(empty_rows, finder.warnings())
    if empty_rows:
        passed_over = [*recording.account.passed_over, f"{empty_rows} rows at the start (unfilled)"]
        recording.account = replace(recording.account, passed_over=passed_over)
    return recording


class _Reader:
    """Of a table with a column for each sensor."""

    def __init__(
        self, table: Table, rows: Rows, columns: list[Column], options: ReadOptions
    ) -> None:
        self._table, self._rows, self._columns, self._options = table, rows, columns, options
        self._choice = choice = choose(str(table.path), columns, options.columns)
        self._heads = {at: each.head for at, each in enumerate(columns) if each.head is not None}
        rows.sensors = choice.sensors
        self._watched = choice.counter if choice.clock is None else choice.clock
        """The column by which missing rows would show."""
        self._warnings: list[str] = []
        if options.rate_hz is not None and self._watched is not None:
            times = self._heads[self._watched]
            if timebase.first_gap(times, 0, _judged(len(times))) is not None:
                self._warnings.append(gap_warning(table))
            self._watched = None

    def recording(self, empty_rows: int, doubts: list[str]) -> Recording:
        """`doubts` are warnings that a row may not be an instant."""
        source, choice, clock = str(self._table.path), self._choice, None
        if choice.clock is not None and self._options.rate_hz is None:
            times = self._times(choice.clock)
            clock = choice.clock, times, _judged(len(times))
        rate, warnings = rate_of_table(self._table, self._columns, clock, self._options)
        rate_hz, count, warnings = rate.rate_hz, len(choice.sensors), warnings + doubts
        chunks: Chunks = self._chunks
        if rows_are_extremes([self._heads[at] for at in choice.sensors]):
            chunks = decimated(lambda frames: railed(self._chunks(frames)), 2, count)
            rate_hz = self._options.rate_hz or rate_hz / 2
            warnings = [
                f"The rows of {source} are minima and maxima in turn, as in peak-detect mode. The "
                f"middle of each pair is read, at {rate_hz:g} Hz. Sample mode is more exact."
            ]
        account = Account(rate.origin, choice.used, choice.passed_over)
        warnings, start_s = self._warnings + warnings, empty_rows / rate.rate_hz
        return Recording(
            source, rate_hz, count, None, chunks, warnings, account=account, start_s=start_s
        )

    def _chunks(self, _frames: int) -> Iterator[Samples]:
        sensors = self._choice.sensors
        return (values[:, : len(sensors)] for values in self._checked(sensors))

    def _times(self, clock: int) -> Samples:
        """Enough of them to tell the rate."""
        head = self._heads[clock]
        if not timebase.looks_like_time(head) and np.ptp(head):
            return head
        if (np.diff(head) > 0).sum() > _ENOUGH_TICKS and timebase.first_gap(
            head, 0, _judged(len(head))
        ) is None:
            return head
        parts, ticks = [], 0
        for values in self._checked([]):
            parts.append(values[:, 0])
            ticks += int((np.diff(parts[-1]) > 0).sum())
            if ticks > _ENOUGH_TICKS or len(parts) * HEAD_ROWS >= _MOST_TIMES:
                break
        return np.concatenate(parts)

    def _checked(self, columns: list[int]) -> Iterator[Samples]:
        """Those columns, and last the watched one, which must not jump."""
        if self._watched is None:
            yield from (values for _, values in self._rows.chunks(columns, HEAD_ROWS))
            return
        earlier: Samples = np.empty(0)
        earlier_numbers: list[int] = []
        for lines, values in self._rows.chunks([*columns, self._watched], HEAD_ROWS):
            times = np.concatenate([earlier, values[:, -1]])
            numbers = earlier_numbers + [number for number, _ in lines]
            stop = _judged(len(times))
            self._refuse_gap(times, numbers, max(len(earlier) - _UNJUDGED_ROWS, 0), stop)
            earlier, earlier_numbers = values[:, -1], numbers[len(earlier) :]
            yield values
        if len(earlier) == HEAD_ROWS:
            self._refuse_gap(earlier, earlier_numbers, HEAD_ROWS - _UNJUDGED_ROWS, HEAD_ROWS)

    def _refuse_gap(self, times: Samples, line_numbers: list[int], start: int, stop: int) -> None:
        if (gap := timebase.first_gap(times, start, stop)) is not None:
            raise gap_error(self._table, line_numbers[gap])


def _judged(rows: int) -> int:
    """All of them, unless a chunk ends there and more may follow."""
    return rows if rows % HEAD_ROWS else rows - _UNJUDGED_ROWS


def _fills_late(table: Table) -> bool:
    return len(table.sample[0]) < min(map(len, table.sample[-_LATER_ROWS:]))


def headings_of(table: Table) -> list[str]:
    widths = sorted(map(len, table.sample[-_LATER_ROWS:] if _fills_late(table) else table.sample))
    width, headings = widths[len(widths) // 2], list(table.headings)
    if len(headings) == width + 1 and headings[0].strip(": ") in _ANNOUNCE_HEADINGS:
        del headings[0]
    if traces := [cells for cells in table.preamble if cells[:1] == ["tracename"]]:
        headings = ["time", *(f"trace {name}" for name in traces[0][1:])]
    stamps = [at for at, cell in enumerate(table.sample[-1][:width]) if STAMP.fullmatch(cell)]
    if len(headings) == width - 1 and stamps[:1] == [0]:
        headings.insert(0, "")
    headings = headings if len(headings) >= width else [""] * width
    for at in stamps:
        headings[at] = "time (s)"
    if len(headings) > _MOST_COLUMNS:
        raise DataError(
            f"{table.path} has {len(headings)} columns, over the limit of {MAX_CHANNELS} "
            "channels. Save it with one row per instant."
        )
    return headings


def _numeric_columns(table: Table, headings: list[str], wanted: str | None) -> list[int]:
    """With any between them that should have been, as passing it over would shift the channels."""
    rows = [cells + [""] * (len(headings) - len(cells)) for cells in table.sample]
    columns = list(zip(*rows, strict=False))[: len(headings)]
    shares = [_share_of_numbers(column) for column in columns]
    if wanted is not None:
        try:
            picked = pick(str(table.path), headings, wanted)
        except DataError:  # it may name the sensors of a long table, and is judged again later
            picked = [at for at, share in enumerate(shares) if share > 0.5] or [0]
        return [
            at for at, share in enumerate(shares) if share == 1 or (share and at in picked)
        ] or picked
    if not (numeric := [at for at, share in enumerate(shares) if share > 0.5]):
        raise DataError(f"{table.path} has no column of samples. Check the file.")
    numbered = _numbered_like_sensors([split_heading(each)[0] for each in headings], numeric)
    has_text = [not all(is_number(c) or is_missing(c) for c in column) for column in columns]
    inner = range(numeric[0], numeric[-1] + 1)
    has_settings = any(has_text[at] for at in inner if at not in numeric)
    return [
        at
        for at, share in enumerate(shares)
        if at in numeric
        or (at in numbered and (share or at in inner))
        or (at in inner and not has_text[at] and (headings[at] or not has_settings))
    ]


def _share_of_numbers(cells: tuple[str, ...]) -> float:
    """From where the column begins, if it is full from there on."""
    filled = list(dropwhile(is_missing, cells))
    if len(filled) >= _LATER_ROWS and all(map(is_number, filled)):
        return 1 - (len(filled) < len(cells)) / len(cells)
    return float(np.mean([is_number(cell) for cell in cells]))


def _numbered_like_sensors(names: list[str], numeric: list[int]) -> list[int]:
    """Such as ch2 between ch1 and ch3, but not tag2, nor a second ch1 that holds a tag."""
    taken = {names[at] for at in numeric}
    stems = {name.rstrip(digits) for name in taken}
    return [
        at
        for at in channel_numbers(names)
        if names[at].rstrip(digits) in stems and names[at] not in taken
    ]
