"""Takes found or true steps from whatever holds them: results, arrays, data frames, files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from footfall.api.numbers import as_numbers
from footfall.api.results import Results
from footfall.arrays import Floats
from footfall.messages import Message, Step
from footfall.scoring.provenance import UNCALIBRATED, Provenance
from footfall.scoring.steps import Found, Position
from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.tables.positions import read_positions
from footfall_drivers.tables.sheets import LARGEST, position_columns

PROVENANCE_COLUMNS = ("calibration", "training", "cross_validated_error")
"""What a table of steps says of its calibration, if it was written with picks or errors."""
NO_CALIBRATION = "none"
_OURS = ("method", "region", "hamming")


class FoundSteps(NamedTuple):
    steps: Sequence[Found]
    provenance: Provenance | None = None
    """None if they do not say how they were made."""
    are_ours: bool = False


def found_steps(found: Any, options: ReadOptions) -> FoundSteps:
    if isinstance(found, str | PathLike):
        rows, texts = read_positions(Path(found), options, (*_OURS, *PROVENANCE_COLUMNS))
        return _with_texts(_positions(rows, str(found)), texts)
    found = list(found) if isinstance(found, Iterator) else found
    if isinstance(found, Results) and found.calibration.state != "unknown":
        return FoundSteps(found.steps, found.calibration, are_ours=True)
    if (steps := _steps_among(found)) is not None:
        return FoundSteps(steps, _by_method(step.method for step in steps), are_ours=True)
    positions, headings = _positions(_rows(found, "found"), "found"), _headings(found)
    wanted = (name for name in (*_OURS, *PROVENANCE_COLUMNS) if name in headings)
    return _with_texts(positions, {name: list(map(str, found[name])) for name in wanted})


def true_rows(truth: Any, options: ReadOptions) -> Floats:
    """Rows of t, x and y. A place that is not known is NaN."""
    if isinstance(truth, str | PathLike):
        return read_positions(Path(truth), options)[0][:, :3]
    truth = list(truth) if isinstance(truth, Iterator) else truth
    if (steps := _steps_among(truth)) is not None:
        truth = [(step.t, step.x, step.y) for step in steps]
    return _rows(truth, "truth")[:, :3]


def _steps_among(given: Any) -> list[Step] | None:
    if isinstance(given, list | tuple) and given and all(isinstance(m, Message) for m in given):
        given = Results(given)
    return given.steps if isinstance(given, Results) else None


def _headings(given: Any) -> list[Any]:
    if isinstance(given, np.ndarray):
        return list(given.dtype.names or ())
    return list(given if isinstance(given, Mapping) else getattr(given, "columns", ()))


def _rows(given: Any, name: str) -> Floats:
    """Of t, x, y and radius."""
    headings = _headings(given)
    if any(isinstance(heading, str) for heading in headings):
        columns = {
            index: as_numbers(given[headings[column]], f"Column {headings[column]!r} of {name}")
            * scale
            for index, (column, scale) in position_columns(list(map(str, headings)), name).items()
        }
        if any(column.shape != (columns[0].size,) for column in columns.values()):
            raise DataError(f"The columns of {name} differ in length. Give each one number a step.")
    else:
        array = as_numbers(given, name)
        array = array.reshape(-1, 1) if array.ndim == 1 or not array.size else array
        if array.ndim != 2 or array.shape[1] not in (1, 3, 4):
            raise DataError(
                f"{name} has the shape {array.shape}. Give a row for each step: "
                "t, x, y and perhaps radius, or t alone."
            )
        columns = dict(enumerate(array.T))
    rows = np.full((len(columns[0]), 4), np.nan)
    for index, column in columns.items():
        rows[:, index] = column
    if np.isnan(rows[:, 0]).any():
        raise DataError(f"{name} has a row with no time. Fill it in, or remove the row.")
    if (np.abs(rows) > LARGEST).any():
        raise DataError(
            f"{name} has a number that is infinite or too large. Give seconds and metres, "
            "and NaN for what is not known."
        )
    return rows


def _positions(rows: Floats, name: str) -> list[Position]:
    if len(negative := rows[rows[:, 3] < 0]):
        raise DataError(
            f"{name} has a negative radius at {negative[0, 0]:g} s. Leave an unknown radius empty."
        )
    return [Position(*row) for row in rows.tolist()]


def _by_method(methods: Iterable[str]) -> Provenance | None:
    """Only the fused method uses a calibration."""
    used = set(methods)
    return UNCALIBRATED if used and used <= {"sign", "hyperbolic"} else None


def _with_texts(steps: list[Position], texts: Mapping[str, list[str]]) -> FoundSteps:
    are_ours = all(name in texts for name in _OURS)
    if not (steps and all(name in texts for name in PROVENANCE_COLUMNS)):
        return FoundSteps(steps, _by_method(texts["method"]) if are_ours else None, are_ours)
    names, marks, errors_m = (texts[name] for name in PROVENANCE_COLUMNS)
    used = [name for name in dict.fromkeys(names) if name != NO_CALIBRATION]
    if not used:
        return FoundSteps(steps, UNCALIBRATED, are_ours)
    flags = np.array([_number(mark) for mark in marks])
    is_training = flags == 1 if (flags == 1).any() or not np.isnan(flags).any() else None
    error_m = _number(errors_m[names.index(used[0])]) if len(used) == 1 else np.nan
    known_m = error_m if np.isfinite(error_m) else None
    return FoundSteps(steps, Provenance("used", " and ".join(used), known_m, is_training), are_ours)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))  # a spreadsheet may have saved it again
    except ValueError:
        return np.nan
