"""Finds the samples in a WAV, RF64 or W64 file whose recorder never finished the header."""

import os
import re
import struct
from dataclasses import dataclass
from typing import BinaryIO

_MOST_CHUNKS = 200
_EXTENSIBLE = 0xFFFE
_SUBTYPES = {(1, 8): "PCM_U8", (1, 16): "PCM_16", (1, 24): "PCM_24", (1, 32): "PCM_32"}
_SUBTYPES |= {(3, 32): "FLOAT", (3, 64): "DOUBLE"}


@dataclass(frozen=True, slots=True)
class RawData:
    offset: int
    size: int
    rate_hz: int
    channels: int
    subtype: str


def find_unfinished_data(file: BinaryIO) -> RawData | None:
    """None if the header is in order, or is nothing that can be mended."""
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
            if _ends_properly(file, position + size, length, header, alignment):
                return None
            return _describe(layout, position, length - position)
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


def _describe(layout: bytes, offset: int, size: int) -> RawData | None:
    if len(layout) < 16:
        return None
    tag, channels, rate_hz, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", layout)
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(layout[24:26], "little")
    subtype = _SUBTYPES.get((tag, bits))
    if subtype is None or not channels or frame_bytes != channels * bits // 8:
        return None
    if not 0 < rate_hz < 2**31:
        return None
    return RawData(offset, size - size % frame_bytes, rate_hz, channels, subtype)
