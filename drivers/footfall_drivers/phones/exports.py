"""Finds the accelerometer's log in what an app exported: a table, workbook, zip, folder or JSON."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_LONG_TABLE_BYTES, MIN_TRIAL_RATE_HZ
from footfall_drivers.options import ReadOptions
from footfall_drivers.phones import axes
from footfall_drivers.phones.spacing import evenly_spaced
from footfall_drivers.recordings.columns import pick
from footfall_drivers.recordings.opening import is_text
from footfall_drivers.recordings.recording import Account, Recording, is_readable_rate
from footfall_drivers.tables.workbook import is_workbook, sheet_names
from footfall_drivers.text import require_file

_PARTS = (*axes.SENSORS, "rawdata", "accelerometeruncalibrated")
"""The files or sheets that hold acceleration. A gyroscope's may have the very same headings."""


def open_export(path: Path, options: ReadOptions) -> Recording | None:
    """A channel for each axis, in m/s². None if it is some other kind of recording."""
    if (found := _find(path, options)) is None:
        return None
    name, log = found
    if not (np.isfinite(log.times_s).all() and np.isfinite(log.axes_m_s2).all()):
        raise DataError(f"{name} has a value that is no number. Export it again.")
    samples, rate_hz, gaps = evenly_spaced(log)
    if not is_readable_rate(rate_hz := options.rate_hz or rate_hz):
        raise DataError(
            f"{name} has {rate_hz:.0f} samples a second, under the limit of {MIN_TRIAL_RATE_HZ}. "
            "Set the app to its fastest rate, keep the screen on, and record again. "
            "If its times are not in seconds, give --time-unit."
        )
    chosen = pick(name, log.headings, options.columns) if options.columns else [0, 1, 2]

    def chunks(frames: int) -> Iterator[Samples]:
        return (samples[at : at + frames, chosen] for at in range(0, len(samples), frames))

    warnings = [f"{name} has gaps in its times: {gaps}. Keep the app in front."] * bool(gaps)
    rate_from = "--rate" if options.rate_hz else "its times, spaced evenly"
    account = Account(rate_from, [log.headings[at] for at in chosen])
    rate_hz = round(rate_hz, 1)
    return Recording(name, rate_hz, len(chosen), len(samples), chunks, warnings, account=account)


def _find(path: Path, options: ReadOptions) -> tuple[str, axes.Log] | None:
    if path.is_dir():
        part = _part_among(each.name for each in path.glob("*.csv") if each.stat().st_size)
        return None if part is None else _find(path / part, options)
    require_file(path)
    if axes.is_json(path):
        return str(path), axes.read_json(path)
    if is_workbook(path):
        options = replace(options, variable=options.variable or _part_among(sheet_names(path)))
    elif _is_zip_of_tables(path):
        return _in_zip(path, options)
    log = axes.read_table(path, options) if is_text(path) else None
    return None if log is None else (str(path), log)


def _part_among(names: Iterable[str]) -> str | None:
    plain = {re.sub("[^a-z]", "", PurePosixPath(name).stem.lower()): name for name in names}
    return next((plain[part] for part in _PARTS if part in plain), None)


def _is_zip_of_tables(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".csv") for name in archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def _in_zip(path: Path, options: ReadOptions) -> tuple[str, axes.Log]:
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory(prefix="footfall-") as held:
        tables = [
            each.filename
            for each in archive.infolist()
            if each.file_size and re.fullmatch(r"(?!__MACOSX|.*\bmeta/).*\.csv", each.filename)
        ]
        # Someone's own phyphox experiment names its one table as it likes.
        part = _part_among(tables) or (tables[0] if len(tables) == 1 else None)
        if part is None:
            raise axes.no_acceleration(path)
        name, copy = f"{part} in {path}", Path(held) / "log.csv"
        if archive.getinfo(part).file_size > MAX_LONG_TABLE_BYTES:
            raise DataError(f"{name} is over {MAX_LONG_TABLE_BYTES >> 20} MB. Record for less.")
        try:
            with archive.open(part) as packed, copy.open("wb") as plain:
                shutil.copyfileobj(packed, plain)
            log = axes.read_table(copy, options)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
            raise DataError(f"{name} cannot be unpacked: {error}. Export it again.") from error
        except DataError as error:
            raise DataError(str(error).replace(str(copy), name)) from error
    if log is None:
        raise axes.no_acceleration(path)
    return name, log
