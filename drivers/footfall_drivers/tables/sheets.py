"""Tables of arrivals, and of positions."""

from array import array
from collections.abc import Sequence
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
LARGEST = 1e12
POSITION_NAMES = ("t", "x", "y", "radius")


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
    scales = [_scale(str(path), options.time_unit or headings[c][1], SECONDS_PER) for c in columns]
    return _read(table, columns, len(headings), missing_allowed=True) * scales, warnings


def read_truth(path: Path, options: ReadOptions) -> NDArray[np.float64]:
    """Rows of t, x and y, in seconds and metres. An empty position is NaN."""
    return positions_in(Table(path, options, required=("x", "y")))[:, :3]


def positions_in(table: Table) -> NDArray[np.float64]:
    """Rows of t, x, y and radius, with NaN for what the table does not give."""
    found = position_columns(table.headings, str(table.path))
    columns, scales = zip(*found.values(), strict=True)
    values = _read(table, list(columns), len(table.headings), missing_allowed=False)
    rows = np.full((len(values), len(POSITION_NAMES)), np.nan)
    rows[:, list(found)] = values * scales
    return rows


def position_columns(headings: Sequence[str], name: str) -> dict[int, tuple[int, float]]:
    """By its place among t, x, y and radius: each one's column, and its factor to SI units."""
    split = [split_heading(heading) for heading in headings]
    names = [each for each, _ in split]
    if "t" not in names:  # a live step has both, and its `time` is the wall clock's
        names = ["t" if each in TIME_NAMES else each for each in names]
    counts = [names.count(each) for each in POSITION_NAMES]
    if counts[0] != 1 or counts[1] != counts[2] or max(counts) > 1:
        raise DataError(f"{name} needs one column each headed t, x and y. Correct the headings.")
    columns = {
        index: names.index(each) for index, each in enumerate(POSITION_NAMES) if each in names
    }
    units = {index: split[column][1] for index, column in columns.items()}
    if len({units[i] or "m" for i in units if i}) > 1 and not all(units[i] for i in units if i):
        raise DataError(
            f"{name} gives a unit for only some of x, y and radius. Give each its own, as in "
            "x_cm, y_cm and radius_cm."
        )
    return {
        index: (column, _scale(name, units[index], METRES_PER if index else SECONDS_PER))
        for index, column in columns.items()
    }


def _scale(name: str, unit: str, known: dict[str, float]) -> float:
    if unit and unit not in known:
        raise DataError(f"{name} has the unit {unit!r}. Use one of {', '.join(known)}.")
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
        if any(abs(value) > LARGEST for value in row):
            raise table.error(number, "a value is too large. Correct it.")
        if not missing_allowed and np.isnan(row[0]):
            raise table.error(number, "the time is missing. Fill it in or remove the row.")
        values.extend(row)
    return np.array(values).reshape(-1, len(columns))
