"""Steps with their times and places, true or found: as a table, or as lines of JSON."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_TABLE_ROWS
from footfall_drivers.options import ReadOptions
from footfall_drivers.tables.cells import TIME_NAMES
from footfall_drivers.tables.sheets import LARGEST, POSITION_NAMES, positions_in
from footfall_drivers.tables.table import NoHeadingsError, Table
from footfall_drivers.tables.workbook import is_workbook
from footfall_drivers.text import read_lines, require_file

Rows = NDArray[np.float64]


def read_positions(
    path: Path, options: ReadOptions, texts: Sequence[str] = ()
) -> tuple[Rows, dict[str, list[str]]]:
    """Rows of t, x, y and radius, with NaN for what is not given; and any columns of `texts`."""
    require_file(path)
    if not is_workbook(path):
        first = next((line for line in read_lines(path) if line.strip()), "")
        if first.lstrip().startswith("{"):
            return _from_json(path, texts)
    for required in (("x", "y"), *((name,) for name in TIME_NAMES)):
        with suppress(NoHeadingsError):
            return _from_table(Table(path, options, required), texts)
    raise DataError(f"{path} has no row of headings with t, x and y. Add one, or set --delimiter.")


def _from_table(table: Table, texts: Sequence[str]) -> tuple[Rows, dict[str, list[str]]]:
    rows = positions_in(table)
    wanted = {name: table.headings.index(name) for name in texts if name in table.headings}
    cells: dict[str, list[str]] = {name: [] for name in wanted}
    for _, line in table.lines() if wanted else ():
        if table.split(line) != table.headings:
            written = table.as_written(line)
            for name, column in wanted.items():
                cells[name].append(written[column] if column < len(written) else "")
    return rows, cells


def _from_json(path: Path, texts: Sequence[str]) -> tuple[Rows, dict[str, list[str]]]:
    """Messages of other types than `step` are passed over."""
    rows: list[list[float]] = []
    cells: dict[str, list[str]] = {name: [] for name in texts}
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip():
            continue
        try:
            message = json.loads(line)
            if message.get("type", "step") != "step":
                continue
            row = [np.nan if message.get(n) is None else float(message[n]) for n in POSITION_NAMES]
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
            row = [np.nan]
        if np.isnan(row[0]) or any(abs(value) > LARGEST for value in row):
            raise DataError(
                f"{path}, line {number}: this is no step. Each line must be one whole JSON object "
                "with numbers for t, x and y, as footfall replay --json prints."
            )
        if len(rows) == MAX_TABLE_ROWS:
            raise DataError(f"{path} is over the limit of {MAX_TABLE_ROWS} steps. Split the file.")
        rows.append(row)
        for name in cells.keys() & message.keys():
            cells[name].append(str(message[name]))
    whole = {name: column for name, column in cells.items() if len(column) == len(rows)}
    return np.array(rows, float).reshape(-1, len(POSITION_NAMES)), whole
