"""Whatever makes a step and is no person: a book, a chair, a door, a machine or a pet."""

from typing import NamedTuple

from footfall.people.heard import Heard
from footfall.people.motion import disc

_BEGINS = 1e-3  # per second and square metre: about one a minute in a lived-in room
_NO_FOOT_BEGINS = 0.1  # a pet or a stick moves on, so each of its sounds is a new thing
_THUMPS_PER_S, _THUMPS_WITHIN_M = 0.6, 0.12  # a ball drifts that far as it bounces


class Thing(NamedTuple):
    """It stays where it is, and keeps no time."""

    key: int
    last: Heard
    place_m: complex
    thumps: int = 1

    @staticmethod
    def beginning(heard: Heard) -> tuple[float, "Thing"]:
        """The density of that step from a new thing, and the thing."""
        return _NO_FOOT_BEGINS if heard.is_no_foot else _BEGINS, Thing(
            heard.number, heard, heard.place_m
        )

    def sounding(self, heard: Heard) -> tuple[float, "Thing"]:
        offset_m, thumps = heard.place_m - self.place_m, self.thumps + 1
        spread_m2 = (_THUMPS_WITHIN_M**2 + heard.error_m2) * thumps / self.thumps
        density = _THUMPS_PER_S * disc(offset_m, spread_m2)
        if (tread := self.last.tread) is not None:
            density *= heard.suits(tread.weight_db, tread.tone_db)
        return density, Thing(self.key, heard, self.place_m + offset_m / thumps, thumps)
