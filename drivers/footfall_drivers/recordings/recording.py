"""What every reader returns."""

from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from footfall_drivers.block import Block, Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_CHANNELS, MAX_FILE_RATE_HZ, MAX_RATE_HZ, MIN_RATE_HZ
from footfall_drivers.recordings.decimation import Chunks, decimated, factor_for

LARGEST_SAMPLE = 1e30
# Longer blocks spare calls, and larger ones no longer fit the processor's cache.
_BLOCK_S, _BLOCK_SAMPLES = 4.0, 720_000


def is_supported_rate(rate_hz: float, most_hz: float = MAX_RATE_HZ) -> bool:
    return MIN_RATE_HZ * 0.99 <= rate_hz <= most_hz * 1.01


def is_finite(samples: Samples) -> bool:
    return bool(samples.min() > -LARGEST_SAMPLE and samples.max() < LARGEST_SAMPLE)


@dataclass(slots=True)
class Recording:
    name: str
    rate_hz: float
    channels: int
    frames: int | None
    """None where only reading it all would tell."""
    chunks: Chunks
    """Reads from the start, in pieces of about the given number of frames."""
    warnings: list[str] = field(default_factory=list)
    integers: bool = False
    """Stored as such, so there can be no NaN to look for."""

    def __post_init__(self) -> None:
        if not is_supported_rate(self.rate_hz, MAX_FILE_RATE_HZ):
            raise DataError(
                f"{self.name} has a rate of {self.rate_hz:g} Hz, outside the limit of "
                f"{MIN_RATE_HZ} Hz to {MAX_FILE_RATE_HZ / 1e6:g} MHz. Correct it with --rate, or "
                "record again at a rate within the limit."
            )
        self.require_channel_count(self.name, self.channels)
        if self.frames == 0:
            raise DataError(f"{self.name} is empty: it holds no samples. Record it again.")
        if not is_supported_rate(self.rate_hz):
            self._decimate(factor_for(self.rate_hz))

    def _decimate(self, factor: int) -> None:
        self.warnings.append(
            f"{self.name} is at {self.rate_hz / 1e3:g} kHz, and is decimated to "
            f"{self.rate_hz / factor / 1e3:.3g} kHz."
        )
        self.chunks = decimated(self.chunks, factor, self.channels)
        self.rate_hz /= factor
        self.frames = self.frames and self.frames // factor

    @staticmethod
    def require_channel_count(name: str, channels: int) -> None:
        if not 0 < channels <= MAX_CHANNELS:
            raise DataError(
                f"{name} has {channels} channels; the limit is 1 to {MAX_CHANNELS}. "
                "Save only the sensors' channels."
            )

    def require_channels(self, needed: int) -> None:
        if self.channels < needed:
            raise DataError(
                f"{self.name} has too few channels: {self.channels}, but the site has a sensor on "
                f"channel {needed - 1}. Channels count from 0; check the site file."
            )

    def blocks(self, seconds: float | None = None) -> Generator[Block, None, None]:
        seconds = seconds or min(_BLOCK_S, _BLOCK_SAMPLES / (self.rate_hz * self.channels))
        index, frames = 0, max(1, round(seconds * self.rate_hz))
        try:
            for chunk in self.chunks(frames):
                if not self.integers and len(chunk) and not is_finite(chunk):
                    frame, channel = np.argwhere(~(np.abs(chunk) < LARGEST_SAMPLE))[0]
                    raise DataError(
                        f"{self.name} has a NaN, infinite or missing sample on channel {channel} "
                        f"at {(index + frame) / self.rate_hz:.4f} s. Cut that part out, or "
                        "export it again."
                    )
                for start in range(0, len(chunk), frames):
                    yield Block(chunk[start : start + frames], index + start, self.rate_hz)
                index += len(chunk)
        except OSError as error:
            raise DataError(f"{self.name} cannot be read to its end: {error}.") from error
