"""Whatever makes a step and goes nowhere: a book, a chair, a door, a machine or a shifted foot."""

from typing import NamedTuple

from footfall.track.measurement import Measurement
from footfall.track.motion import normal_2d
from footfall.track.tracklet import Tracklet
from footfall.track.walker import FIRST_STEPS

_BEGINS = 1e-3  # per second and square metre: about one a minute in a lived-in room
_NO_HEEL_BEGINS = 0.1  # a pet or a stick moves on, so each of its sounds is a new source
_THUMPS_PER_S, _THUMPS_WITHIN_M = 0.6, 0.12  # a ball drifts that far as it bounces


class Clutter(NamedTuple):
    """It stays where it is, and keeps no time."""

    key: int
    steps: tuple[Measurement, ...]
    """The first few, and the latest."""
    place_m: complex

    @staticmethod
    def initiate(step: Measurement) -> tuple[float, "Clutter"]:
        """The density of that step from a new source, and that source."""
        density = _BEGINS if step.is_heel else _NO_HEEL_BEGINS
        return density, Clutter(step.number, (step,), step.place_m)

    @property
    def tracklet(self) -> Tracklet:
        return Tracklet(self.key, self.steps, self.steps, self.place_m)

    def update(self, step: Measurement) -> tuple[float, "Clutter"]:
        offset_m, thumps = step.place_m - self.place_m, len(self.steps)
        spread_m2 = (_THUMPS_WITHIN_M**2 + step.variance_m2) * (thumps + 1) / thumps
        density = _THUMPS_PER_S * normal_2d(offset_m, spread_m2)
        if (tread := self.steps[-1].tread) is not None:
            density *= step.tread_likelihood(tread.weight_db, tread.tone_db)
        steps = *self.steps[:FIRST_STEPS], step
        return density, Clutter(self.key, steps, self.place_m + offset_m / (thumps + 1))
