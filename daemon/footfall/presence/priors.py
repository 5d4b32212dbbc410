"""Priors for each place in a home: how long people are silent there, stop there, and so on.

Every rate starts at a broad guess, and follows the counts as they grow. The guesses allow for
someone who sits for hours without a sound.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from itertools import product
from math import exp, floor, inf
from typing import NamedTuple

Place = complex | str
"""On the sensed floor, or beyond the door or in the unsensed room of that name."""
Cell = tuple[int, int] | str

_CELL_M, _NEXT_CELL = 0.5, 0.6  # a count spreads to the cells around it, as places are rough
_SPREAD = [(x, y, _NEXT_CELL ** (x * x + y * y)) for x, y in product((-1, 0, 1), repeat=2)]
_SPREAD_M2 = _CELL_M**2 * sum(share for *_, share in _SPREAD)
_MEMORY_S = 14 * 86_400.0  # then all counts are halved, as furniture and habits change
_FORGOTTEN = 0.01

# The wait for someone's next sign, where nothing is known: a pause, or a stay of any length.
_PAUSES, _PAUSE_S = 0.25, 3.0
_STAY_S, _STAY_POWER = 30.0, 0.4  # one stay in seven is silent for an hour
_STAY_PER_HOLD = 0.02
_DOORWAY_POWER = 3.0  # more, as nobody lingers there
_SHAPE = 4.0  # of the learnt waits, a Lomax distribution: a steady rate that is roughly known
_GUESSED_SIGNS, _MOST_LEARNT = 3.0, 0.98  # even at a worktop, someone may stand stock-still
STOPS, _GUESSED_STEPS = 0.1, 5.0  # the share of steps that end a walk
_IN_DOORWAY, _LEAST_STOPPING, _MOST_STOPPING = 0.1, 0.25, 3.0  # times that
_MOST_VISITS = 10.0
_CLUTTER_PER_S_M2, _GUESSED_S = 7e-6, 4 * 3600.0  # thirty a day in a small flat
_CLUTTER_IN_DOORWAY = 6.0  # times that: it slams, and neighbours pass
_ENTRY_EVERY_S = 1800.0  # at the least, though few doors are so busy: lights must come on at once
_USUAL_WALKS = 8.0  # over which the weight of the household's tread is followed
_MOST_LIGHTER_DB = 15.0  # than any of its walks; or a neighbour's, heard first, would set it


@dataclass(slots=True)
class Counts:
    signs: float = 0.0
    """Of someone who had stopped here: a sound, or setting off."""
    waited_s: float = 0.0
    """For those."""
    departures: float = 0.0
    steps: float = 0.0
    clutter: float = 0.0
    """Sounds that were nobody's."""


class SilenceModel(NamedTuple):
    """The time from one sign of someone to the next."""

    learnt: float
    """How far `scale_s` is trusted."""
    scale_s: float
    walks: float
    """The share of the signs that are setting off."""
    stay_s: float
    power: float
    """These two are of the guess, which is a Lomax distribution too."""

    def survival(self, silent_s: float) -> float:
        """The chance of so long a silence."""
        pause, stay = exp(-silent_s / _PAUSE_S), (1 + silent_s / self.stay_s) ** -self.power
        usual = self.learnt * (1 + silent_s / self.scale_s) ** -_SHAPE + (1 - self.learnt) * stay
        return float(_PAUSES * pause + (1 - _PAUSES) * usual)

    def density(self, silent_s: float) -> float:
        """Per second, that it ends then."""
        pause = exp(-silent_s / _PAUSE_S) / _PAUSE_S
        stay = self.power / self.stay_s * (1 + silent_s / self.stay_s) ** (-self.power - 1)
        usual = _SHAPE / self.scale_s * (1 + silent_s / self.scale_s) ** (-_SHAPE - 1)
        usual = self.learnt * usual + (1 - self.learnt) * stay
        return float(_PAUSES * pause + (1 - _PAUSES) * usual)


class PlacePriors:
    def __init__(self) -> None:
        self.counts: defaultdict[Cell, Counts] = defaultdict(Counts)
        self.listened_s = 0.0
        self.tread_db: float | None = None
        """The usual weight of the household's steps."""

    def silence(self, place: Place, in_doorway: float, hold_s: float) -> SilenceModel:
        """A long `hold_s` is the owner's word that people stay there."""
        stay_s = max(_STAY_S, _STAY_PER_HOLD * hold_s)
        counts = self._at(place)
        learnt = min(counts.signs / (counts.signs + _GUESSED_SIGNS), _MOST_LEARNT)
        mean_s = (counts.waited_s + stay_s) / (counts.signs + 1)
        power = _STAY_POWER + in_doorway * _DOORWAY_POWER
        return SilenceModel(
            learnt,
            (_SHAPE - 1) * mean_s,
            (counts.departures + 1) / (counts.signs + 2),
            stay_s,
            power,
        )

    def stopping(self, place_m: complex, in_doorway: float) -> float:
        """How much likelier a walk is to end there than anywhere."""
        counts, guess = self._at(place_m), _IN_DOORWAY**in_doorway
        times = (counts.departures / STOPS + guess * _GUESSED_STEPS) / (
            counts.steps + _GUESSED_STEPS
        )
        return min(max(times, guess * _LEAST_STOPPING), _MOST_STOPPING)

    def visit_odds(self, place_m: complex) -> float:
        """How much likelier someone whom a hypothesis has lost is to be there than anywhere."""
        return 1 + min(self._at(place_m).departures, _MOST_VISITS)

    def clutter_per_s_m2(self, place_m: complex, in_doorway: float) -> float:
        guess = _CLUTTER_PER_S_M2 * (1 + (_CLUTTER_IN_DOORWAY - 1) * in_doorway)
        clutter_per_m2 = self._at(place_m).clutter / _SPREAD_M2 + guess * _GUESSED_S
        return clutter_per_m2 / (self.listened_s + _GUESSED_S)

    def entries_per_s(self, door: str) -> float:
        return 1 / _ENTRY_EVERY_S + self._at(door).departures / (self.listened_s + _GUESSED_S)

    def listen(self, seconds: float) -> None:
        self.listened_s += seconds
        if self.listened_s > _MEMORY_S:
            self.listened_s /= 2
            halved = {cell: [n / 2 for n in astuple(each)] for cell, each in self.counts.items()}
            kept = {cell: Counts(*each) for cell, each in halved.items() if max(each) > _FORGOTTEN}
            self.counts = defaultdict(Counts, kept)

    def note_sign(self, place: Place, silent_s: float, *, has_set_off: bool) -> None:
        if silent_s > _PAUSE_S:
            for counts, share in self._cells_near(place):
                counts.signs += share
                counts.waited_s += share * silent_s
                counts.departures += share * has_set_off

    def note_entry(self, door: str) -> None:
        self.counts[door].departures += 1

    def note_walk(self, places_m: Iterable[complex], weight_db: float | None) -> None:
        for place_m in places_m:
            for counts, share in self._cells_near(place_m):
                counts.steps += share
        if weight_db is not None:
            usual_db = max(self.tread_db or -inf, weight_db - _MOST_LIGHTER_DB)
            usual_db = weight_db if self.tread_db is None else usual_db
            self.tread_db = usual_db + (weight_db - usual_db) / _USUAL_WALKS

    def note_clutter(self, place_m: complex, probability: float) -> None:
        for counts, share in self._cells_near(place_m):
            counts.clutter += share * probability

    def _at(self, place: Place) -> Counts:
        return self.counts.get(place if isinstance(place, str) else _cell(place)) or Counts()

    def _cells_near(self, place: Place) -> list[tuple[Counts, float]]:
        if isinstance(place, str):
            return [(self.counts[place], 1.0)]
        column, row = _cell(place)
        return [(self.counts[column + x, row + y], share) for x, y, share in _SPREAD]


def _cell(place_m: complex) -> tuple[int, int]:
    return floor(place_m.real / _CELL_M), floor(place_m.imag / _CELL_M)
