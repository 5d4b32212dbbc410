"""Multiple-hypothesis tracking of which steps go together. The likeliest hypothesis is believed.

When a run of steps is over in the likeliest, that is settled, and the rivals that differ go.
"""

from collections.abc import Iterator
from heapq import nlargest
from math import inf, log
from operator import itemgetter
from typing import NamedTuple

from footfall.track.clutter import Clutter
from footfall.track.measurement import Measurement
from footfall.track.walker import Walker

_STOPPED_S = 2.0
_HIDDEN_S = 4.5  # someone walking in step can hide every heel across a room
_WALKS_ON_S = 1.0  # since their last step
_STOPS = 0.05  # the chance that a step is a walker's last
_CROWDS = 0.15  # and that it falls beside another's
_MOST_HYPOTHESES, _LEAST_LOG_ODDS = 40, -8.0  # a lone walker leaves about five
_MOST_WALKERS, _MOST_CLUTTER = 8, 4


class Hypothesis(NamedTuple):
    log_odds: float = 0.0
    walkers: tuple[Walker, ...] = ()
    clutter: tuple[Clutter, ...] = ()
    maker: int | None = None
    """The key of the walker who made the latest step, if one did."""
    ended: tuple[Walker | Clutter, ...] = ()


# Log odds, parent, the index of the maker in it, and what the maker becomes.
_Option = tuple[float, Hypothesis, int, Walker | Clutter | None]


class Hypotheses:
    def __init__(self) -> None:
        self.all = [Hypothesis()]
        """The likeliest first."""

    def add(self, step: Measurement) -> None:
        options = nlargest(2 * _MOST_HYPOTHESES, self._options(step), key=itemgetter(0))
        least = options[0][0] + _LEAST_LOG_ODDS
        self._rank([_extended(*option, step) for option in options if option[0] > least], step.t)

    def advance(self, t: float) -> tuple[Walker | Clutter, ...]:
        """Returns the runs that are over by then."""
        hypotheses = [_after_silence(hypothesis, t) for hypothesis in self.all]
        if any(new is not old for new, old in zip(hypotheses, self.all, strict=True)):
            self._rank(hypotheses, t)
        best = self.all[0]
        if not (best.walkers or best.clutter):
            self.all = [Hypothesis()]  # all is quiet, so nothing more can speak for the others
        elif best.ended:
            settled = {step.number for run in best.ended for step in run.steps}
            rivals = (each for each in self.all if not _carries_on(each, settled))
            self.all = [each._replace(ended=()) for each in rivals]
        return best.ended

    def _options(self, step: Measurement) -> Iterator[_Option]:
        """Anyone may have made the step: each walker and source of clutter, or a new one."""
        known: dict[int, tuple[float, Walker, float]] = {}
        newcomer, new_walker = Walker.initiate(step)
        knock, new_source = Clutter.initiate(step)
        for hypothesis in self.all:
            odds = hypothesis.log_odds
            blocking = [walker for walker in hypothesis.walkers if walker.is_in_the_way(step)]
            for index, walker in enumerate(hypothesis.walkers):
                if id(walker) not in known:
                    known[id(walker)] = *walker.update(step), walker.side_sound_density(step)
                density, after, side_sound = known[id(walker)]
                if any(other is not walker for other in blocking):
                    density *= _CROWDS
                if density:
                    yield odds + log(density), hypothesis, index, after
                if side_sound:
                    yield odds + log(side_sound), hypothesis, index, None
            for index, source in enumerate(hypothesis.clutter):
                density, after_step = source.update(step)
                if density:
                    yield odds + log(density), hypothesis, index, after_step
            yield odds + log(newcomer * (_CROWDS if blocking else 1)), hypothesis, -1, new_walker
            yield odds + log(knock), hypothesis, -1, new_source

    def _rank(self, hypotheses: list[Hypothesis], t: float) -> None:
        """Of those that differ only in the past, the likeliest is kept."""

        def score(hypothesis: Hypothesis) -> float:
            """An overdue walker has probably stopped, which should be paid for at once."""
            overdue = sum(walker.is_overdue(t) for walker in hypothesis.walkers)
            return hypothesis.log_odds + log(_STOPS) * overdue

        ranked = sorted(hypotheses, key=score, reverse=True)
        distinct: dict[object, Hypothesis] = {}
        for hypothesis in ranked:
            state = frozenset(
                (w.key, *(h.number for h in w.steps[-2:])) for w in hypothesis.walkers
            )
            key = state, *(source.steps[-1].number for source in hypothesis.clutter)
            log_odds = hypothesis.log_odds - ranked[0].log_odds
            distinct.setdefault(key, Hypothesis(log_odds, *hypothesis[1:]))
        self.all = list(distinct.values())[:_MOST_HYPOTHESES]


def _extended(
    log_odds: float,
    hypothesis: Hypothesis,
    index: int,
    maker: Walker | Clutter | None,
    step: Measurement,
) -> Hypothesis:
    _, walkers, clutter, _, ended = hypothesis
    if maker is None:
        return Hypothesis(log_odds, walkers, clutter, walkers[index].key, ended)
    if isinstance(maker, Clutter):
        clutter = *(source for source in clutter if source.key != maker.key), maker
        ended += clutter[:-_MOST_CLUTTER]
        return Hypothesis(log_odds, walkers, clutter[-_MOST_CLUTTER:], None, ended)
    walkers = *(walker for walker in walkers if walker.key != maker.key), maker
    ended += walkers[:-_MOST_WALKERS]
    return Hypothesis(log_odds, walkers[-_MOST_WALKERS:], clutter, maker.key, ended)


def _after_silence(hypothesis: Hypothesis, t: float) -> Hypothesis:
    """The same object if nothing has changed."""
    log_odds, walkers, clutter, maker, ended = hypothesis
    latest_t = max((w.steps[-1].t for w in walkers if len(w.steps) > 2), default=-inf)
    patience_s = _HIDDEN_S if t - latest_t < _WALKS_ON_S else _STOPPED_S
    stopped = tuple(walker for walker in walkers if t - walker.steps[-1].t > patience_s)
    quiet = tuple(source for source in clutter if t - source.steps[-1].t > _STOPPED_S)
    if not (stopped or quiet):
        return hypothesis
    over = {walker.key for walker in stopped} | {source.key for source in quiet}
    return Hypothesis(
        log_odds + len(stopped) * log(_STOPS),
        tuple(walker for walker in walkers if walker.key not in over),
        tuple(source for source in clutter if source.key not in over),
        maker,
        (*ended, *stopped, *quiet),
    )


def _carries_on(hypothesis: Hypothesis, settled: set[int]) -> bool:
    runs: tuple[Walker | Clutter, ...] = *hypothesis.walkers, *hypothesis.clutter
    return any(step.number in settled for run in runs for step in run.steps)
