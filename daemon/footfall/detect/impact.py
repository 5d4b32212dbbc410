"""What the detector hands to the locator."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from footfall.arrays import Flags, Floats, Indices
from footfall.detect.features import IS_TIME, Features, Window, measure
from footfall.detect.fingerprint import Fingerprint
from footfall.detect.spectra import Spectra


class Tread(NamedTuple):
    """How heavy and how hard an impact was."""

    weight_db: float
    """In the lowest band, which a soft sole changes least. Only one site's can be compared."""
    tone_db: float
    """The highest band over the lowest."""


@dataclass(frozen=True)
class Impact:
    arrivals_s: Floats
    """Per sensor, since the stream's first sample; NaN where there is no pick."""
    clipped: Flags | None = None
    features: Features | None = None
    rate_hz: float | None = None
    """Of the samples that it was found in, if it was."""
    fingerprint: Fingerprint | None = None
    window: Window | None = None
    """In place of `features`, until it is `measured`."""
    earshot: Flags | None = None
    """The sensors of the rooms that it reached, if it did not reach all."""
    room: int = 0
    """The one in which it was loudest."""
    tread: Tread | None = None
    spectra: Spectra | None = None
    hints: frozenset[str] = frozenset()
    """The makers that its sound alone suggests, as `track` named them."""
    onset_s: float = np.nan
    """When the whole array heard it, if it is so faint that picks come late or not at all."""

    @cached_property
    def t(self) -> float:
        return float(np.fmin.reduce(self.arrivals_s, initial=self.onset_s))

    def measured(self) -> Self:
        if self.window is None:
            return self
        return replace(self, features=measure(self.window), window=None)

    def at_sensors(self, sensors: Indices) -> "Impact":
        """What the fit needs of it, as those sensors alone heard it."""
        clipped, features = self.clipped, self.measured().features
        return Impact(
            self.arrivals_s[sensors],
            None if clipped is None else clipped[sensors],
            features and Features(features.values[:, sensors], features.snr[:, sensors]),
        )

    def with_reversed(self, sensors: frozenset[int]) -> Self:
        """As if those had been wired the other way round."""
        if not (sensors and self.fingerprint and self.spectra):
            return self
        signs = np.ones(len(self.arrivals_s), np.float32)
        signs[list(sensors)] = -1
        fingerprint = self.fingerprint._replace(spectra=self.fingerprint.spectra * signs)
        return replace(self, fingerprint=fingerprint, spectra=self.spectra.times(signs[None]))

    def without_delays(self, delays_s: Floats) -> Self:
        if not delays_s.any():
            return self
        impact = self.measured()
        if (features := impact.features) is not None:
            features = Features(features.values - IS_TIME[:, None] * delays_s, features.snr)
        spectra = self.spectra and self.spectra.without_delays(delays_s)
        arrivals_s = self.arrivals_s - delays_s
        return replace(impact, arrivals_s=arrivals_s, features=features, spectra=spectra)
