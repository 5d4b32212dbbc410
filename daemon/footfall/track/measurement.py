"""A step, with what the tracker needs to know of it, and how far it suits a given maker."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp

from footfall.detect.impact import Tread
from footfall.locate.locator import Fix
from footfall.track.makers.maker import Maker
from footfall.track.makers.stick import taps_among
from footfall.track.motion import disc

_DOORWAY_M = 0.45  # the first step inside falls up to a stride from the threshold
_BY_DOOR = 0.15  # a nearness of two deviations
_HIDDEN_SHARE = 0.8  # people set off together, and one's heels then hide the other's
_HIDDEN_M_S, _LONGEST_HIDDEN_S, _LEAST_HIDDEN_M = 0.6, 3.0, 0.3  # the spread of how far they get
# One maker's steps vary by so much across a floor. The floors are for a stamp, or a rug.
_WEIGHT_SPREAD_DB, _ANY_WEIGHT = 6.0, 0.02
_TONE_SPREAD_DB, _ANY_TONE = 4.5, 0.12
_OWN = 2.5  # how much likelier a maker's usual weight or tone is than any


@dataclass(frozen=True, slots=True, eq=False)
class Measurement:
    fix: Fix
    number: int
    t: float
    place_m: complex
    variance_m2: float
    """The variance of its place along each axis, beside the steps before it."""
    at_wall: bool
    """It may be from next door."""
    door_m: float
    """How far it is from a way in."""
    busy_s: float
    """For how long steps have been falling, which may have hidden someone else's."""
    since_door_s: float
    """From the first of those steps that fell by a door, or 0 if none has."""
    tread: Tread | None
    maker: Maker

    @property
    def is_heel(self) -> bool:
        return self.maker is Maker.HEEL

    @property
    def is_inner_heel(self) -> bool:
        return self.is_heel and not self.at_wall

    @property
    def door_nearness(self) -> float:
        """1 in a doorway, and 0 far from any."""
        return exp(-(self.door_m**2) / (2 * (_DOORWAY_M**2 + self.variance_m2)))

    @property
    def is_by_door(self) -> bool:
        return self.door_nearness > _BY_DOOR

    def after_hidden_steps(self, away_m: float, most_s: float) -> float:
        """The density of its place, for someone who set off unheard from so far away."""
        if not (hidden_s := min(self.busy_s, most_s, _LONGEST_HIDDEN_S)):
            return 0.0
        return _HIDDEN_SHARE * disc(away_m, (_HIDDEN_M_S * hidden_s) ** 2 + _LEAST_HIDDEN_M**2)

    def suits(self, weight_db: float | None, tone_db: float | None = None) -> float:
        """How much likelier its tread is from a maker like that than from any."""
        if self.tread is None or self.at_wall:  # a wall, or a joint in the floor, changes both
            return 1.0
        by_weight = _alike(self.tread.weight_db, weight_db, _WEIGHT_SPREAD_DB, _ANY_WEIGHT)
        return by_weight * _alike(self.tread.tone_db, tone_db, _TONE_SPREAD_DB, _ANY_TONE)


def heels_among(sounds: Sequence[Measurement]) -> list[Measurement]:
    """Of one walker's sounds."""
    feet = [sound for sound in sounds if sound.is_heel]
    taps = taps_among([foot.tread for foot in feet])
    return [foot for foot, is_tap in zip(feet, taps, strict=True) if not is_tap]


def _alike(value: float, usual: float | None, spread: float, least: float) -> float:
    return 1.0 if usual is None else least + _OWN * exp(-(((value - usual) / spread) ** 2) / 2)
