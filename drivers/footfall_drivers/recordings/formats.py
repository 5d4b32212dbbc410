"""Chooses the reader for a file, by its content."""

import re
import zipfile
from collections.abc import Callable
from pathlib import Path

from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings import arrays, matlab, seismic, sound, tdms, text_samples, uff
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.recordings.unread import refusal
from footfall_drivers.tables.workbook import is_workbook
from footfall_drivers.text import require_file

Reader = Callable[[Path, ReadOptions], Recording]
SOUND_SUFFIXES = (".wav", ".wave", ".flac", ".w64", ".rf64", ".aif", ".aiff", ".caf")
_SNIFF_BYTES = 1024
_HDF5_MARK, _LEAST_USER_BLOCK_BYTES = b"\x89HDF\r\n\x1a\n", 512
_MARKS: tuple[tuple[bytes, Reader], ...] = (
    (rb"RIFF|RF64|riff|RIFX|fLaC|caff|FORM....(?:AIF[FC]|8SVX|16SV)", sound.open_sound),
    (rb"\x93NUMPY", arrays.open_npy),
    (matlab.V5_MARK, matlab.open_mat),
    (rb"MATLAB 7\.3|\x89HDF", arrays.open_hdf5),
    (rb"TDSm", tdms.open_tdms),
)


def reader_for(path: Path) -> Reader:
    """Raises for a format that is known but not read."""
    require_file(path)
    with path.open("rb") as file:
        start = file.read(_SNIFF_BYTES)
    for mark, reader in _MARKS:
        if re.match(mark, start, re.S):
            return reader
    if _has_user_block(path):
        return arrays.open_hdf5
    if is_workbook(path):
        return text_samples.open_text
    if start.startswith(b"PK\x03\x04") and (path.suffix.lower() == ".npz" or _holds_npy(path)):
        return arrays.open_npz
    if start.startswith(b"\x1f\x8b\x08"):
        raise DataError(f"{path} is packed with gzip twice. Unpack it with gunzip first.")
    if matlab.is_version_4(start):
        return matlab.open_mat
    if seismic.format_of(start):
        return seismic.open_seismic
    if uff.is_uff(start):
        return uff.open_uff
    if path.suffix.lower() in SOUND_SUFFIXES:
        return sound.open_sound
    if error := refusal(path, start):
        raise error
    return text_samples.open_text


def _has_user_block(path: Path) -> bool:
    """HDF5 may follow a block of anything, whose size is a power of two."""
    offset, size = _LEAST_USER_BLOCK_BYTES, path.stat().st_size
    with path.open("rb") as file:
        while offset < size:
            file.seek(offset)
            if file.read(len(_HDF5_MARK)) == _HDF5_MARK:
                return True
            offset *= 2
    return False


def _holds_npy(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
