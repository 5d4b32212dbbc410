"""Branches each hypothesis in every likely way, once there is a new tracklet."""

from collections.abc import Callable, Iterator
from functools import partial
from heapq import nlargest
from math import inf, log
from operator import itemgetter
from typing import NamedTuple

from footfall.presence.belief import (
    LEAST_LOG_ODDS,
    MOST_HYPOTHESES,
    Association,
    Belief,
    Hypothesis,
    moved,
)
from footfall.presence.doors import Doorway
from footfall.presence.likelihoods import Likelihoods, Origin, Passage
from footfall.presence.occupant import Occupant
from footfall.presence.transitions import Transitions
from footfall_drivers.limits import MAX_PEOPLE

_MADE_PER_KEPT = 2.5  # as many prove to be alike
_ONE_SPOT_M = 1.2
_ALL_TOGETHER = 0.3  # that everyone went out, over the chance of the least likely of them

_Party = tuple[Occupant | None, ...]
"""Those who went along unheard. None is a newcomer."""


def branch(
    belief: Belief, likelihoods: Likelihoods, most: int = MOST_HYPOTHESES
) -> list[Hypothesis]:
    branches = _Branches(likelihoods)
    for hypothesis in belief:
        branches.add(hypothesis)
    likeliest = nlargest(int(_MADE_PER_KEPT * most), branches.found, key=itemgetter(0))
    return [make(log_density) for _, log_density, make in likeliest]


class _Fit(NamedTuple):
    """How the tracklet suits one occupant, in whichever hypothesis."""

    log_silence: float
    sound: float
    walk: Origin
    goes_along: float


class _Branches:
    """Hypotheses are made only of those that prove likely enough."""

    def __init__(self, likelihoods: Likelihoods) -> None:
        self.found: list[tuple[float, float, Callable[[float], Hypothesis]]] = []
        self._likelihoods, self._t, self._least = likelihoods, likelihoods.start_t, -inf
        self._transitions = Transitions(likelihoods.observation, likelihoods.scene)
        self._may_hide = likelihoods.observation.is_over and likelihoods.observation.odds.is_walk
        # By the occupants' identity, so that hypotheses go on sharing them.
        self._fits: dict[int, _Fit] = {}
        self._successors: dict[tuple[int, object], Occupant | None] = {}

    def add(self, parent: Hypothesis) -> None:
        likelihoods, occupants, count = self._likelihoods, parent.occupants, len(parent.occupants)
        now = parent.log_odds + sum([self._fit(each).log_silence for each in occupants])
        self._offer(
            now, likelihoods.clutter(parent.passage), partial(moved, parent, changes=(), t=0)
        )
        self._add_walks(now, parent, [], likelihoods.walk_of_newcomer(count, parent.passage))
        # How many are at one spot does not show in how often it is heard from, so they are as one.
        for maker in occupants:
            spot = [maker, *(each for each in occupants if _are_together(maker, each))]
            shared = now + self._log_shared_silence(spot)
            density, door = self._fit(maker).walk
            density *= likelihoods.walk_share(len(spot), count)
            self._add_walks(shared, parent, spot, Origin(density, door))
            if maker is max(spot, key=lambda each: (self._fit(each).sound, each.key)):
                density = sum([self._fit(each).sound for each in spot])
                density *= likelihoods.sound_share(maker, len(spot), count)
                self._offer(shared, density, partial(self._sounded, parent, spot))

    def _fit(self, occupant: Occupant) -> _Fit:
        if (fit := self._fits.get(id(occupant))) is None:
            likelihoods = self._likelihoods
            fit = self._fits[id(occupant)] = _Fit(
                occupant.log_silence(self._t),
                likelihoods.sound_of(occupant),
                likelihoods.walk_of(occupant),
                likelihoods.goes_along(occupant) if self._may_hide else 0.0,
            )
        return fit

    def _log_shared_silence(self, spot: list[Occupant]) -> float:
        """A sign of the first is a sign of all, so the others' silence since the last is none."""
        if len(spot) < 2:
            return 0.0
        since_t = min(max([each.heard_t for each in spot]), self._t)
        return sum([each.log_silence(since_t) - self._fit(each).log_silence for each in spot[1:]])

    def _add_walks(
        self, now: float, parent: Hypothesis, spot: list[Occupant], origin: Origin
    ) -> None:
        for ending in self._likelihoods.endings:
            density = origin.density * ending.odds
            walk = partial(self._walked, parent, spot, origin.door, ending.door)
            if not self._offer(now, density, partial(walk, ())):
                return
            if self._may_hide:
                for chance, party in self._parties(parent, spot, origin.door, ending.door):
                    self._offer(now, density * chance, partial(walk, party))

    def _parties(
        self,
        parent: Hypothesis,
        spot: list[Occupant],
        came_by: Doorway | None,
        went_by: Doorway | None,
    ) -> Iterator[tuple[float, _Party]]:
        others = tuple(each for each in parent.occupants if not (spot and each is spot[0]))
        chances = [self._fit(each).goes_along for each in others]
        yield from ((chance, (each,)) for chance, each in zip(chances, others, strict=True))
        if len(others) > 1 and went_by:
            yield _ALL_TOGETHER * min(chances), others
        if came_by and not spot:
            yield self._likelihoods.brings_another(len(parent.occupants)), (None,)

    def _offer(self, now: float, density: float, make: Callable[[float], Hypothesis]) -> bool:
        if not density or (score := now + (log_density := log(density))) < self._least:
            return False
        self._least = max(self._least, score + LEAST_LOG_ODDS)
        self.found.append((score, log_density, make))
        return True

    def _sounded(self, parent: Hypothesis, spot: list[Occupant], log_odds: float) -> Hypothesis:
        changes = [(spot[0], self._after(spot[0], "sound", self._transitions.after_sound))]
        changes += [
            (each, self._after(each, "by sound", self._transitions.after_nearby_sound))
            for each in spot[1:]
        ]
        log_odds += self._log_shared_silence(spot)
        after = moved(parent, log_odds, changes, self._t, Association(spot[0], len(spot)))
        return after._replace(left=parent.left)

    def _walked(
        self,
        parent: Hypothesis,
        spot: list[Occupant],
        came_by: Doorway | None,
        went_by: Doorway | None,
        party: _Party,
        log_odds: float,
    ) -> Hypothesis:
        likelihoods, maker = self._likelihoods, spot[0] if spot else None
        transitions = self._transitions
        walked = transitions.after_entry if came_by and not maker else transitions.after_walk
        changes = [(maker, self._after(maker, (came_by, went_by), partial(walked, door=went_by)))]
        after_following = partial(transitions.after_following, door=went_by)
        changes += [
            (each, self._after(each, ("along", went_by), after_following)) for each in party
        ]
        stay = (each for each in spot[1:] if not any(each is other for other in party))
        changes += [
            (each, self._after(each, "by walk", transitions.after_nearby_walk)) for each in stay
        ]
        association = Association(maker, len(spot), True, came_by, went_by)
        after = moved(
            parent, log_odds + self._log_shared_silence(spot), changes, self._t, association
        )
        if went_by and not went_by.is_inner:
            left = after.left if maker else (*after.left, likelihoods.observation.tracklet.key)
            passage = Passage(went_by, likelihoods.observation.last.t, True)
            return after._replace(left=left[-MAX_PEOPLE:], passage=passage)
        if came_by:
            return after._replace(passage=Passage(came_by, likelihoods.observation.first.t, False))
        return after

    def _after(
        self, before: Occupant | None, how: object, change: Callable[..., Occupant | None]
    ) -> Occupant | None:
        if (key := (id(before), how)) not in self._successors:
            self._successors[key] = change(before)
        return self._successors[key]


def _are_together(one: Occupant, other: Occupant) -> bool:
    is_near = abs(one.place_m - other.place_m) < _ONE_SPOT_M
    return is_near and one is not other and one.room == other.room
