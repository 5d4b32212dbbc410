"""The `pipe` driver: interleaved PCM from a command, a FIFO or standard input."""

import os
import select
import stat
from pathlib import Path

from footfall_drivers import pcm
from footfall_drivers.child import READ_BYTES, Child
from footfall_drivers.driver import Chunk
from footfall_drivers.errors import ConfigError, InputLostError, UnavailableError
from footfall_drivers.pipe.alignment import Alignment
from footfall_drivers.pipe.header import HeaderError, Opening

_LONGEST_READ_S = 1.0  # at a low rate, a full pipe holds more than the ring


class PipeDriver:
    def __init__(
        self,
        source: list[str] | Path | None,
        rate_hz: float,
        channels: int,
        sample_format: str,
    ) -> None:
        """`source` is a command, the path of a FIFO, or None for standard input."""
        self.rate_hz = rate_hz
        self._source, self._channels, self._format = source, channels, sample_format
        self._frame_bytes = channels * pcm.SAMPLE_BYTES[sample_format]
        self._read_bytes = min(READ_BYTES, round(_LONGEST_READ_S * rate_hz) * self._frame_bytes)
        if isinstance(source, Path) and (problem := _no_stream(source)):
            raise ConfigError(problem)
        self._begin()
        self._child: Child | None = None
        self._fifo: int | None = None
        self._overrun = False

    @property
    def can_restart(self) -> bool:
        """Reopening a stream that another program writes could land mid-frame."""
        return isinstance(self._source, list)

    def _begin(self) -> None:
        layout = self.rate_hz, self._channels, self._format
        self._opening, self._alignment = Opening(*layout), Alignment(*layout)
        self._framer = pcm.Framer(self._frame_bytes)

    def open(self) -> None:
        if self._source is not None:
            self._begin()
        if isinstance(self._source, list):
            self._child = Child(self._source)
        elif self._source is not None:
            if problem := _no_stream(self._source):
                raise InputLostError(problem)
            try:
                self._fifo = os.open(self._source, os.O_RDONLY | os.O_NONBLOCK)
            except OSError as error:
                raise InputLostError(
                    f"{self._source} cannot be opened: {error.strerror}. Make it with mkfifo."
                ) from error

    def read(self, timeout_s: float) -> Chunk | None:
        data = self._from_child(self._child, timeout_s) if self._child else self._direct(timeout_s)
        try:
            frames = self._framer.feed(self._opening.feed(data))
        except HeaderError as error:
            raise (InputLostError if self._source else ConfigError)(str(error)) from error
        if not frames:
            return None
        self._alignment.feed(frames)
        samples = pcm.decode(frames, self._format, self._channels)
        overrun, self._overrun = self._overrun, False
        return Chunk(samples, overrun, self._alignment.fault)

    def _from_child(self, child: Child, timeout_s: float) -> bytes:
        data, said = child.read(timeout_s, self._read_bytes)
        self._overrun |= b"overrun!!!" in said  # arecord's only sign of it
        if data is None:
            assert isinstance(self._source, list)
            code, words = child.last_words()
            raise InputLostError(f"{self._source[0]} ended (status {code}). {words}".strip())
        return data

    def _direct(self, timeout_s: float) -> bytes:
        descriptor = 0 if self._fifo is None else self._fifo
        if not select.select([descriptor], [], [], timeout_s)[0]:
            return b""
        try:
            if data := os.read(descriptor, self._read_bytes):
                return data
        except OSError as error:
            raise InputLostError(f"The input cannot be read: {error.strerror}.") from error
        if self._fifo is None:
            raise UnavailableError("Standard input has ended. Restart the program that feeds it.")
        raise InputLostError(f"The program that wrote to {self._source} has closed it.")

    def close(self) -> None:
        if self._child is not None:
            self._child.kill()
        if self._fifo is not None:
            os.close(self._fifo)
        self._child = self._fifo = None


def _no_stream(path: Path) -> str | None:
    """One that is absent may yet be made."""
    try:
        mode = path.stat().st_mode
    except OSError:
        return None
    if stat.S_ISFIFO(mode) or stat.S_ISCHR(mode):
        return None
    return f'{path} is not a FIFO. Make one with mkfifo, or use driver = "replay" for a file.'
