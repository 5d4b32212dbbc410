"""A run of sounds by one maker, as the tracker hands it on. It does not say whose they are."""

from dataclasses import dataclass
from functools import cached_property
from statistics import median_low

from footfall.track.measurement import Measurement, heels_among, stride_speeds_m_s
from footfall.track.rhythm import Rhythm

_NO_RHYTHM = Rhythm()
_SPEED_STEPS = 7  # a turn shortens one stride of these, which the median passes over


@dataclass(frozen=True, eq=False)
class Tracklet:
    key: int
    """The number of its first step."""
    first: tuple[Measurement, ...]
    """Its first few steps, which a long one keeps."""
    steps: tuple[Measurement, ...]
    place_m: complex
    """Where it has got to, smoothed."""
    rhythm: Rhythm = _NO_RHYTHM
    walked_t: float | None = None
    """When it last really went somewhere, if it has."""
    weight_db: float | None = None

    @cached_property
    def speed_m_s(self) -> float:
        """Over the latest strides, or 0 until there is one."""
        return median_low(stride_speeds_m_s(heels_among(self.steps[-_SPEED_STEPS:])))

    @property
    def cadence_hz(self) -> float:
        return 1 / self.rhythm.period_s if self.rhythm.beats else 0.0
