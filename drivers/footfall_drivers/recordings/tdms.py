"""NI's TDMS files."""

from collections.abc import Iterator
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError, import_extra
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import timebase
from footfall_drivers.recordings.libraries import library_errors
from footfall_drivers.recordings.rates import Rate
from footfall_drivers.recordings.recording import Account, Recording
from footfall_drivers.recordings.series import Series, choose_in_order, rate_of_columns, series_of
from footfall_drivers.recordings.stated_rate import stated_rate
from footfall_drivers.recordings.variables import is_usable

_NO_INTERVAL = (None, 0, 1)  # LabVIEW writes 1 when it was told none


def open_tdms(path: Path, options: ReadOptions) -> Recording:
    reader, source = import_extra("nptdms", "formats").TdmsFile, str(path)
    with library_errors(path, "TDMS"), reader.open(path) as file:
        group = _group(path, file, options.variable)
        channels = [channel for channel in file[group].channels() if len(channel)]
        columns = [_series(channel) for channel in channels]
        choice = choose_in_order(source, columns, options.columns)
        sensors = [channels[index] for index in choice.sensors]
        intervals_s = {channel.properties.get("wf_increment") for channel in sensors}
        if len(intervals_s) > 1:
            raise DataError(
                f"The channels of {path} differ in rate. Name the sensors' with --columns."
            )
        stated = None
        if (interval_s := intervals_s.pop()) not in _NO_INTERVAL:
            stated = Rate(timebase.tidy(1 / interval_s), "the property wf_increment")
        elif not options.rate_hz:
            properties = {**file.properties, **file[group].properties, **sensors[0].properties}
            numbers = {n: float(v) for n, v in properties.items() if isinstance(v, Real)}
            stated = stated_rate(source, numbers, "property")
        rate_hz, rate_from = rate_of_columns(source, columns, choice, stated, options)
        names, lengths = [c.name for c in sensors], {len(channel) for channel in sensors}
        others = [f"{each.name} (another group)" for each in file.groups() if each.name != group]

    def chunks(_frames: int) -> Iterator[Samples]:
        held = [np.empty(0)] * len(names)
        with library_errors(path, "TDMS"), reader.open(path) as file:
            for chunk in file.data_chunks():
                held = [np.append(h, chunk[group][n][:]) for h, n in zip(held, names, strict=True)]
                count = min(map(len, held))
                yield np.stack([column[:count] for column in held], 1)
                held = [column[count:] for column in held]

    warnings = [f"The channels of {path} differ in length; the shortest ends."] * (len(lengths) > 1)
    account = Account(rate_from, choice.used, choice.passed_over + others)
    return Recording(source, rate_hz, len(names), min(lengths), chunks, warnings, account=account)


def _group(path: Path, file: Any, wanted: str | None) -> str:
    filled: list[str] = [
        group.name
        for group in file.groups()
        if any(len(channel) and channel.dtype.kind in "iuf" for channel in group.channels())
    ]
    if not filled:
        raise DataError(f"{path} is empty: it holds no samples. Record it again.")
    if wanted not in filled and (wanted or len(filled) > 1):
        raise DataError(f"{path} has the groups {', '.join(filled)}. Name one with --variable.")
    return wanted or filled[0]


def _series(channel: Any) -> Series:
    name = channel.name
    if not is_usable(channel):
        return Series(name, None, len(channel), lambda *_: np.empty(0), name, False)
    head = channel[: timebase.HEAD_ROWS]
    return series_of(name, name, len(channel), lambda start, stop: channel[start:stop], head)
