"""The unit in which samples travel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.floating[Any]]
"""Shaped (frames, channels), in any unit."""


@dataclass(frozen=True, slots=True)
class Block:
    samples: Samples
    first_index: int
    """Frames since the stream began, lost ones included. This is the clock."""
    rate_hz: float
    gap_before: bool = False

    @property
    def end_index(self) -> int:
        return self.first_index + len(self.samples)

    @property
    def start_s(self) -> float:
        return self.first_index / self.rate_hz

    @property
    def end_s(self) -> float:
        return self.end_index / self.rate_hz
