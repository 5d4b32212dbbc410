"""Interleaved PCM."""

import numpy as np

from footfall_drivers.block import Samples

SAMPLE_BYTES = {"u8": 1, "s16le": 2, "s24le": 3, "s32le": 4, "f32le": 4, "f64le": 8}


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
    size = SAMPLE_BYTES[sample_format]
    if sample_format.startswith("f"):
        return np.frombuffer(data, f"<f{size}").reshape(-1, channels)
    if size == 3:
        # Overlapping 4-byte reads put each sample in the top three bytes.
        counts = np.ndarray(len(data) // 3, "<i4", b"\0" + data, strides=3) >> 8
    elif size == 1:
        counts = np.frombuffer(data, np.uint8).astype(np.int16) - 128
    else:
        counts = np.frombuffer(data, f"<i{size}")
    samples: Samples = counts.astype(np.float64 if size == 4 else np.float32)
    samples *= 2.0 ** (1 - 8 * size)
    return samples.reshape(-1, channels)
