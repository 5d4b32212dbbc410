"""Delimited text, however it was saved: finds the delimiter, decimal mark and headings."""

import csv
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, pairwise, zip_longest
from pathlib import Path

from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.tables import edges, logged
from footfall_drivers.tables.cells import (
    METRES_PER,
    SECONDS_PER,
    clean,
    is_missing,
    is_number,
    split_heading,
    to_number,
    unit_of,
)
from footfall_drivers.tables.edges import Line
from footfall_drivers.tables.workbook import is_workbook, sheet_lines
from footfall_drivers.text import read_lines

_LATER_ROWS, _SETTINGS_ROWS = 20, 50
_MOST_ROWS = 0.9  # leaves room for the first round, and for lost rows
_RECURRING = 3  # times that a tag opens a line; a setting's name does so once
_DELIMITERS = ("\t", ";", ",", "|", " ")
_BLANK_OR_COMMENT = r'(?i)[\s,;|"\x1a]*($|#(?!div/|n/a|value!|ref!|num!|name\?))'
_UNITS = (*SECONDS_PER, *METRES_PER, "v", "mv", "volt", "volts", "g", "m/s2", "m/s²", "counts")
_cleaned = lru_cache(maxsize=1024)(clean)  # a column of names has few different cells


class NoHeadingsError(DataError):
    """No row has the headings that were required."""


class Table:
    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        required: Iterable[str] = (),
        *,
        of_samples: bool = False,
    ) -> None:
        """With `required` headings, the row that has them is the header, and cells may be text.

        A table `of_samples` may have clock times, labels and settings beside its numbers.
        """
        self.path, self._sure = path, options.decimal is not None
        self._read = partial(read_lines, path)
        if is_workbook(path):
            self._read = partial(sheet_lines, path, options.variable)
        head, time_only = edges.head_of(self._read())
        self.title = "".join(line for number, line in head[:1] if number == 1)
        head = edges.without_footer(head) if of_samples else head
        written = [line for _, line in head]
        self._rewrite = logged.rewriter(written) if of_samples else None
        if self._rewrite:
            head = [(number, self._rewrite(line)) for number, line in head]
        if of_samples:
            head = [(number, logged.without_infinities(line)) for number, line in head]
        self.delimiter = options.delimiter or self._find_delimiter(head, options.decimal)
        marks = _comment_marks(written, self.delimiter)
        self._skipped = re.compile(
            _BLANK_OR_COMMENT + "".join(f"|\\s*{re.escape(m)}" for m in marks)
        )
        rows = [(number, self.split(line)) for number, line in head]
        # Rows of NaN are no headings.
        void = {n for n, cells in rows if of_samples and all(map(is_missing, cells))}
        head = [(number, line) for number, line in head if number not in void]
        rows = [(number, cells) for number, cells in rows if number not in void]
        is_row = _row_test(rows) if of_samples else is_data
        start = self._after_header(rows, set(required)) if required else _first_row(rows, is_row)
        opening = "# " + "".join(marks)
        self.preamble = [self.split(line.lstrip(opening)) for _, line in head[:start]]
        self._sampled = [(n, cells) for n, cells in rows[start:] if is_row(cells) or required]
        self.sample = [cells for _, cells in self._sampled]
        header_end = head[start - 1][0] if start else 0
        self._empty_lines = [number for number in (*time_only, *void) if number > header_end]
        self.preamble_text = "".join(line for _, line in head[:start]) + "".join(
            f"{name}\t{value}\n" for name, value in _settings(self.preamble, self.sample)
        )
        self.first_line = rows[start][0] if start < len(rows) else sys.maxsize
        self.decimal = options.decimal or self._find_decimal()
        self.headings = self.preamble[-1] if self.preamble else []
        if of_samples and len(labels := logged.headings_of(written)) > 1:
            self.headings = list(map(clean, labels))
        elif len(self.preamble) > 1 and _has_units(self.headings):
            pairs = zip_longest(self.preamble[-2], self.headings, fillvalue="")
            self.headings = [
                f"{name} ({unit_of(unit)})" if unit_of(unit) in _UNITS else name
                for name, unit in pairs
            ]
        elif len(self.preamble) > 1 and _is_damaged_data(*self.preamble[-2:]):
            self.numbers(rows[start - 1][0], rows[start - 1][1], list(range(len(self.headings))))

    def split(self, line: str) -> list[str]:
        """Cleaned cells, without the empty ones at the end."""
        cells = _split(line, self.delimiter)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def as_written(self, line: str) -> list[str]:
        """Cells that keep their letter case."""
        return [cell.strip() for cell in _raw_cells(line, self.delimiter)]

    def cell(self, line: str, column: int) -> str:
        """One cleaned cell, sooner than by `split`."""
        is_plain = self.delimiter != " " and '"' not in line
        cells = line.split(self.delimiter) if is_plain else _split(line, self.delimiter)
        return _cleaned(cells[column]) if column < len(cells) else ""

    def start_where_filled(self, columns: list[int]) -> int:
        """Passes over the first rows, while a sample is missing. Returns how many there were."""
        for index, (number, cells) in enumerate(self._sampled):
            if all(at < len(cells) and not is_missing(cells[at]) for at in columns):
                self.first_line = number
                return index + sum(empty < number for empty in self._empty_lines)
        return 0

    def lines(self) -> Iterator[Line]:
        lines = map(self._rewrite, self._read()) if self._rewrite else self._read()
        for number, line in enumerate(lines, 1):
            if number >= self.first_line and not self._skipped.match(line):
                yield number, line

    def numbers(self, number: int, cells: list[str], columns: list[int]) -> list[float]:
        """NaN where a cell is empty."""
        try:
            chosen = [cells[column] if column < len(cells) else "" for column in columns]
            return [to_number(cell, self.decimal, sure=self._sure) for cell in chosen]
        except ValueError as error:
            raise self.error(number, f"{error}.") from None

    def error(self, number: int, problem: str) -> DataError:
        return DataError(f"{self.path}, line {number}: {problem}")

    def _find_delimiter(self, head: list[Line], decimal: str | None) -> str:
        lines = [line for _, line in head[-40:]]

        def numbers_found(delimiter: str) -> int:
            rows = [_split(line, delimiter) for line in lines]
            return sum(is_number(cell) for cells in rows if len(cells) > 1 for cell in cells)

        counts = {mark: numbers_found(mark) for mark in _DELIMITERS}
        for mark in "\t;|":
            # Commas inside the numbers of such a table must not outvote its delimiter.
            if counts[mark] and counts[mark] >= counts[","] / 3:
                return mark
        spaced = any(re.search(r"\d +[+-]?\d+[.,]", line) for line in lines[-3:])
        if counts[" "] and (spaced or not counts[","]):
            return " "
        pairs = [
            (n, line) for n, line in head if re.fullmatch(r"\s*[+-]?\d+,\d+(?i:e\S+)?\s*", line)
        ]
        if len(pairs) > len(head) / 2 and decimal != ".":
            above = [line for n, line in head if n < pairs[0][0]]
            heading = [line for line in above if not line.startswith("#")][-1:] or above[:1]
            if decimal is None and _are_two_columns([line for _, line in head[len(above) :]]):
                return ","
            if decimal == "," or (heading and "," not in heading[0]):
                return ";"
            if head[0] == pairs[0]:
                raise self.error(
                    pairs[0][0],
                    f"{pairs[0][1].strip()!r} is one number or two. "
                    "Say which with --decimal , or --delimiter ,",
                )
        return ","

    def _find_decimal(self) -> str:
        marks = Counter(
            cell[max(cell.rfind("."), cell.rfind(","))]
            for cells in self.sample
            for cell in cells
            if is_number(cell) and ("." in cell or "," in cell)
        )
        return "," if marks[","] > marks["."] else "."

    def _after_header(self, rows: list[tuple[int, list[str]]], required: set[str]) -> int:
        for index, (_, cells) in enumerate(rows):
            if required <= {split_heading(cell)[0] for cell in cells}:
                return index + 1 + any(_is_units(row) for _, row in rows[index + 1 : index + 2])
        raise NoHeadingsError(
            f"{self.path} has no row of headings with {' and '.join(sorted(required))}. "
            "Add one, or set --delimiter."
        )


def _split(line: str, delimiter: str) -> list[str]:
    return [clean(cell) for cell in _raw_cells(line, delimiter)]


def _raw_cells(line: str, delimiter: str) -> list[str]:
    line = line.rstrip("\n")
    if delimiter == " ":
        cells = re.split(r"\s+(?![(\[\s])", line.strip())
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(delimiter)
    return cells


def _are_two_columns(lines: list[str]) -> bool:
    """Rather than numbers with decimal commas: a sign follows a comma, or one side counts round."""
    if any(re.fullmatch(r"\s*[+-]?\d+,[+-]\d+\s*", line) for line in lines):
        return True
    sides = list(zip(*(line.strip().partition(",")[::2] for line in lines), strict=True))
    return sum(map(_goes_round, sides)) == 1


def _goes_round(cells: tuple[str, ...]) -> bool:
    count = len(set(cells))
    repeats = sum(a == b for a, b in zip(cells, cells[count:], strict=False))
    changes = sum(a != b for a, b in pairwise(cells))
    return min(repeats, changes) > _MOST_ROWS * len(cells)


def _comment_marks(head: list[str], delimiter: str) -> list[str]:
    """Beside #. Rarer ones count if the file opens with them, and none if its rows do."""
    marks = ["//", "%", ";", *(mark for mark in "!*'" if head and head[0].startswith(mark))]
    opening = [line.lstrip() for line in head[-1:]]
    return [m for m in marks if m != delimiter and not any(t.startswith(m) for t in opening)]


def _is_units(cells: list[str]) -> bool:
    return bool(cells) and all(is_missing(cell) or unit_of(cell) in _UNITS for cell in cells)


def _has_units(cells: list[str]) -> bool:
    """Some instruments begin that row with a word, and end it with the values of settings."""
    words = [cell for cell in cells[1:] if not (is_number(cell) or is_missing(cell))]
    return _is_units(cells) or (_is_units(words) and not is_number(cells[0]))


def _settings(preamble: list[list[str]], sample: list[list[str]]) -> Iterator[tuple[str, str]]:
    """Values that stand under their names in the header, or after them beside the samples."""
    pairs = chain(
        *(zip(above, below, strict=False) for above, below in pairwise(preamble[-2:])),
        *(pairwise(cells) for cells in sample[:_SETTINGS_ROWS]),
    )
    return ((name, value) for name, value in pairs if name[:1].isalpha() and is_number(value))


def _is_damaged_data(above: list[str], cells: list[str]) -> bool:
    """A first row that is too damaged to look like data must not vanish as a heading."""
    under_names = len(above) == len(cells) > 2 and not any(map(is_number, above))
    measured = any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in cells)
    return under_names and measured and len(set(above)) == len(above)


def is_data(cells: list[str]) -> bool:
    """A row with a typo still counts, so that it is reported and not skipped."""
    filled = [cell for cell in cells if not is_missing(cell)]
    if not filled:
        return False
    numbers = sum(map(is_number, filled))
    labelled = not is_number(filled[0]) and not re.search(r"\d[.,]|[.,]\d|^\d", filled[0])
    return numbers >= len(filled) / 2 and not labelled and not filled[0].startswith("#")


def _row_test(rows: list[tuple[int, list[str]]]) -> Callable[[list[str]], bool]:
    """A row has numbers where the later ones do, whatever text stands beside them."""
    later = [cells for _, cells in rows[-_LATER_ROWS:]]
    counts = Counter(at for cells in later for at, cell in enumerate(cells) if is_number(cell))
    columns = sorted(at for at, count in counts.items() if count > len(later) / 2)
    tags = {cells[0] for cells in later[len(later) // 2 :] if cells}
    openings = Counter(cells[0] for _, cells in rows if cells)
    tags |= {tag for tag, count in openings.items() if tag and count >= _RECURRING}

    def is_row(cells: list[str]) -> bool:
        if not columns or len(cells) <= columns[-1] or cells[0].startswith("#"):
            return is_data(cells)
        # A name just before the numbers makes them a setting, unless later rows have one too.
        is_setting = columns[0] == 1 and cells[0] not in tags and (len(columns) < 2 or "" in tags)
        return is_data(cells) or (not is_setting and all(is_number(cells[at]) for at in columns))

    return is_row


def _first_row(rows: list[tuple[int, list[str]]], is_row: Callable[[list[str]], bool]) -> int:
    wide = any(len(cells) > 1 and is_row(cells) for _, cells in rows[-_LATER_ROWS:])
    for index, (_, cells) in enumerate(rows):
        if not is_row(cells):
            continue
        headed = index + 1 < len(rows) and not is_row(rows[index + 1][1])
        if wide and len(cells) == 1 and headed:
            continue  # a title that is a number
        names = [cell for cell in cells if is_number(cell)]
        counted = any(names == [str(first + k) for k in range(len(names))] for first in (0, 1))
        return index + (counted and len(names) > 2)  # channel numbers as headings
    return len(rows)
