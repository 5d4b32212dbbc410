"""Hypotheses of who is where. Unlikely ones are kept for hours, so that a mistake can be undone.

A hypothesis's `log_odds` leave out its occupants' present silences, which follow from the time.
"""

from collections.abc import Callable, Iterable
from heapq import nlargest
from math import exp, log1p
from operator import itemgetter
from typing import NamedTuple

from footfall.presence.doors import Doorway
from footfall.presence.likelihoods import Passage
from footfall.presence.occupant import Occupant
from footfall_drivers.limits import MAX_PEOPLE

MOST_HYPOTHESES = 32
LEAST_LOG_ODDS = -16.0
_MOST_OCCUPANTS = 240  # over all hypotheses, so a party costs no more than a family
_FEWEST_HYPOTHESES = 8
_SAME_PLACE_M = 1.5
_NEVER_THERE_LOG_ODDS = -3.0  # at each walk of someone else
_LONG_S = 1200.0  # of silence, after which a guest may never have been there


class Association(NamedTuple):
    """What a hypothesis made of the latest tracklet. With nothing in it, that was nobody's."""

    maker: Occupant | None = None
    """As they were before it. None for a newcomer, too."""
    company: int = 1
    """How many were at their spot."""
    is_walk: bool = False
    came_by: Doorway | None = None
    went_by: Doorway | None = None


_AS_CLUTTER = Association()


class Hypothesis(NamedTuple):
    log_odds: float = 0.0
    occupants: tuple[Occupant, ...] = ()
    left: tuple[int, ...] = ()
    """The keys of those who last went out by a door."""
    passage: Passage | None = None
    """The latest."""
    association: Association = Association()


Belief = list[Hypothesis]
"""The likeliest first, as of the last change."""


def weights(belief: Belief, t: float) -> list[float]:
    """Each one's probability then."""
    logs = log_odds_at(belief, t)
    top = max(logs)
    odds = [exp(each - top) for each in logs]
    total = sum(odds)
    return [each / total for each in odds]


def ranked(hypotheses: Iterable[Hypothesis], t: float, most: int = MOST_HYPOTHESES) -> Belief:
    """Those that have people at about the same places become one."""
    hypotheses = list(hypotheses)
    merged: dict[object, tuple[float, float, Hypothesis]] = {}
    scored = zip(log_odds_at(hypotheses, t), hypotheses, strict=True)
    for now, hypothesis in sorted(scored, key=itemgetter(0), reverse=True):
        key = tuple(sorted(_spot(each.room, each.place_m) for each in hypothesis.occupants))
        if (found := merged.get(key)) is None:
            merged[key] = now, now, hypothesis
        else:
            merged[key] = found[0] + log1p(exp(now - found[0])), *found[1:]
    best = nlargest(most, merged.values(), key=itemgetter(0))
    top, crowd = best[0][0], len(best[0][2].occupants)
    return [
        hypothesis._replace(log_odds=hypothesis.log_odds + total - own - top)
        for total, own, hypothesis in best[
            : max(_MOST_OCCUPANTS // (crowd + 1), _FEWEST_HYPOTHESES)
        ]
        if total > top + LEAST_LOG_ODDS
    ]


def moved(
    hypothesis: Hypothesis,
    log_odds: float,
    changes: Iterable[tuple[Occupant | None, Occupant | None]],
    t: float,
    association: Association | None = None,
) -> Hypothesis:
    """With each occupant replaced by another. None stands for outside. Their silences end then."""
    occupants, left = hypothesis.occupants, hypothesis.left
    for before, after in changes:
        if before is not None:
            log_odds += before.log_silence(t)
            occupants = tuple(each for each in occupants if each is not before)
            left = left if after and after.is_sensed else (*left, before.key)[-MAX_PEOPLE:]
        if after is not None:
            occupants = (*occupants, after)[-MAX_PEOPLE:]  # the one who is longest silent goes
    log_odds += hypothesis.log_odds
    return Hypothesis(log_odds, occupants, left, hypothesis.passage, association or _AS_CLUTTER)


def with_false_occupants(belief: Belief, t: float, residents: int | None) -> Belief:
    """Someone may never have been there, if no walk took them there or they are one too many."""
    fewer = [
        moved(hypothesis, _NEVER_THERE_LOG_ODDS, [(each, None)], t)._replace(left=hypothesis.left)
        for hypothesis in belief[:_FEWEST_HYPOTHESES]
        for each in hypothesis.occupants
        if (not each.was_followed and each.stopped_t < t)
        or (len(hypothesis.occupants) > (residents or MAX_PEOPLE) and each.silent_s(t) > _LONG_S)
    ]
    return ranked([*belief, *fewer], t) if fewer else belief


def with_each(belief: Belief, change: Callable[[Occupant], Occupant | None]) -> Belief:
    """For what holds in every hypothesis. Those who become None are dropped."""
    shared = {id(each): each for hypothesis in belief for each in hypothesis.occupants}
    after = {key: change(each) for key, each in shared.items()}
    return [
        h._replace(occupants=tuple(filter(None, (after[id(each)] for each in h.occupants))))
        for h in belief
    ]


def log_odds_at(hypotheses: list[Hypothesis], t: float) -> list[float]:
    shared = {id(each): each for hypothesis in hypotheses for each in hypothesis.occupants}
    silences = {key: occupant.log_silence(t) for key, occupant in shared.items()}
    return [h.log_odds + sum([silences[id(each)] for each in h.occupants]) for h in hypotheses]


def _spot(room: str | None, place_m: complex) -> tuple[str, float, float]:
    return room or "", place_m.real // _SAME_PLACE_M, place_m.imag // _SAME_PLACE_M
