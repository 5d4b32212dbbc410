"""What the detector hands to the locator."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.features import IS_TIME, Features


@dataclass(frozen=True, slots=True)
class Impact:
    arrivals_s: Floats
    """Per sensor, since the stream's first sample; NaN where there is no pick."""
    clipped: Flags | None = None
    features: Features | None = None

    @property
    def t(self) -> float:
        return float(np.fmin.reduce(self.arrivals_s))

    def without_delays(self, delays_s: Floats) -> Self:
        features = self.features
        if features is not None:
            features = Features(features.values - IS_TIME[:, None] * delays_s, features.snr)
        return replace(self, arrivals_s=self.arrivals_s - delays_s, features=features)
