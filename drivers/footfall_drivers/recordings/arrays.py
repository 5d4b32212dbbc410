"""NumPy and MATLAB files. Nothing is ever unpickled."""

import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError, FootfallError, import_extra
from footfall_drivers.limits import MAX_UNSTREAMED_BYTES
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import timebase
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.tables.cells import TIME_NAMES, natural_key, split_heading

_RATE_NAME = re.compile(r"fs|sr|(sampl(e|ing))?(rate|freq|frequency)(hz)?")
_HEAD_FRAMES = 20_000
_FEWEST_FRAMES = 200  # shorter variables are settings, such as the sensors' positions


@dataclass(frozen=True, slots=True)
class Variable:
    shape: tuple[int, ...]
    read: Callable[[Any], Any]
    """Takes a NumPy index."""

    @property
    def frames(self) -> int:
        return max(self.shape, default=1)

    @property
    def columns(self) -> int:
        return min(self.shape) if len(self.shape) == 2 else 1

    def rows(self, start: int, stop: int) -> Samples:
        """Time runs along the longer axis."""
        if len(self.shape) == 2 and self.shape[0] < self.shape[1]:
            return np.array(self.read(np.s_[:, start:stop]), float).T
        return np.array(self.read(np.s_[start:stop]), float).reshape(-1, self.columns)


@contextmanager
def library_errors(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except FootfallError:
        raise
    except Exception as error:  # the libraries raise all sorts on damaged files
        raise DataError(
            f"{path} is not a readable {kind} file: {error}. Save it again, as plain numbers."
        ) from error


def open_numpy(path: Path, options: ReadOptions) -> Recording:
    with library_errors(path, "NumPy"):
        if not zipfile.is_zipfile(path):
            # Mapped anew for each piece, so that the pages read do not pile up in memory.
            mapped = partial(np.load, path, mmap_mode="r", allow_pickle=False)
            variables = {"samples": Variable(mapped().shape, lambda index: mapped()[index])}
            return _choose(path, variables if _is_real(mapped()) else {}, options)
        with np.load(path, allow_pickle=False) as archive:
            _require_small(path, sum(item.file_size for item in archive.zip.infolist()))
            return _choose(path, _in_memory(dict(archive)), options)


def open_mat5(path: Path, options: ReadOptions) -> Recording:
    from scipy import io

    with library_errors(path, "MATLAB"):
        _require_small(path, sum(8 * int(np.prod(shape)) for _, shape, _ in io.whosmat(path)))
        return _choose(path, _in_memory(io.loadmat(path, simplify_cells=True)), options)


def open_hdf5(path: Path, options: ReadOptions) -> Recording:
    h5py = import_extra("h5py", "formats")
    variables: dict[str, Variable] = {}

    def note(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and _is_real(item) and not name.startswith("#"):
            variables[name.replace("/", ".")] = Variable(item.shape, item.__getitem__)

    with library_errors(path, "MATLAB 7.3"):
        h5py.File(path, "r").visititems(note)
        return _choose(path, variables, options)


def _require_small(path: Path, size: int) -> None:
    if size > MAX_UNSTREAMED_BYTES:
        raise DataError(
            f"{path} cannot be streamed, and is over the limit of {MAX_UNSTREAMED_BYTES >> 20} MB "
            "for that. Save it as .npy, MAT v7.3 or WAV."
        )


def _is_real(array: Any) -> bool:
    return bool(array.dtype.kind in "iuf")


def _in_memory(contents: dict[str, Any], prefix: str = "") -> dict[str, Variable]:
    variables: dict[str, Variable] = {}
    for name, value in contents.items():
        if isinstance(value, dict):
            variables |= _in_memory(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray | float | int) and _is_real(array := np.asarray(value)):
            variables[prefix + name] = Variable(array.shape, array.__getitem__)
    return variables


def _choose(path: Path, variables: dict[str, Variable], options: ReadOptions) -> Recording:
    heading = cache(lambda name: split_heading(name.rpartition(".")[2]))
    long = {n: v for n, v in variables.items() if v.frames >= _FEWEST_FRAMES and len(v.shape) < 3}
    clocks = [name for name in long if heading(name)[0] in TIME_NAMES]
    names = sorted(set(long) - set(clocks), key=natural_key)
    if not names:
        raise DataError(f"{path} holds no long 1-D or 2-D array of real numbers. Save one in it.")
    chosen = [name.strip() for name in options.variable.split(",")] if options.variable else names
    if options.variable:
        clear = set(chosen) <= set(names)
    else:  # one array, or vectors such as ch1, ch2, ...
        clear = len({re.sub(r"\d+", "", name) for name in names}) == 1
        clear = clear and (len(names) == 1 or all(long[name].columns == 1 for name in names))
    if not clear or len({long[name].frames for name in chosen}) > 1:
        raise DataError(
            f"{path} holds {', '.join(names[:20])}. Name the samples with --variable "
            "(or several of one length, between commas)."
        )
    parts = [long[name] for name in chosen]
    frames, columns = parts[0].frames, sum(part.columns for part in parts)
    Recording.require_channel_count(str(path), max(1, columns - 1))

    head = parts[0].rows(0, _HEAD_FRAMES)[:, :1].ravel()
    skip = int(columns > 1 and timebase.looks_like_time(head))
    rates = [
        v for n, v in variables.items() if v.frames == 1 and _RATE_NAME.fullmatch(heading(n)[0])
    ]
    rate_hz = options.rate_hz or (float(np.ravel(rates[0].read(()))[0]) if rates else None)
    if rate_hz is None:
        if not (clocks or skip):
            raise timebase.no_rate(str(path))
        times = long[clocks[0]].rows(0, _HEAD_FRAMES)[:, 0] if clocks else head
        unit = options.time_unit or (heading(clocks[0])[1] if clocks else "")
        rate_hz = timebase.rate_from_times(str(path), times, unit)

    def chunks(count: int) -> Iterator[Samples]:
        count = max(count, _HEAD_FRAMES)
        with library_errors(path, "array"):
            for start in range(0, frames, count):
                yield np.hstack([part.rows(start, start + count) for part in parts])[:, skip:]

    return Recording(str(path), rate_hz, columns - skip, frames, chunks)
