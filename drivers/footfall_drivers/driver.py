"""What every live input looks like."""

from dataclasses import dataclass
from typing import Protocol

from footfall_drivers.block import Samples
from footfall_drivers.errors import FootfallError


@dataclass(frozen=True, slots=True)
class Chunk:
    samples: Samples
    after_loss: bool = False
    fault: str | None = None
    """Why they are not to be used, if the driver knows."""


class EndOfInputError(FootfallError):
    """A recording has been played to its end. No other input ends by design."""


class Driver(Protocol):
    """Used from one thread. It may be opened again after it is closed."""

    @property
    def can_restart(self) -> bool:
        """Whether closing and opening it may cure a stall."""

    def open(self) -> None:
        """Start the input without waiting for it. Raises InputLostError if it is absent."""

    @property
    def rate_hz(self) -> float:
        """The rate that the device really gives, known once a chunk has been read."""

    def read(self, timeout_s: float) -> Chunk | None:
        """Whole frames, or None if none came in time. Raises InputLostError if it has gone."""

    def close(self) -> None:
        """Release everything, promptly, whatever state the device is in."""
