"""A step, with what the tracker needs to know of it, and how far it suits a given maker."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp

from footfall.detect.impact import Tread
from footfall.locate.locator import Fix
from footfall.locate.uncertainty import deviation_m
from footfall.track.makers.maker import Maker
from footfall.track.makers.stick import taps_among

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
    wall_m: float
    """How far it is from the outline."""
    busy_s: float
    """For how long steps have been falling, which may have hidden someone else's."""
    tread: Tread | None
    maker: Maker

    @property
    def is_heel(self) -> bool:
        return self.maker is Maker.HEEL

    @property
    def deviation_m(self) -> float:
        return deviation_m(self.fix.radius_m)

    def tread_likelihood(self, weight_db: float | None, tone_db: float | None = None) -> float:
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


def stride_speeds_m_s(heels: Sequence[Measurement]) -> list[float]:
    """A stride is two steps, so it has no sway in it. Too few heels give one speed of 0."""
    strides = zip(heels, heels[2:], strict=False)
    return [abs(b.place_m - a.place_m) / (b.t - a.t) for a, b in strides] or [0.0]


def _alike(value: float, usual: float | None, spread: float, least: float) -> float:
    return 1.0 if usual is None else least + _OWN * exp(-(((value - usual) / spread) ** 2) / 2)
