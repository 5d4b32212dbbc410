"""Someone whom a hypothesis has in the home, and how well a sign or a silence suits them.

Densities are per second and square metre. An occupant is never changed in place, as many
hypotheses share it.
"""

from math import exp, log
from typing import NamedTuple

from footfall.presence.priors import Place, SilenceModel
from footfall.presence.zones import Hold
from footfall.track.motion import normal_2d

_REACH_M = 0.35  # from where their last step fell to where they shift a foot, or rise
_MISPLACED, _MISPLACED_M = 0.1, 1.2  # their last steps went unheard, or this sound is far out
_NEXT_ROOM = 0.1  # for a sound that is placed across a wall from them
_HIDDEN_M_S, _LONGEST_HIDDEN_S = 0.6, 4.5  # the spread of how far they get with their steps unheard
_UNHEARD_S = 1.3  # for about how long a lone walker's steps may be missed
_OVERSTAYS = 0.1  # the owner's word is that people seldom outstay a hold


class Occupant(NamedTuple):
    key: int
    place_m: complex
    variance_m2: float
    zones: frozenset[str]
    room: str | None
    is_sensed: bool
    """False in a room that has no sensors. Their place is then its door."""
    silence: SilenceModel
    hold: Hold
    stopped_t: float
    walked_t: float
    """When they last really went somewhere."""
    heard_t: float
    """Of their last sign."""
    deaf_s: float = 0.0
    """For how much of the time since then nothing could have been heard."""
    tracklet: int | None = None
    """The key of the last that was theirs."""
    was_followed: bool = True
    """A clear walk took them to their place, and not only a sound that was heard there."""
    was_mislocated: bool = False
    """That walk began far from where they were thought to be."""
    has_entered: bool = False
    """That was the walk which brought them into the home by a door."""

    @property
    def place(self) -> Place:
        return self.place_m if self.is_sensed else str(self.room)

    @property
    def held_until_t(self) -> float:
        return (self.walked_t if self.hold.is_stated else self.heard_t) + self.hold.seconds

    def silent_s(self, t: float) -> float:
        return max(t - self.heard_t - self.deaf_s, 0.0)

    def log_silence(self, t: float) -> float:
        """Of there being no sign of them until then."""
        overstays = _OVERSTAYS if t > self.held_until_t else 1
        return log(overstays * self.silence.survival(self.silent_s(t)))

    def signs_per_s(self, t: float) -> float:
        silent_s = self.silent_s(t)
        overstays = _OVERSTAYS if t > self.held_until_t and not self.hold.is_stated else 1
        return overstays * self.silence.density(silent_s) / self.silence.survival(silent_s)

    def nearness(self, place_m: complex, variance_m2: float, room: str | None) -> float:
        """The density per square metre of a sign of theirs being placed there."""
        offset_m, variance_m2 = place_m - self.place_m, variance_m2 + self.variance_m2
        near = (1 - _MISPLACED) * normal_2d(offset_m, _REACH_M**2 + variance_m2)
        far = _MISPLACED * normal_2d(offset_m, _MISPLACED_M**2 + variance_m2)
        return near + far * (1 if room == self.room else _NEXT_ROOM)

    def after_hidden_steps(self, place_m: complex, variance_m2: float, hidden_s: float) -> float:
        """The same, had they walked on for so long unheard."""
        return hidden_density(place_m - self.place_m, variance_m2, hidden_s)

    def has_just_stopped(self, t: float) -> float:
        """From 1 to 0, as it becomes clear that their steps did not only go unheard."""
        return exp(min(self.stopped_t - t, 0) / _UNHEARD_S)


def hidden_density(offset_m: complex, variance_m2: float, hidden_s: float) -> float:
    """Per square metre, of a walker's being next heard so far on."""
    gone_m = _HIDDEN_M_S * min(max(hidden_s, 0), _LONGEST_HIDDEN_S)
    return normal_2d(offset_m, gone_m**2 + _REACH_M**2 + variance_m2)
