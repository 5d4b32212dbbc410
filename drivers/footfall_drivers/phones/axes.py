"""Reads the times and the three axes of acceleration from one table, or from JSON."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_LONG_TABLE_BYTES, MAX_TABLE_ROWS
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.columns import Column
from footfall_drivers.recordings.text_samples import headings_of
from footfall_drivers.recordings.timebase import HEAD_ROWS, unit_of_epoch
from footfall_drivers.tables.cells import SECONDS_PER, TIME_NAMES, split_heading
from footfall_drivers.tables.rows import Rows
from footfall_drivers.tables.table import Table

GRAVITY_M_S2 = 9.81
# With gravity first: the phone has not filtered it, and often samples it faster.
SENSORS = ("totalacceleration", "acceleration", "accelerometer", "linearacceleration")
_STEMS = ("gf", *SENSORS, "accel", "acc", "a", "")
_UNITS = ("", "g", "m/s^2", "m/s2", "m/s²")
_CLOCKS = ("secondselapsed", *TIME_NAMES)
_JSON_RECORDS = re.compile(rb'(?:\xef\xbb\xbf)?\s*\[\s*\{[^}]*"sensor"')


@dataclass(frozen=True, slots=True)
class Log:
    times_s: Samples
    """As stamped: uneven, and from any origin."""
    axes_m_s2: Samples
    """Shaped (rows, 3)."""
    headings: list[str]


def read_table(path: Path, options: ReadOptions) -> Log | None:
    """None if it has no columns of time, x, y and z."""
    table = Table(path, options, of_samples=True)
    headings = headings_of(table) if table.sample else []
    names = [name if unit in _UNITS else "" for name, unit in map(split_heading, headings)]
    stem = next((stem for stem in _STEMS if all(stem + axis in names for axis in "xyz")), None)
    clocks = [split_heading(heading)[0] for heading in headings]
    clock = next((clocks.index(name) for name in _CLOCKS if name in clocks), None)
    if stem is None or clock is None:
        return None
    axes = [names.index(stem + axis) for axis in "xyz"]
    parts: list[Samples] = [np.empty((0, 4))]
    for _, values in Rows(table, len(headings), [clock, *axes]).chunks([clock, *axes], HEAD_ROWS):
        parts.append(values)
        if len(parts) * HEAD_ROWS > MAX_TABLE_ROWS + HEAD_ROWS:
            raise DataError(f"{path} is over the limit of {MAX_TABLE_ROWS} rows. Record for less.")
    if not len(rows := np.concatenate(parts)):
        return None
    unit = options.time_unit or Column(headings[clock], None).time_unit
    if (unit := unit or unit_of_epoch(rows[0, 0]) or "s") not in SECONDS_PER:
        raise DataError(f"{path} has times in {unit!r}. Give --time-unit.")
    in_g = stem == "gf" or split_heading(headings[axes[0]])[1] == "g"
    axes_m_s2 = rows[:, 1:] * (GRAVITY_M_S2 if in_g else 1)
    return Log(rows[:, 0] * SECONDS_PER[unit], axes_m_s2, [headings[at] for at in axes])


def is_json(path: Path) -> bool:
    with path.open("rb") as file:
        return _JSON_RECORDS.match(file.read(4096)) is not None


def read_json(path: Path) -> Log:
    """Sensor Logger's list of records, in which every value is text."""
    if path.stat().st_size > MAX_LONG_TABLE_BYTES:
        raise DataError(f"{path} is over {MAX_LONG_TABLE_BYTES >> 20} MB. Export it as zipped CSV.")
    try:
        records = json.loads(path.read_bytes())
        for sensor in SENSORS:
            own = [each for each in records if each["sensor"].lower() == sensor]
            if own:
                rows = np.array([[each[key] for key in ("time", *"xyz")] for each in own], float)
                return Log(rows[:, 0] * SECONDS_PER["ns"], rows[:, 1:], list("xyz"))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise DataError(f"{path} is damaged or cut short. Export it again.") from error
    raise no_acceleration(path)


def no_acceleration(path: Path) -> DataError:
    return DataError(
        f"{path} holds no log of an accelerometer. Record with that sensor switched on, "
        "or name the recording inside."
    )
