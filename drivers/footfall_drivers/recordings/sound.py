"""WAV, RF64, W64, FLAC and the other formats of libsndfile."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import soundfile

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.recordings.wav_repair import RawData, find_unfinished_data

_UNKNOWN_LENGTH = 1 << 62


def open_sound(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        raw = find_unfinished_data(file)

    def chunks(frames: int) -> Iterator[Samples]:
        with _opened(path, raw) as sound:
            precise = sound.subtype in ("DOUBLE", "PCM_32")
            dtype = "float64" if precise else "float32"
            while len(samples := sound.read(frames, dtype, always_2d=True)):
                yield samples

    warnings = []
    if raw is not None:
        warnings.append(f"The header of {path} was left unfinished. Its real length is used.")
    with _opened(path, raw) as sound:
        frames = sound.frames if sound.frames < _UNKNOWN_LENGTH else None
        rate_hz = options.rate_hz or float(sound.samplerate)
        integers = sound.subtype.startswith("PCM")
        return Recording(str(path), rate_hz, sound.channels, frames, chunks, warnings, integers)


@contextmanager
def _opened(path: Path, raw: RawData | None) -> Iterator[Any]:
    try:
        with path.open("rb") as file:
            if raw is None:
                sound = soundfile.SoundFile(os.dup(file.fileno()))
            else:
                layout = (raw.rate_hz, raw.channels, raw.subtype, "LITTLE", "RAW")
                sound = soundfile.SoundFile(_Window(file, raw), "r", *layout)
            with sound:
                yield sound
    except soundfile.LibsndfileError as error:
        raise DataError(
            f"{path} is not audio, or is damaged: {error.error_string.rstrip('.')}. "
            "Check that it is the right file, or export it again as WAV."
        ) from error


class _Window:
    """The samples of a file, as if they were all of it."""

    def __init__(self, file: BinaryIO, raw: RawData) -> None:
        self._file, self._raw = file, raw
        file.seek(raw.offset)

    def tell(self) -> int:
        return self._file.tell() - self._raw.offset

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._file.seek(self._raw.offset + (0, self.tell(), self._raw.size)[whence] + offset)
        return self.tell()

    def read(self, size: int) -> bytes:
        return self._file.read(max(0, min(size, self._raw.size - self.tell())))
