"""Chooses the reader for a file, and joins one file per sensor."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_CHANNELS
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import arrays, sound, tdms, text_samples
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.tables.cells import natural_key
from footfall_drivers.text import require_file

_SOUND_SUFFIXES = (".wav", ".wave", ".flac", ".w64", ".rf64", ".aif", ".aiff", ".caf")
_READERS = (
    ((b"RIFF", b"RF64", b"riff", b"RIFX", b"fLaC", b"FORM", b"caff"), sound.open_sound),
    ((b"\x93NUMPY", b"PK\x03\x04"), arrays.open_numpy),
    ((b"MATLAB 5.0",), arrays.open_mat5),
    ((b"MATLAB 7.3", b"\x89HDF"), arrays.open_hdf5),
    ((b"TDSm",), tdms.open_tdms),
)


def open_recording(paths: Sequence[Path], options: ReadOptions) -> Recording:
    """Several files, or a folder of sound files, are taken as one mono file per sensor."""
    if len(paths) == 1 and paths[0].is_dir():
        folder = paths[0]
        paths = sorted(
            path
            for path in folder.iterdir()
            if path.suffix.lower() in _SOUND_SUFFIXES and not path.name.startswith(".")
        )
        if not paths:
            raise DataError(f"{folder} is a folder with no sound files. Name a recording.")
    if len(paths) > MAX_CHANNELS:
        raise DataError(f"{len(paths)} files are over the limit of {MAX_CHANNELS} channels.")
    if list(paths) == sorted(paths):  # a shell puts ch10 before ch2
        paths = sorted(paths, key=lambda path: natural_key(str(path)))
    parts = [_reader_for(path)(path, options) for path in paths]
    return parts[0] if len(parts) == 1 else _side_by_side(parts)


def is_text(path: Path) -> bool:
    return not path.is_dir() and _reader_for(path) is text_samples.open_text


def _reader_for(path: Path) -> Callable[[Path, ReadOptions], Recording]:
    require_file(path)
    with path.open("rb") as file:
        start = file.read(16)
    for marks, reader in _READERS:
        if start.startswith(marks):
            return reader
    return sound.open_sound if path.suffix.lower() in _SOUND_SUFFIXES else text_samples.open_text


def _side_by_side(parts: list[Recording]) -> Recording:
    first = parts[0]
    for part in parts:
        if part.channels != 1:
            raise DataError(
                f"{part.name} has {part.channels} channels. Give one multichannel file, "
                "or one mono file per sensor."
            )
        if abs(part.rate_hz / first.rate_hz - 1) > 1e-6:
            raise DataError(
                f"{part.name} is at {part.rate_hz:g} Hz, but {first.name} at {first.rate_hz:g} Hz. "
                "All sensors must be recorded together, on one clock."
            )
    lengths = {part.frames for part in parts if part.frames is not None}
    warnings = [warning for part in parts for warning in part.warnings]
    if len(lengths) > 1:
        warnings.append("The files differ in length. They must start together; the shortest ends.")

    def chunks(frames: int) -> Iterator[Samples]:
        streams = [part.chunks(frames) for part in parts]
        held: list[Samples] = [np.empty((0, 1), np.float32)] * len(parts)
        while True:
            for index, stream in enumerate(streams):
                while not len(held[index]):
                    if (chunk := next(stream, None)) is None:
                        return
                    held[index] = chunk
            count = min(map(len, held))
            yield np.hstack([column[:count] for column in held])
            held = [column[count:] for column in held]

    name = f"{first.name} and {len(parts) - 1} more"
    return Recording(name, first.rate_hz, len(parts), min(lengths, default=None), chunks, warnings)
