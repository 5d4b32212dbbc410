"""What an onset adds to the energy that was there."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from footfall.arrays import TINY, Flags, Floats
from footfall.detect.energy import Energy
from footfall.detect.trigger import rise_db

_BEFORE_S = (-0.028, -0.008)  # ends before the nearest sensor hears it
_AFTER_S = (-0.004, 0.028)
_LEAST_ADDED = 0.1  # of the energy there; a smaller addition is lost in the ringing's own beats
_CLEAR_SHARE = 0.6  # of an earlier impact's energy, which its later sounds seldom have
_ENOUGH_CLEAR = 5  # to locate by
_LOG_RISES = (0.01, 3.0)  # past 13 dB, a rise adds no certainty
_BAND_WEIGHTS = np.array([[0.3], [1.0], [2.0]])  # wide bands waver less, and die away sooner


@dataclass(frozen=True, slots=True)
class Burst:
    """Arrays are shaped (band, channel)."""

    added: Floats
    noise: Floats
    weights: Floats
    """Large where it stands clear of what went before. They sum to 1."""

    @classmethod
    def at(cls, energy: Energy, frame: int, end: int) -> Self:
        """Of the onset at `frame`, from the frames before `end`."""
        before = energy.mean(frame, _BEFORE_S)
        after = energy.mean(min(frame, end - energy.frames(_AFTER_S[1])), _AFTER_S)
        noise = energy.noise_at(frame + energy.frames(_BEFORE_S[1]))
        return cls.between(before, after, noise)

    @classmethod
    def between(cls, before: Floats, after: Floats, noise: Floats) -> Self:
        logs = np.log(after / np.maximum(before, noise))
        weights = np.square(np.minimum(np.maximum(logs, _LOG_RISES[0]), _LOG_RISES[1]))
        weights *= _BAND_WEIGHTS[: len(logs)]
        return cls(np.maximum(after - before, _LEAST_ADDED * after), noise, weights / weights.sum())

    @property
    def over_noise_db(self) -> float:
        """What its rise would have been in a quiet room."""
        return float(rise_db(self.added, self.noise))

    @property
    def loudest_sensor(self) -> int:
        """Over its own noise, in the highest band, which fades most with distance."""
        return int((self.added[-1] / (self.noise[-1] + TINY)).argmax())

    def clear_of(self, masker: "Burst") -> Flags:
        """The channels on which it outweighs what follows the masker, if enough of them do."""
        clear: Flags = self.added[-1] > _CLEAR_SHARE * masker.added[-1]
        return clear if clear.sum() >= _ENOUGH_CLEAR else np.ones(len(clear), bool)

    def louder_db(self, earlier: "Burst") -> Floats:
        """In each band. Averaged over the array, so that it depends little on where each fell."""
        logs = np.vecdot(earlier.weights, np.log10(self.added / earlier.added))
        louder: Floats = 10 * logs / earlier.weights.sum(1)
        return louder
