"""The `iio` driver: Linux Industrial I/O converters. It has not met real hardware."""

import contextlib
import os
import re
import select
from pathlib import Path

import numpy as np

from footfall_drivers.child import READ_BYTES
from footfall_drivers.driver import Chunk
from footfall_drivers.errors import InputLostError
from footfall_drivers.iio.scan import Element, ScanLayout
from footfall_drivers.pcm import Framer

_BUFFER_S, _WAKE_S = 1.0, 0.02
_LOST_SCANS = 2.5  # timestamps further apart than this many scans, plus interrupt jitter
_JITTER_S = 0.0005
_RATE_FILES = ("sampling_frequency", "in_voltage_sampling_frequency", "in_sampling_frequency")


class IioDriver:
    can_restart = True

    def __init__(
        self, name: str, channels: int, rate_hz: float | None, sysfs_dir: Path, dev_dir: Path
    ) -> None:
        self.rate_hz = rate_hz or 0.0
        self._name, self._channels, self._wanted_hz = name, channels, rate_hz
        self._sysfs_dir, self._dev_dir = sysfs_dir, dev_dir
        self._buffer: Path | None = None
        self._descriptor: int | None = None

    def open(self) -> None:
        try:
            device = self._find()
            modern = (device / "buffer0").is_dir()
            buffer = device / ("buffer0" if modern else "buffer")
            # The device admits one reader, so opening it first spares another's settings.
            self._descriptor = os.open(self._dev_dir / device.name, os.O_RDONLY | os.O_NONBLOCK)
            self._buffer = buffer
            _write(buffer / "enable", 0)
            self.rate_hz = self._set_rate(device)
            self._select(buffer if modern else device / "scan_elements")
            _write(buffer / "length", round(_BUFFER_S * self.rate_hz))
            if (buffer / "watermark").exists():
                _write(buffer / "watermark", max(1, round(_WAKE_S * self.rate_hz)))
            _write(buffer / "enable", 1)
        except (OSError, ValueError) as error:
            raise InputLostError(
                f"The IIO device {self._name!r} cannot be set up: {error}. "
                "Check its permissions and trigger, as docs/deployment.md says."
            ) from error
        self._framer = Framer(self._layout.size)
        self._last_stamp_ns: int | None = None
        self._chunks: list[Chunk] = []

    def _find(self) -> Path:
        names = {path.parent: _read(path) for path in self._sysfs_dir.glob("iio:device*/name")}
        wanted = self._name.casefold()
        found = [path for path, name in names.items() if wanted in (name.casefold(), path.name)]
        found = found or [path for path, name in names.items() if wanted in name.casefold()]
        if len(found) != 1:
            present = ", ".join(f"{name} ({path.name})" for path, name in sorted(names.items()))
            raise InputLostError(
                f"{'More than one' if found else 'No'} IIO device is named like {self._name!r}. "
                f"Those present: {present or 'none'}. Check input.device and the kernel overlay."
            )
        return found[0]

    def _set_rate(self, device: Path) -> float:
        files = [device / name for name in _RATE_FILES if (device / name).exists()]
        if not files:
            if self._wanted_hz is None:
                raise InputLostError(f"{self._name!r} does not state its rate. Set input.rate_hz.")
            return self._wanted_hz
        if self._wanted_hz is not None:
            with contextlib.suppress(OSError):  # it keeps a rate that it has; that is read back
                _write(files[0], round(self._wanted_hz))
        return float(_read(files[0]))

    def _select(self, folder: Path) -> None:
        """Channel n is the converter's nth voltage input. Some allow only all inputs at once."""
        names = [path.name.removesuffix("_en") for path in folder.glob("in_*_en")]
        voltages = [name for name in names if re.match(r"in_voltage\d", name)]
        if len(voltages) < self._channels:
            raise InputLostError(
                f"{self._name!r} has {len(voltages)} channels, too few for the {self._channels} "
                "needed. Check the channels in the site file, which count from 0."
            )
        chosen = [name for name in names if name in voltages or name == "in_timestamp"]
        for name in names:
            _write(folder / f"{name}_en", int(name in chosen))
        chosen.sort(key=lambda name: int(_read(folder / f"{name}_index")))
        self._layout = ScanLayout([Element.parse(_read(folder / f"{n}_type")) for n in chosen])
        self._columns = [i for i, name in enumerate(chosen) if name in voltages][: self._channels]
        self._stamp_column = chosen.index("in_timestamp") if "in_timestamp" in chosen else None
        clock = folder.parent / "current_timestamp_clock"
        if clock.exists():
            _write(clock, "monotonic")  # the default is wall time, which can step

    def read(self, timeout_s: float) -> Chunk | None:
        assert self._descriptor is not None
        if not self._chunks and select.select([self._descriptor], [], [], timeout_s)[0]:
            try:
                data = os.read(self._descriptor, READ_BYTES - READ_BYTES % self._layout.size)
            except BlockingIOError:
                return None
            except OSError as error:
                raise InputLostError(f"{self._name!r} has gone: {error.strerror}.") from error
            if not data:
                raise InputLostError(f"{self._name!r} has gone. Check its wiring and driver.")
            if scans := self._framer.feed(data):
                self._chunks = self._split_at_gaps(scans)
        return self._chunks.pop(0) if self._chunks else None

    def _split_at_gaps(self, scans: bytes) -> list[Chunk]:
        """A full kernel buffer drops scans silently. Only their timestamps show it."""
        columns = [self._layout.column(scans, index) for index in self._columns]
        samples = np.stack(columns, 1).astype(np.float32)
        if self._stamp_column is None:
            return [Chunk(samples)]
        stamps_ns = self._layout.column(scans, self._stamp_column)
        previous_ns = stamps_ns[0] if self._last_stamp_ns is None else self._last_stamp_ns
        self._last_stamp_ns = int(stamps_ns[-1])
        apart_s = np.diff(stamps_ns, prepend=previous_ns) / 1e9
        gaps = np.flatnonzero(apart_s > _LOST_SCANS / self.rate_hz + _JITTER_S)
        parts = enumerate(np.split(samples, gaps))
        return [Chunk(part, after_loss=index > 0) for index, part in parts if len(part)]

    def close(self) -> None:
        if self._buffer is not None:
            with contextlib.suppress(OSError):
                _write(self._buffer / "enable", 0)
        if self._descriptor is not None:
            os.close(self._descriptor)
        self._buffer = self._descriptor = None


def _read(path: Path) -> str:
    return path.read_text().strip()


def _write(path: Path, value: object) -> None:
    path.write_text(f"{value}\n")
