"""Samples as a table: from instruments, loggers, serial monitors and spreadsheets."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_CHANNELS
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import timebase
from footfall_drivers.recordings.columns import Column, choose, pick
from footfall_drivers.recordings.header_rate import rate_by_interval, stated_rate
from footfall_drivers.recordings.rates import Rate, settle_rate
from footfall_drivers.recordings.recording import Account, Recording
from footfall_drivers.recordings.timebase import HEAD_ROWS
from footfall_drivers.tables.cells import channel_numbers, is_missing, is_number, split_heading
from footfall_drivers.tables.logged import STAMP
from footfall_drivers.tables.rows import Rows
from footfall_drivers.tables.table import Table

_MOST_COLUMNS = 6 * MAX_CHANNELS  # some instruments give each channel its times and settings
_ENOUGH_TICKS, _MOST_TIMES = 300, 2_000_000  # to measure the rate by a coarse clock
_UNJUDGED_ROWS = HEAD_ROWS // 4  # at a chunk's end, where a late stamp may yet be made up for


def open_text(path: Path, options: ReadOptions) -> Recording:
    reader = _Reader(Table(path, options, of_samples=True), options)
    rate_hz, rate_from = reader.rate()
    account = Account(rate_from, reader.choice.used, reader.choice.passed_over)
    return Recording(
        str(path), rate_hz, len(account.used), None, reader.chunks, reader.warnings, account=account
    )


class _Reader:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table, self._options, self._source = table, options, str(table.path)
        if not table.sample:
            raise DataError(
                f"{table.path} is not a recording: it is neither audio nor rows of numbers. "
                "Check that it is the right file, or set --delimiter."
            )
        headings = _headings(table)
        self._rows = Rows(table, len(headings))
        numeric = _numeric_columns(table, headings, options.columns)
        _, head = next(self._rows.chunks(numeric, HEAD_ROWS), ([], np.empty((0, len(numeric)))))
        heads = dict(zip(numeric, head.T, strict=True)) if len(head) else {}
        self._columns = [Column(heading, heads.get(at)) for at, heading in enumerate(headings)]
        self.choice = choice = choose(self._source, self._columns, options.columns)
        self._watched = choice.counter if choice.clock is None else choice.clock
        """The column by which missing rows would show."""
        self.warnings: list[str] = []
        if options.rate_hz is not None and self._watched is not None:
            if timebase.first_gap(heads[self._watched], 0, _judged(len(head))) is not None:
                self.warnings.append(f"Rows seem to be missing from {table.path}, or out of order.")
            self._watched = None

    def rate(self) -> tuple[float, str]:
        """In hertz, and where it came from."""
        if self._options.rate_hz is not None:
            return self._options.rate_hz, "--rate"
        header = self._source, self._table.preamble_text, self._table.delimiter
        stated, timed = stated_rate(*header), None
        if (clock := self.choice.clock) is not None:
            column = self._columns[clock]
            times, unit = self._times(clock), self._options.time_unit or column.time_unit
            if stated is None or unit or not timebase.looks_like_time(times):
                source = f"{self._source}, line {self._table.first_line}"
                rate_hz = timebase.rate_from_times(source, times, unit, _judged(len(times)))
                timed = Rate(rate_hz, f"the times in {column.heading or f'column {clock + 1}'}")
        if stated is None and timed is None:
            stated = rate_by_interval(*header)
        rate = settle_rate(self._source, stated, timed)
        if stated is not None and rate is timed:
            self.warnings.append(
                f"{self._source} states {stated.rate_hz:g} Hz, but its times say "
                f"{rate.rate_hz:g}. Rows may be missing; --rate settles it."
            )
        return rate.rate_hz, rate.origin

    def chunks(self, _frames: int) -> Iterator[Samples]:
        return (
            values[:, : len(self.choice.sensors)] for values in self._checked(self.choice.sensors)
        )

    def _times(self, clock: int) -> Samples:
        """Enough of them to tell the rate."""
        head = self._columns[clock].head
        assert head is not None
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
            raise self._table.error(
                line_numbers[gap],
                "the time jumps, so rows are missing or out of order. "
                "Split the file there, or give --rate to ignore the times.",
            )


def _judged(rows: int) -> int:
    """All of them, unless a chunk ends there and more may follow."""
    return rows if rows % HEAD_ROWS else rows - _UNJUDGED_ROWS


def _headings(table: Table) -> list[str]:
    widths = sorted(map(len, table.sample))
    width, headings = widths[len(widths) // 2], list(table.headings)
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
    shares = [np.mean([is_number(cell) for cell in column]) for column in columns]
    if wanted is not None:
        picked = pick(str(table.path), headings, wanted)
        return [
            at for at, share in enumerate(shares) if share == 1 or (share and at in picked)
        ] or picked
    if not (numeric := [at for at, share in enumerate(shares) if share > 0.5]):
        raise DataError(f"{table.path} has no column of samples. Check the file.")
    numbered = channel_numbers([split_heading(heading)[0] for heading in headings])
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
