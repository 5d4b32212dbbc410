"""NI's TDMS files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError, import_extra
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import timebase
from footfall_drivers.recordings.arrays import library_errors
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.tables.cells import TIME_NAMES, split_heading


def open_tdms(path: Path, options: ReadOptions) -> Recording:
    reader = import_extra("nptdms", "formats").TdmsFile
    with library_errors(path, "TDMS"), reader.open(path) as file:
        groups = {
            group.name: [c for c in group.channels() if len(c) and c.dtype.kind in "iuf"]
            for group in file.groups()
        }
        filled = [name for name, channels in groups.items() if channels]
        if not filled:
            raise DataError(f"{path} is empty: it holds no samples. Record it again.")
        group = options.variable or filled[0]
        if group not in filled or (len(filled) > 1 and not options.variable):
            raise DataError(f"{path} has the groups {', '.join(filled)}. Name one with --variable.")
        clocks = [c for c in groups[group] if split_heading(c.name)[0] in TIME_NAMES]
        channels = [channel for channel in groups[group] if channel not in clocks]
        intervals_s = {channel.properties.get("wf_increment") for channel in channels}
        if len(intervals_s) > 1:
            raise DataError(f"The channels of {path} differ in rate. Save the sensors' alone.")
        if options.rate_hz is not None:
            rate_hz = options.rate_hz
        elif (interval_s := next(iter(intervals_s), None)) not in (None, 0, 1):
            rate_hz = timebase.tidy(1 / interval_s)
        elif clocks:
            unit = options.time_unit or split_heading(clocks[0].name)[1]
            rate_hz = timebase.rate_from_times(str(path), clocks[0][:20_000], unit)
        else:
            raise timebase.no_rate(str(path))
        names, lengths = [c.name for c in channels], {len(channel) for channel in channels}

    def chunks(_frames: int) -> Iterator[Samples]:
        held = [np.empty(0)] * len(names)
        with library_errors(path, "TDMS"), reader.open(path) as file:
            for chunk in file.data_chunks():
                held = [np.append(h, chunk[group][n][:]) for h, n in zip(held, names, strict=True)]
                count = min(map(len, held))
                yield np.stack([column[:count] for column in held], 1)
                held = [column[count:] for column in held]

    warnings = [f"The channels of {path} differ in length; the shortest ends."] * (len(lengths) > 1)
    return Recording(str(path), rate_hz, len(names), min(lengths, default=0), chunks, warnings)
