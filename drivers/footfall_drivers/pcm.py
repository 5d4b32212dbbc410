"""Interleaved PCM."""

import numpy as np

from footfall_drivers.block import Samples

SAMPLE_BYTES = {"s16le": 2, "s24le": 3, "s32le": 4, "f32le": 4}


class Framer:
    """Hands on whole frames only, wherever the reads fall."""

    def __init__(self, frame_bytes: int) -> None:
        self._frame_bytes, self._rest = frame_bytes, b""

    def feed(self, data: bytes) -> bytes:
        data = self._rest + data
        whole = len(data) - len(data) % self._frame_bytes
        self._rest = data[whole:]
        return data[:whole]


def decode(data: bytes, sample_format: str, channels: int) -> Samples:
    """Full scale becomes 1."""
    if sample_format == "f32le":
        return np.frombuffer(data, "<f4").reshape(-1, channels)
    if sample_format == "s24le":
        # Overlapping 4-byte reads put each sample in the top three bytes.
        counts = np.ndarray(len(data) // 3, "<i4", b"\0" + data, strides=3) >> 8
    else:
        counts = np.frombuffer(data, f"<i{SAMPLE_BYTES[sample_format]}")
    scale = np.float32(2.0 ** (1 - 8 * SAMPLE_BYTES[sample_format]))
    samples: Samples = np.multiply(counts, scale, dtype=np.float32).reshape(-1, channels)
    return samples
