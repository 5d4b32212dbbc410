"""Opens what the user named: a file, a file per sensor, or a folder of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_CHANNELS
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import seismic, text_samples
from footfall_drivers.recordings.folders import files_in
from footfall_drivers.recordings.formats import reader_for
from footfall_drivers.recordings.gzipped import is_gzip, open_unpacked
from footfall_drivers.recordings.recording import Recording, is_supported_rate, rate_error
from footfall_drivers.recordings.tracks import open_tracks
from footfall_drivers.tables.cells import natural_key


def open_recording(paths: Sequence[Path], options: ReadOptions) -> Recording:
    """One that is fast enough to place steps by."""
    recording = open_at_any_rate(paths, options)
    if not is_supported_rate(recording.rate_hz):
        raise rate_error(recording.name, recording.rate_hz)
    return recording


def open_at_any_rate(paths: Sequence[Path], options: ReadOptions) -> Recording:
    """Several files, or a folder of them, are taken as one file per sensor."""
    strays: list[str] = []
    if len(paths) == 1 and paths[0].is_dir():
        paths, strays = files_in(paths[0])
    if len(paths) > MAX_CHANNELS:
        raise DataError(f"{len(paths)} files are over the limit of {MAX_CHANNELS} channels.")
    if list(paths) == sorted(paths):  # a shell puts ch10 before ch2
        paths = sorted(paths, key=lambda path: natural_key(str(path)))
    open_plain = partial(_open_plain, options=options)
    is_packed = any(map(is_gzip, paths))
    recording = open_unpacked(paths, open_plain) if is_packed else open_plain(paths)
    passed_over = [*recording.account.passed_over, *strays]
    recording.account = replace(recording.account, passed_over=passed_over)
    return recording


def is_text(path: Path) -> bool:
    return not path.is_dir() and not is_gzip(path) and reader_for(path) is text_samples.open_text


def _open_plain(paths: Sequence[Path], options: ReadOptions) -> Recording:
    if len(paths) == 1:
        return reader_for(paths[0])(paths[0], options)
    if all(reader_for(path) is seismic.open_seismic for path in paths):
        return seismic.open_stations(paths, options)
    return open_tracks(paths, options)
