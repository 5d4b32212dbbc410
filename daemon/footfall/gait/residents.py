"""Whether a walk was a resident's. It names nobody.

The headcount and the door say whether a visitor is in, and gait settles only what is left. So
three cases are weighed: no visitor, one who walks unlike the residents, and one who walks alike.
"""

from collections.abc import Mapping
from math import exp

import numpy as np

from footfall.arrays import Floats
from footfall.gait.gait_model import GaitModel
from footfall.messages import Walk
from footfall.track.makers.machine import is_metronomic

_SURE = 0.9
_VISITORS = np.array([0.75, 0.25])  # the shares that walk unlike the residents, and alike
_THEIR_WALKS, _THEIR_ENTRIES = 0.5, 0.95  # the share of those that a visitor makes while in
_UNHEARD = 0.001  # that a visitor is in, though nothing says so
_MOST_BY_GAIT = 30.0  # times what the count and the door say; people hurry, and get well again
_HAS_A_KEY = 0.08  # that whoever comes in while a resident is out is a visitor
_ONE_TOO_MANY = 0.7  # and while none is, whatever presence then makes of the count
_LINGERS_S = 3600.0  # a visitor who sits with a resident soon drops out of the count
_OUTSTAYS = 0.15  # that a visitor is still in after someone has gone out
_LEARNT_BELOW = 0.15  # of a visitor by the count and the door alone
# Where the site does not say how many live here: those who are in for so much of the time that
# anyone is. One is taken to have been alone for the first hours.
_LIVES_HERE, _FIRST_ALONE_S, _HOUSEHOLD_S = 0.35, 4 * 3600.0, 7 * 86_400.0


class Residents:
    def __init__(self) -> None:
        self.gait_model = GaitModel()
        self.seconds_by_count: dict[int, float] = {1: _FIRST_ALONE_S}
        """For how long so many have lately been at home."""
        self._visit = _UNHEARD * _VISITORS
        """The probability of each kind of visitor."""
        self._visit_by_count = _UNHEARD
        """Of either, with no regard to gait. A gait that has changed must still be learnt."""
        self._t, self._count, self._has_left = 0.0, 0, False

    @property
    def usual_count(self) -> int:
        seconds = self.seconds_by_count
        least_s = _LIVES_HERE * sum(seconds.values())
        shared = (n for n in seconds if sum(s for m, s in seconds.items() if m >= n) >= least_s)
        return max(shared, default=1)

    def follow(
        self,
        t: float,
        headcount: Mapping[int, float],
        stated: int | None,
        *,
        has_entered: bool = False,
        has_left: bool = False,
    ) -> None:
        """With the probability of each count, and whether someone has just used a way out.

        A leaving counts from the next call, as the walk that left has yet to be judged.
        """
        elapsed_s, self._t = max(t - self._t, 0), t
        was_full = self._count >= (stated or self.usual_count)
        self._note_count(max(headcount, key=headcount.__getitem__, default=0), elapsed_s)
        stays = exp(-elapsed_s / _LINGERS_S) * (_OUTSTAYS if self._has_left else 1)
        residents, self._has_left = stated or self.usual_count, has_left
        too_many = sum(share for count, share in headcount.items() if count > residents)
        by_door = _ONE_TOO_MANY if was_full else _HAS_A_KEY
        least = max(too_many, by_door if has_entered else _UNHEARD)
        self._visit_by_count = max(stays * self._visit_by_count, least)
        self._visit = _within(stays * self._visit, least, _MOST_BY_GAIT * self._visit_by_count)

    def judge(self, walk: Walk, *, has_entered: bool = False) -> bool | None:
        """None if it cannot be told. Each walk also bears on those that follow."""
        if is_metronomic(walk.steps, walk.variability):
            return None
        share = _THEIR_ENTRIES if has_entered else _THEIR_WALKS
        visitors = share * self._visit * (self.gait_model.stranger_odds(walk), 1)
        residents = 1 - share * self._visit.sum()
        total = residents + visitors.sum()
        self._visit = (visitors + (1 - share) * self._visit) / total
        if self._visit_by_count < _LEARNT_BELOW:
            self.gait_model.learn(walk)
        if max(residents, visitors.sum()) < _SURE * total:
            return None
        return bool(residents > visitors.sum())

    def _note_count(self, count: int, elapsed_s: float) -> None:
        if self._count:
            kept = exp(-elapsed_s / _HOUSEHOLD_S)
            seconds = {n: kept * each_s for n, each_s in self.seconds_by_count.items()}
            self.seconds_by_count = seconds | {self._count: seconds.get(self._count, 0) + elapsed_s}
        self._count = count


def _within(visit: Floats, least: float, most: float) -> Floats:
    """What is added is a visitor of whom nothing is known yet."""
    visit = visit + max(least - visit.sum(), 0) * _VISITORS
    return np.asarray(visit * min(most / visit.sum(), 1))
