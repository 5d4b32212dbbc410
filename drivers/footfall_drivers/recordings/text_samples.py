"""Samples as text: plain tables, Yokogawa's CSV and NI's LVM."""

import contextlib
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_CHANNELS
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import timebase
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.tables.cells import (
    INDEX_NAMES,
    SECONDS_PER,
    TIME_NAMES,
    channel_numbers,
    is_number,
    split_heading,
)
from footfall_drivers.tables.table import Line, Table, is_data

_CHUNK_ROWS = 20_000
_STATED = r"(?im)^\W{{0,9}}(?:{})[\w ()\[\]]{{0,9}}?[\s\"',;:=]+(\d+(?:{}\d+)?(?:e[+-]?\d+)?) *(k?)"
_RATE_LABELS = r"sampl(?:e|ing)[ _]?(?:rate|frequency)|rate|fs"
_INTERVAL_LABELS = r"hresolution|delta_x|xinc|sample interval"


def open_text(path: Path, options: ReadOptions) -> Recording:
    reader = _Reader(Table(path, options), options)
    return Recording(str(path), reader.rate_hz, len(reader.channels), None, reader.chunks)


class _Reader:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table = table
        self._segmented = "labview" in table.title.lower()
        if not table.sample:
            raise DataError(
                f"{table.path} is not a recording: it is neither audio nor rows of numbers. "
                "Check that it is the right file, or set --delimiter."
            )
        headings = self._headings()
        self._width = len(headings)
        if self._width > 2 * MAX_CHANNELS + 2:
            raise DataError(
                f"{table.path} has {self._width} columns, over the limit of {MAX_CHANNELS} "
                "channels. Save it with one row per instant."
            )
        names = self._numeric_columns([name for name, _ in headings])
        self._columns = list(names)
        lines = list(islice(self._lines(), _CHUNK_ROWS))
        head = self._parse(lines)
        rising = [
            index
            for index, name in enumerate(names.values())
            if name in TIME_NAMES or (index < 2 and timebase.looks_like_time(head[:, index]))
        ]
        self.channels = [index for index in range(len(names)) if index not in rising]
        numbers = channel_numbers([names[self._columns[index]] for index in self.channels])
        if len(numbers) == len(self.channels):
            self.channels = [self.channels[at] for at in sorted(numbers, key=numbers.__getitem__)]
        timed = [i for i in rising if names[self._columns[i]] in TIME_NAMES] or [
            i for i in rising if not (np.diff(head[:, i]) == 1).all()
        ]
        self._time = timed[0] if timed and options.rate_hz is None else None
        rate_hz = options.rate_hz or self._stated(_RATE_LABELS)
        if self._time is not None:
            times, name = head[:, self._time], f"{table.path}, line {table.first_line}"
            unit = options.time_unit or headings[self._columns[self._time]][1]
            if steady := timebase.looks_like_time(times):
                self._spacing = timebase.spacing(times)
                self._refuse_jumps(times, lines)
            if rate_hz is None or unit or not steady:
                measured_hz = timebase.rate_from_times(name, times, unit)
                agrees = rate_hz is not None and abs(rate_hz / measured_hz - 1) < 1e-3
                rate_hz = rate_hz if agrees else measured_hz
        self.rate_hz = rate_hz or self._rate_from_interval()

    def _headings(self) -> list[tuple[str, str]]:
        table = self._table
        widths = sorted(map(len, table.sample))
        width = widths[len(widths) // 2]
        if traces := [cells for cells in table.preamble if cells[:1] == ["tracename"]]:
            return [("time", ""), *((f"trace{name}", "") for name in traces[0][1:])]
        if len(table.headings) < width:
            return [("", "")] * width
        headings = [split_heading(cell) for cell in table.headings]
        if headings[0][1] in SECONDS_PER:
            headings[0] = ("time", headings[0][1])
        return headings

    def _numeric_columns(self, names: list[str]) -> dict[int, str]:
        """Other columns are passed over only at the sides, where no channel changes number."""
        sample = self._table.sample
        used = [index for cells in sample for index, cell in enumerate(cells) if is_number(cell)]
        inner = range(min(used), min(max(used) + 1, len(names)))
        columns = {at: names[at] for at in inner if names[at] not in ("comment", *INDEX_NAMES)}
        if not columns:
            raise DataError(f"{self._table.path} has no column of samples. Check the file.")
        return columns

    def _stated(self, labels: str) -> float | None:
        mark = r"\." if self._table.delimiter == "," else "[.,]"
        found = re.search(_STATED.format(labels, mark), self._table.preamble_text)
        if found is None:
            return None
        kilo = found[2] or "khz" in found[0].lower()
        return float(found[1].replace(",", ".")) * (1000 if kilo else 1) or None

    def _rate_from_interval(self) -> float:
        interval_s = self._stated(_INTERVAL_LABELS)
        if interval_s is None:
            raise timebase.no_rate(str(self._table.path))
        rate_hz = timebase.tidy(1 / interval_s)
        if float(f"{interval_s:.1e}") == interval_s and not rate_hz.is_integer():
            raise DataError(
                f"{self._table.path} rounds its sample interval to {interval_s:g} s, "
                "which is too coarse. Give the rate in hertz with --rate."
            )
        return rate_hz

    def _lines(self) -> Iterator[Line]:
        in_header = False
        for number, line in self._table.lines():
            if self._segmented and (in_header or line.startswith(("Channels", "X_Value", "***"))):
                in_header = not is_data(self._table.split(line))
                if in_header:
                    continue
            if line.endswith("\n") or len(self._table.split(line)) > self._columns[-1]:
                yield number, line  # a logger that was killed leaves a short last line

    def _parse(self, lines: list[Line]) -> Samples:
        table = self._table
        text = [line for _, line in lines]
        plain = len({line.count(table.delimiter) for line in text}) == 1
        if table.decimal == ",":
            plain = plain and table.delimiter != "," and not any("." in line for line in text)
            text = [line.replace(",", ".") for line in text]
        if plain and table.delimiter != " " and len(table.split(lines[0][1])) <= self._width:
            with contextlib.suppress(ValueError):
                return np.loadtxt(text, delimiter=table.delimiter, usecols=self._columns, ndmin=2)
        rows = []
        for number, line in lines:
            cells = table.split(line)
            row = table.numbers(number, cells, self._columns)
            if len(cells) > self._width or any(value != value for value in row):
                raise table.error(
                    number,
                    f"a sample is missing or NaN, or there are not {self._width} values. "
                    "Correct the row, or set --delimiter.",
                )
            rows.append(row)
        return np.array(rows).reshape(len(rows), len(self._columns))

    def _refuse_jumps(self, times: Samples, lines: list[Line]) -> None:
        """The last time belongs to the last line."""
        if (jump := timebase.first_jump(times, *self._spacing)) is not None:
            raise self._table.error(
                lines[jump - len(times)][0],
                "the time jumps, so rows are missing or out of order. "
                "Split the file there, or give --rate to ignore the times.",
            )

    def chunks(self, _frames: int) -> Iterator[Samples]:
        source = self._lines()
        last_time: Samples = np.empty(0)
        while lines := list(islice(source, _CHUNK_ROWS)):
            values = self._parse(lines)
            if self._time is not None:
                times = np.concatenate([last_time, values[:, self._time]])
                self._refuse_jumps(times, lines)
                last_time = times[-1:]
            yield values[:, self.channels]
