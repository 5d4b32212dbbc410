"""What every reader returns."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from footfall_drivers.block import Block, Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ

LARGEST_SAMPLE = 1e30


def is_supported_rate(rate_hz: float) -> bool:
    return MIN_RATE_HZ * 0.99 <= rate_hz <= MAX_RATE_HZ * 1.01


def is_finite(samples: Samples) -> bool:
    return bool(samples.min() > -LARGEST_SAMPLE and samples.max() < LARGEST_SAMPLE)


@dataclass(slots=True)
class Recording:
    name: str
    rate_hz: float
    channels: int
    frames: int | None
    """None where only reading it all would tell."""
    chunks: Callable[[int], Iterator[Samples]]
    """Reads from the start, in pieces of about the given number of frames."""
    warnings: list[str] = field(default_factory=list)
    integers: bool = False
    """Stored as such, so there can be no NaN to look for."""

    def __post_init__(self) -> None:
        if not is_supported_rate(self.rate_hz):
            raise DataError(
                f"{self.name} has a rate of {self.rate_hz:g} Hz, outside the limit of "
                f"{MIN_RATE_HZ} to {MAX_RATE_HZ} Hz. Resample it, or correct it with --rate."
            )
        self.require_channel_count(self.name, self.channels)
        if self.frames == 0:
            raise DataError(f"{self.name} is empty: it holds no samples. Record it again.")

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

    def blocks(self, seconds: float = 1.0) -> Generator[Block, None, None]:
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
