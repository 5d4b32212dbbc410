"""MAT files of versions 4 to 7, with their cell arrays and struct arrays."""

import os
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.libraries import library_errors, require_small
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.recordings.variables import Variable, is_usable, open_variables

V5_MARK = b"MATLAB 5.0"
_HEADER_BYTES, _TAG_BYTES, _COMPRESSED = 128, 8, 15
_PEEK_BYTES = 1024  # holds the longest table of codes that deflate puts before its first byte


def is_version_4(start: bytes) -> bool:
    """It has no mark, but begins with five small integers and a name."""
    for order, first_type in (("<", 0), (">", 1000)):
        if len(start) > 20:
            kind, rows, columns, imaginary, length = struct.unpack_from(f"{order}5i", start)
            is_named = re.fullmatch(rb"[!-~]+\0+", start[20 : 20 + max(length, 0)])
            is_sized = min(rows, columns) >= 0 and imaginary in (0, 1)
            if 0 <= kind - first_type <= 52 and is_sized and is_named:
                return True
    return False


def open_mat(path: Path, options: ReadOptions) -> Recording:
    from scipy import io

    with library_errors(path, "MATLAB"), path.open("rb") as file:
        require_small(path, unpacked_bytes(file))
        file.seek(0)
        with warnings.catch_warnings(action="ignore"):  # about variables that are no samples
            contents = io.loadmat(file)
        found = (
            each
            for name, value in contents.items()
            if not name.startswith("__")
            for each in _walk(name, value)
        )
        return open_variables(path, found, options)


def unpacked_bytes(file: BinaryIO) -> int:
    """Each variable's first tag counts all that is in it, in the types in which it is stored."""
    header = file.read(_HEADER_BYTES)
    if not header.startswith(V5_MARK):
        return file.seek(0, os.SEEK_END)
    tag, total = struct.Struct("<II" if header.endswith(b"IM") else ">II"), 0
    while len(raw := file.read(_TAG_BYTES)) == _TAG_BYTES:
        kind, size = tag.unpack(raw)
        end = file.tell() + size
        if kind == _COMPRESSED:
            inner = zlib.decompressobj().decompress(file.read(min(size, _PEEK_BYTES)), _TAG_BYTES)
            size = tag.unpack(inner)[1]
        elif not size:
            raise ValueError("a variable in it has no size")
        total += size
        file.seek(end)
    return total


def _walk(name: str, value: Any) -> Iterator[tuple[str, Variable]]:
    if type(value) is not np.ndarray:  # sparse, or an object of some class
        return
    if is_usable(value):
        array = np.squeeze(value)
        yield name, Variable(array.shape, array.__getitem__)
    elif value.dtype.names or value.dtype.kind == "O":
        for number, item in enumerate(value.ravel("F"), 1):
            if value.dtype.names is None:
                yield from _walk(name if value.size == 1 else f"{name}{{{number}}}", item)
            for field in value.dtype.names or ():
                owner = name if value.size == 1 else f"{name}({number})"
                yield from _walk(f"{owner}.{field}", item[field])
