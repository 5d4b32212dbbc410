"""Finds the samples in a WAV, RF64 or W64 file, even if its header was never finished."""

import os
import re
import struct
from dataclasses import dataclass
from typing import BinaryIO

_MOST_CHUNKS = 200
_EXTENSIBLE = 0xFFFE
_FORMATS = {(1, 8): "u8", (1, 16): "s16le", (1, 24): "s24le", (1, 32): "s32le"}
_FORMATS |= {(3, 32): "f32le", (3, 64): "f64le"}


@dataclass(frozen=True, slots=True)
class RawData:
    offset: int
    frames: int
    rate_hz: int
    channels: int
    sample_format: str
    unfinished: bool


def find_data(file: BinaryIO) -> RawData | None:
    """None unless the file holds plain PCM or float samples."""
    length = file.seek(0, os.SEEK_END)
    file.seek(0)
    mark = file.read(4)
    if mark not in (b"RIFF", b"RF64", b"riff"):
        return None
    wide = mark == b"riff"  # W64: 16-byte names, and sizes that count the chunk's own header
    header, alignment = (struct.Struct("<4s12xQ"), 8) if wide else (struct.Struct("<4sI"), 2)
    position, layout, long_size = 40 if wide else 12, b"", None
    for _ in range(_MOST_CHUNKS):
        if position + header.size > length:
            return None
        file.seek(position)
        name, size = header.unpack(file.read(header.size))
        size, position = max(0, size - wide * header.size), position + header.size
        if name == b"fmt ":
            layout = file.read(min(size, 40))
        elif name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        elif name == b"data":
            size = size if long_size is None else long_size
            unfinished = not _ends_properly(file, position + size, length, header, alignment)
            return _describe(
                layout, position, length - position if unfinished else size, unfinished
            )
        position += size + -size % alignment
    return None


def _ends_properly(
    file: BinaryIO, end: int, length: int, header: struct.Struct, alignment: int
) -> bool:
    """Whether the declared data ends with the file, or at a chunk or tag."""
    if end > length or length - end < header.size:
        return end <= length
    for start in (end + -end % alignment, end):
        file.seek(start)
        name, size = header.unpack(file.read(header.size).ljust(header.size, b"\0"))
        if name[:3] in (b"ID3", b"TAG") or (re.fullmatch(rb"[\w ]{4}", name) and size < length):
            return True
    return False


def _describe(layout: bytes, offset: int, size: int, unfinished: bool) -> RawData | None:
    if len(layout) < 16:
        return None
    tag, channels, rate_hz, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", layout)
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(layout[24:26], "little")
    sample_format = _FORMATS.get((tag, bits))
    if sample_format is None or not channels or frame_bytes != channels * bits // 8:
        return None
    return RawData(offset, size // frame_bytes, rate_hz, channels, sample_format, unfinished)
