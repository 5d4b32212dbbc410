"""The `iio` driver: Linux Industrial I/O converters. It has not met real hardware."""

from pathlib import Path

import numpy as np

from footfall_drivers.driver import Chunk
from footfall_drivers.errors import InputLostError
from footfall_drivers.iio import sysfs
from footfall_drivers.iio.buffer import QUEUE_S, Buffer
from footfall_drivers.iio.channels import Channels
from footfall_drivers.iio.gaps import GapFinder
from footfall_drivers.iio.rate import set_rate
from footfall_drivers.iio.trigger import choose_trigger
from footfall_drivers.pcm import Framer


class IioDriver:
    can_restart = True

    def __init__(
        self, name: str, channels: int, rate_hz: float | None, sysfs_dir: Path, dev_dir: Path
    ) -> None:
        self.rate_hz = rate_hz or 0.0
        self._name, self._channels, self._wanted_hz = name, channels, rate_hz
        self._sysfs_dir, self._dev_dir = sysfs_dir, dev_dir
        self._buffer: Buffer | None = None

    def open(self) -> None:
        try:
            self._set_up()
        except (OSError, ValueError) as error:
            if isinstance(error, PermissionError):
                mend = "Grant access as docs/deployment.md says"
            else:
                mend = "Look for the reason in dmesg, and check the unit as docs/deployment.md says"
            raise sysfs.cannot_set_up(self._name, _cause(error), mend) from error

    def _set_up(self) -> None:
        device = sysfs.find_device(self._sysfs_dir, self._name)
        self._buffer = Buffer(device, self._dev_dir)
        self._buffer.stop()  # one left running by a crash takes no settings
        channels = Channels(device, self._channels)
        self.rate_hz = set_rate(device, choose_trigger(device), channels.voltages, self._wanted_hz)
        self._layout = channels.enable()
        self._framer = Framer(self._layout.size)
        self._gaps = GapFinder(round(QUEUE_S * self.rate_hz)) if channels.stamped else None
        self._chunks: list[Chunk] = []
        self._buffer.start(self.rate_hz, self._layout.size)

    def read(self, timeout_s: float) -> Chunk | None:
        assert self._buffer is not None
        if not self._chunks:
            try:
                data, after_loss = self._buffer.read(timeout_s)
            except OSError as error:
                raise InputLostError(
                    f"The IIO device {self._name!r} has gone: {error.strerror}. "
                    "Check its wiring and kernel driver."
                ) from error
            if scans := self._framer.feed(data):
                self._chunks = self._split_at_gaps(scans, after_loss)
        return self._chunks.pop(0) if self._chunks else None

    def _split_at_gaps(self, scans: bytes, after_loss: bool) -> list[Chunk]:
        samples = self._layout.samples(scans, self._channels)
        gaps = self._gaps.find(self._layout.stamps_ns(scans)) if self._gaps else []
        parts = enumerate(np.split(samples, gaps))
        return [Chunk(part, after_loss or index > 0) for index, part in parts if len(part)]

    def close(self) -> None:
        if self._buffer is not None:
            self._buffer.close()
        self._buffer = None


def _cause(error: OSError | ValueError) -> str:
    if isinstance(error, OSError):
        return f"{error.filename or 'a setting'} gives {error.strerror!r}"
    return f"a setting is not understood ({error})"
