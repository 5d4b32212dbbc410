"""WAV, RF64, W64, FLAC and the other formats of libsndfile."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import soundfile

from footfall_drivers import pcm
from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.columns import pick
from footfall_drivers.recordings.decimation import Chunks
from footfall_drivers.recordings.recording import Account, Recording
from footfall_drivers.recordings.riff import RawData, find_data

_UNKNOWN_LENGTH = 1 << 62


def open_sound(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        raw = find_data(file)
    return _through_soundfile(path, options) if raw is None else _directly(path, raw, options)


def _directly(path: Path, raw: RawData, options: ReadOptions) -> Recording:
    """libsndfile cannot read most unfinished files, and takes five times as long over 24 bits."""
    frame_bytes = raw.channels * pcm.SAMPLE_BYTES[raw.sample_format]

    def chunks(frames: int) -> Iterator[Samples]:
        with path.open("rb") as file:
            file.seek(raw.offset)
            for start in range(0, raw.frames, frames):
                size = min(frames, raw.frames - start) * frame_bytes
                if len(data := file.read(size)) < size:
                    raise OSError("it has shrunk since it was opened")
                yield pcm.decode(data, raw.sample_format, raw.channels)

    unfinished = f"The header of {path} was left unfinished. Its real length is used."
    warnings, integers = [unfinished] * raw.unfinished, not raw.sample_format.startswith("f")
    rate_hz = options.rate_hz or float(raw.rate_hz)
    picked, channels, account = _picked(path, chunks, raw.channels, options)
    return Recording(str(path), rate_hz, channels, raw.frames, picked, warnings, integers, account)


def _through_soundfile(path: Path, options: ReadOptions) -> Recording:
    def chunks(frames: int) -> Iterator[Samples]:
        with _opened(path) as sound:
            while len(samples := sound.read(frames, always_2d=True)):
                yield samples

    with _opened(path) as sound:
        frames = sound.frames if sound.frames < _UNKNOWN_LENGTH else None
        rate_hz = options.rate_hz or float(sound.samplerate)
        picked, channels, account = _picked(path, chunks, sound.channels, options)
        return Recording(str(path), rate_hz, channels, frames, picked, account=account)


def _picked(
    path: Path, chunks: Chunks, channels: int, options: ReadOptions
) -> tuple[Chunks, int, Account]:
    """Every track is a channel, unless --columns says otherwise."""
    rate_from = "--rate" if options.rate_hz else "the header"
    if not options.columns:
        return chunks, channels, Account(rate_from)
    tracks = [f"track {number}" for number in range(1, channels + 1)]
    chosen = pick(str(path), tracks, options.columns)
    rest = [f"{track} (not chosen)" for index, track in enumerate(tracks) if index not in chosen]
    account = Account(rate_from, [tracks[index] for index in chosen], rest)
    return lambda frames: (chunk[:, chosen] for chunk in chunks(frames)), len(chosen), account


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with soundfile.SoundFile(os.open(path, os.O_RDONLY)) as sound:
            yield sound
    except soundfile.LibsndfileError as error:
        raise DataError(
            f"{path} is not audio, or is damaged: {error.error_string.rstrip('.')}. "
            "Check that it is the right file, or export it again as WAV."
        ) from error
