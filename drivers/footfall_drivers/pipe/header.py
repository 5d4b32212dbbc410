"""Takes a file's header off the front of a stream, where it would shift the channels."""

import io
from dataclasses import dataclass

from footfall_drivers.recordings.riff import find_data

_WAV_MARKS = (b"RIFF", b"RF64", b"riff")
_OTHER_MARKS = {b".snd": "AU", b"Crea": "VOC", b"FORM": "AIFF", b"fLaC": "FLAC", b"OggS": "Ogg"}
_OTHER_MARKS |= {b"caff": "CAF", b"RIFX": "big-endian WAV", b"\x93NUM": "NumPy"}
_MARK_BYTES, _MOST_BYTES = 4, 1 << 16
_MEND = "Have the program write raw samples, as arecord does with -t raw."


class HeaderError(Exception):
    pass


@dataclass(slots=True)
class Opening:
    """What the site file says of the stream, which a WAV header must bear out."""

    rate_hz: float
    channels: int
    sample_format: str
    _held: bytes | None = b""

    def feed(self, data: bytes) -> bytes:
        """The samples among those bytes."""
        if self._held is None:
            return data
        self._held = data = self._held + data
        if (start := self._samples_start(data)) is None:
            return b""
        self._held = None
        return data[start:]

    def _samples_start(self, data: bytes) -> int | None:
        if (mark := data[:_MARK_BYTES]) in _OTHER_MARKS:
            raise HeaderError(f"The input is in {_OTHER_MARKS[mark]} format. {_MEND}")
        if mark not in _WAV_MARKS:
            return 0 if len(mark) == _MARK_BYTES else None
        if (found := find_data(io.BytesIO(data))) is None:
            if len(data) > _MOST_BYTES:
                raise HeaderError(f"The input is a WAV file, but not of plain samples. {_MEND}")
            return None
        same_rate = abs(found.rate_hz - self.rate_hz) < 1  # a header holds no fraction
        same_frames = (found.channels, found.sample_format) == (self.channels, self.sample_format)
        if same_rate and same_frames:
            return found.offset
        raise HeaderError(
            f"The input's WAV header says rate_hz = {found.rate_hz}, channels = {found.channels} "
            f'and format = "{found.sample_format}". Make [input] and the program agree.'
        )
