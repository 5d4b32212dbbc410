"""Tables of arrivals, and of true positions."""

from array import array
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_TABLE_ROWS
from footfall_drivers.options import ReadOptions
from footfall_drivers.tables.cells import (
    INDEX_NAMES,
    METRES_PER,
    SECONDS_PER,
    TIME_NAMES,
    channel_numbers,
    split_heading,
)
from footfall_drivers.tables.table import Table

_NOT_CHANNELS = (*TIME_NAMES, *INDEX_NAMES, "x", "y", "walker", "comment", "note", "notes", "")
_LARGEST = 1e12


def read_arrivals(
    path: Path, channels: list[int], options: ReadOptions
) -> tuple[NDArray[np.float64], list[str]]:
    """Seconds shaped (impact, channel), NaN for a missed pick; and warnings."""
    table = Table(path, options)
    widest = max(map(len, table.sample), default=0)
    headings = [split_heading(cell) for cell in table.headings]
    if len(headings) < 3:
        headings = [(f"column{'i' * index}", "") for index in range(widest)]
    usable = [index for index, (name, _) in enumerate(headings) if name not in _NOT_CHANNELS]
    column_of, warnings = dict(enumerate(usable)), []
    if numbered := channel_numbers([name for name, _ in headings]):
        column_of = {number: index for index, number in numbered.items()}
        if len(column_of) < len(numbered):
            raise DataError(f"{path} has two columns for one channel. Correct the headings.")
        if 0 in channels and sorted(column_of) == list(range(1, len(numbered) + 1)):
            column_of = {number - 1: index for number, index in column_of.items()}
            warnings.append(f"The columns of {path} count from 1; the first is taken as channel 0.")
    elif len(usable) > max(channels) + 1:
        raise DataError(
            f"{path} has {len(usable)} columns for {max(channels) + 1} channels. "
            "Head the channels' columns ch0, ch1, ... and remove the others."
        )
    if absent := [channel for channel in channels if channel not in column_of]:
        raise DataError(
            f"{path} has too few columns: none for channel {absent[0]}. "
            "It needs a column of seconds per channel, headed ch0, ch1, ... Or set --delimiter."
        )
    columns = [column_of[channel] for channel in channels]
    scales = [_scale(table, options.time_unit or headings[c][1], SECONDS_PER) for c in columns]
    return _read(table, columns, len(headings), missing_allowed=True) * scales, warnings


def read_truth(path: Path, options: ReadOptions) -> NDArray[np.float64]:
    """Rows of t, x and y, in seconds and metres. An empty position is NaN."""
    table = Table(path, options, required=("x", "y"))
    headings = [split_heading(cell) for cell in table.headings]
    names = ["t" if name in TIME_NAMES else name for name, _ in headings]
    if any(names.count(name) != 1 for name in "txy"):
        raise DataError(f"{path} needs one column each headed t, x and y. Correct the headings.")
    columns = [names.index(name) for name in "txy"]
    scales = [_scale(table, headings[columns[0]][1], SECONDS_PER)]
    scales += [_scale(table, headings[column][1], METRES_PER) for column in columns[1:]]
    return _read(table, columns, len(names), missing_allowed=False) * scales


def _scale(table: Table, unit: str, known: dict[str, float]) -> float:
    if unit and unit not in known:
        raise DataError(f"{table.path} has the unit {unit!r}. Use one of {', '.join(known)}.")
    return known.get(unit, 1.0)


def _read(
    table: Table, columns: list[int], width: int, *, missing_allowed: bool
) -> NDArray[np.float64]:
    for number, _ in islice(table.lines(), MAX_TABLE_ROWS, None):  # far quicker than reading them
        raise table.error(number, f"over the limit of {MAX_TABLE_ROWS} rows. Split the file.")
    values = array("d")
    for number, line in table.lines():
        cells = table.split(line)
        if cells == table.headings:
            continue  # tables pasted end to end
        if len(cells) > width or (table.delimiter == " " and len(cells) < width):
            raise table.error(
                number,
                f"{len(cells)} values where {width} are expected. "
                "Correct the row, or set --delimiter.",
            )
        row = table.numbers(number, cells, columns)
        if any(abs(value) > _LARGEST for value in row):
            raise table.error(number, "a value is too large. Correct it.")
        if not missing_allowed and np.isnan(row[0]):
            raise table.error(number, "the time is missing. Fill it in or remove the row.")
        values.extend(row)
    return np.array(values).reshape(-1, len(columns))
