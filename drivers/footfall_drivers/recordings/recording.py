"""What every reader returns."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from footfall_drivers.block import Block, Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import (
    MAX_CHANNELS,
    MAX_FILE_RATE_HZ,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    MIN_TRIAL_RATE_HZ,
)
from footfall_drivers.recordings.decimation import Chunks, decimated, factor_for

LARGEST_SAMPLE = 1e30
# Longer blocks spare calls, and larger ones no longer fit the processor's cache.
_BLOCK_S, _BLOCK_SAMPLES = 4.0, 720_000


def is_supported_rate(rate_hz: float, most_hz: float = MAX_RATE_HZ) -> bool:
    return MIN_RATE_HZ * 0.99 <= rate_hz <= most_hz * 1.01


def is_readable_rate(rate_hz: float) -> bool:
    """Whether any command takes a file at that rate. Phones run a little under what they state."""
    return MIN_TRIAL_RATE_HZ * 0.9 <= rate_hz <= MAX_FILE_RATE_HZ * 1.01


def rate_error(name: str, rate_hz: float) -> DataError:
    mend = "Record again at a rate within the limit"
    if is_readable_rate(rate_hz):
        mend += ", though `footfall try` can tell whether footsteps are heard in this one"
    return DataError(
        f"{name} has a rate of {rate_hz:g} Hz, outside the limit of {MIN_RATE_HZ} Hz to "
        f"{MAX_FILE_RATE_HZ / 1e6:g} MHz (from {MIN_TRIAL_RATE_HZ} Hz for a trial). {mend}. "
        "If it was recorded at another rate, give that with --rate."
    )


def is_finite(samples: Samples) -> bool:
    return bool(samples.min() > -LARGEST_SAMPLE and samples.max() < LARGEST_SAMPLE)


def first_not_finite(samples: Samples) -> tuple[int, int]:
    """Its frame and channel, in samples that fail `is_finite`."""
    frame, channel = np.argwhere(~(np.abs(samples) < LARGEST_SAMPLE))[0].tolist()
    return frame, channel


@dataclass(frozen=True, slots=True)
class Account:
    """What was read, to be told to the user."""

    rate_from: str = "the header"
    used: Sequence[str] = ()
    """The column, variable or file that became each channel. Empty for a sound file's own."""
    passed_over: Sequence[str] = ()
    """Each with its reason in brackets."""


@dataclass(slots=True)
class Recording:
    name: str
    rate_hz: float
    channels: int
    frames: int | None
    """None where only reading it all would tell."""
    chunks: Chunks
    """Reads from the start, in pieces of about the given number of frames. Not yet `railed`."""
    warnings: list[str] = field(default_factory=list)
    integers: bool = False
    """Stored as such, so there can be no NaN to look for."""
    account: Account = field(default_factory=Account)
    start_s: float = 0.0
    """How long after its file's first row it begins, as rows with no samples were passed over."""

    def __post_init__(self) -> None:
        if not is_readable_rate(self.rate_hz):
            raise rate_error(self.name, self.rate_hz)
        self.require_channel_count(self.name, self.channels)
        if self.frames == 0:
            raise DataError(f"{self.name} is empty: it holds no samples. Record it again.")
        if self.rate_hz > MIN_RATE_HZ and not is_supported_rate(self.rate_hz):
            self._decimate(factor_for(self.rate_hz))

    def _decimate(self, factor: int) -> None:
        self.warnings.append(
            f"{self.name} is at {self.rate_hz / 1e3:g} kHz, and is decimated to "
            f"{self.rate_hz / factor / 1e3:.3g} kHz."
        )
        raw = self.chunks  # railed before the means, which would spread an infinity
        mended = raw if self.integers else lambda frames: railed(raw(frames))
        self.chunks = decimated(mended, factor, self.channels)
        self.rate_hz /= factor
        self.frames = self.frames and self.frames // factor

    @staticmethod
    def require_channel_count(name: str, channels: int) -> None:
        if not 0 < channels <= MAX_CHANNELS:
            raise DataError(
                f"{name} has {channels} channels; the limit is 1 to {MAX_CHANNELS}. "
                "Save only the sensors' channels."
            )

    def describe(self) -> str:
        account, count = self.account, f"{self.channels} channel{'s' * (self.channels > 1)}"
        text = f"Read {self.name}: {count} at {self.rate_hz:.7g} Hz, by {account.rate_from}."
        if account.used:
            text += f" From channel 0: {', '.join(account.used)}."
        if account.passed_over:
            text += f" Passed over: {', '.join(account.passed_over)}."
        return "".join(each if each.isprintable() else " " for each in text)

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
            chunks = self.chunks(frames)
            for chunk in chunks if self.integers else railed(chunks, self._refuse_nan):
                for start in range(0, len(chunk), frames):
                    yield Block(chunk[start : start + frames], index + start, self.rate_hz)
                index += len(chunk)
        except OSError as error:
            raise DataError(f"{self.name} cannot be read to its end: {error}.") from error

    def _refuse_nan(self, frame: int, channel: int) -> NoReturn:
        raise DataError(
            f"{self.name} has a NaN or missing sample on channel {channel} "
            f"at {frame / self.rate_hz:.4f} s. Cut that part out, or export it again."
        )


def railed(
    chunks: Iterator[Samples], on_nan: Callable[[int, int], None] | None = None
) -> Iterator[Samples]:
    """Instruments write a clipped sample as infinity, or 9.9e37. It becomes the extreme nearby.

    A NaN stays. `on_nan` is told its frame and channel, which spares the caller a second scan.
    """
    index, latest = 0, np.zeros(1, np.float32)
    for chunk in filter(len, chunks):
        if not is_finite(chunk):
            is_real = np.abs(chunk) < LARGEST_SAMPLE
            low = chunk.min(0, where=is_real, initial=np.inf)
            high = chunk.max(0, where=is_real, initial=-np.inf)
            # A channel that is clipped throughout has no extreme, and stays where it was.
            chunk = np.clip(chunk, *np.where(is_real.any(0), (low, high), latest))
            if on_nan and not is_finite(chunk):
                frame, channel = first_not_finite(chunk)
                on_nan(index + frame, channel)
        index, latest = index + len(chunk), chunk[-1]
        yield chunk
