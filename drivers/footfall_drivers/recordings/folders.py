"""Which files of a folder are the recording."""

import re
from pathlib import Path

from footfall_drivers.errors import DataError
from footfall_drivers.recordings import seismic, text_samples
from footfall_drivers.recordings.formats import SOUND_SUFFIXES, reader_for
from footfall_drivers.recordings.gzipped import is_gzip, plain_name

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".lvm", ".asc", ".xls", ".xlsx")
_NOTES = re.compile(r"read_?me|notes?|info|settings|setup|truth|arrivals", re.I)


def files_in(folder: Path) -> tuple[list[Path], list[str]]:
    """Its sound files, or else those of its commonest kind; and what is passed over."""
    try:
        paths = sorted(p for p in folder.iterdir() if not p.name.startswith(".") and not p.is_dir())
    except OSError as error:
        raise DataError(f"{folder} cannot be read: {error.strerror}. Check the path.") from error
    chosen = [path for path in paths if path.suffix.lower() in SOUND_SUFFIXES]
    if not chosen:
        kinds: dict[str, list[Path]] = {}
        for path in paths:
            if kind := _kind(path):
                kinds.setdefault(kind, []).append(path)
        chosen = max(kinds.values(), key=len, default=[])
    if not chosen:
        raise DataError(f"{folder} is a folder with no sound files or tables. Name a recording.")
    return chosen, [f"{path.name} (another kind of file)" for path in paths if path not in chosen]


def _kind(path: Path) -> str | None:
    name = plain_name(path)
    if _NOTES.fullmatch(name.stem):
        return None
    if name.suffix.lower() in _TEXT_SUFFIXES:  # even if empty, lest the channels after it shift
        return name.suffix.lower()
    try:
        if is_gzip(path):
            return name.suffix.lower() or ".gz"
        reader = reader_for(path)
    except DataError:
        return None
    if reader is seismic.open_seismic:  # these often end in their channel's name
        return "seismic"
    return None if reader is text_samples.open_text else name.suffix.lower() or "binary"
