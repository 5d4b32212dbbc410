"""What to publish of a belief: one hypothesis to count people by, and each zone's probability."""

from collections import defaultdict
from typing import NamedTuple

from footfall.presence.belief import Belief, Hypothesis, weights
from footfall.presence.occupant import Occupant

_HYSTERESIS_ODDS = 2.0  # the count changes only for one so much likelier, or the lights would flap
_NEGLIGIBLE = 1e-3


class Summary(NamedTuple):
    hypothesis: Hypothesis = Hypothesis()
    counted: dict[int, Occupant] = {}  # noqa: RUF012
    """By key, those of its occupants whose holds have not run out."""
    probabilities: dict[str, float] = {}  # noqa: RUF012
    """That each zone is occupied."""
    until_t: float = 0.0
    """When the next hold runs out."""
    headcount: dict[int, float] = {}  # noqa: RUF012
    """The probability of each number of people in the home."""

    @property
    def rooms(self) -> tuple[str, ...]:
        return _rooms(list(self.counted.values()))


def summarize(belief: Belief, t: float, before: Summary) -> Summary:
    """Hypotheses that agree on each room's count are pooled. The best pool's best is published."""
    probabilities, shares = (
        defaultdict[str, float](float),
        defaultdict[tuple[str, ...], float](float),
    )
    likeliest: dict[tuple[str, ...], tuple[float, Hypothesis, list[Occupant]]] = {}
    until_t, headcount = float("inf"), defaultdict[int, float](float)
    for weight, hypothesis in zip(weights(belief, t), belief, strict=True):
        if weight < _NEGLIGIBLE:
            continue
        counted = [each for each in hypothesis.occupants if t <= each.held_until_t]
        until_t = min([until_t, *(each.held_until_t for each in counted)])
        for name in frozenset[str]().union(*(each.zones for each in counted)):
            probabilities[name] += weight
        headcount[len(counted)] += weight
        shares[rooms := _rooms(counted)] += weight
        if rooms not in likeliest or weight > likeliest[rooms][0]:
            likeliest[rooms] = weight, hypothesis, counted
    if before.rooms in shares:
        shares[before.rooms] *= _HYSTERESIS_ODDS
    _, hypothesis, counted = likeliest[max(shares, key=shares.__getitem__)]
    by_key = {each.key: each for each in counted}
    return Summary(hypothesis, by_key, dict(probabilities), until_t, dict(headcount))


def _rooms(occupants: list[Occupant]) -> tuple[str, ...]:
    return tuple(sorted(each.room or "" for each in occupants))
