"""Rival hypotheses of who made each step. The likeliest is believed, until later steps undo it."""

from collections.abc import Callable, Iterator
from heapq import nlargest
from math import inf, log
from operator import itemgetter
from typing import NamedTuple

from footfall.track.clutter import Clutter
from footfall.track.doors import Doors
from footfall.track.leaving import followed, leaves_t
from footfall.track.measurement import Measurement
from footfall.track.walker import Walker

_STOPPED_S = 2.0
_HIDDEN_S = 4.5  # someone walking in step can hide every heel across a room
_WALKS_ON_S = 1.0  # since their last step
_STOPS = 0.05  # the chance that a step is a walker's last
_CROWDS = 0.15  # and that it falls beside another's
_MOST_HYPOTHESES, _LEAST_LOG_ODDS = 40, -8.0  # a lone walker leaves about five
_MOST_WALKERS, _MOST_CLUTTER = 32, 4


class Hypothesis(NamedTuple):
    log_odds: float = 0.0
    walkers: tuple[Walker, ...] = ()
    clutter: tuple[Clutter, ...] = ()
    maker: int | None = None
    """The key of the walker who made the latest step, if one did."""
    left: tuple[int, ...] = ()
    """The keys of those who have gone out lately."""


# Log odds, parent, the index of the maker in it, and what the maker becomes.
_Option = tuple[float, Hypothesis, int, Walker | Clutter | None]


class Hypotheses:
    def __init__(self) -> None:
        self.all = [Hypothesis()]
        """The likeliest first."""

    def hear(self, step: Measurement) -> None:
        options = nlargest(2 * _MOST_HYPOTHESES, self._options(step), key=itemgetter(0))
        least = options[0][0] + _LEAST_LOG_ODDS
        self._rank([_extended(*option, step) for option in options if option[0] > least], step.t)

    def advance(self, t: float, doors: Doors) -> None:
        hypotheses = [_after_silence(hypothesis, t, doors) for hypothesis in self.all]
        if any(new is not old for new, old in zip(hypotheses, self.all, strict=True)):
            self._rank(hypotheses, t)
            if not any(walker.steps for walker in self.all[0].walkers) and not self.all[0].clutter:
                del self.all[1:]  # all is quiet, so nothing more can speak for the others

    def change(self, how: Callable[[tuple[Walker, ...]], tuple[Walker, ...]]) -> None:
        """For what is known from elsewhere, and so holds in every hypothesis."""
        self._keep([each._replace(walkers=how(each.walkers)) for each in self.all])

    def _options(self, step: Measurement) -> Iterator[_Option]:
        """Anyone may have made the step: each walker and source of clutter, or a new one."""
        known: dict[int, tuple[float, Walker, float]] = {}
        newcomer, new_walker = Walker.beginning(step)
        knock, new_source = Clutter.beginning(step)
        for hypothesis in self.all:
            odds = hypothesis.log_odds
            blocking = [walker for walker in hypothesis.walkers if walker.is_in_the_way(step)]
            for index, walker in enumerate(hypothesis.walkers):
                if id(walker) not in known:
                    known[id(walker)] = *walker.stepping(step), walker.aside(step)
                density, after, aside = known[id(walker)]
                if any(other is not walker for other in blocking):
                    density *= _CROWDS
                if density:
                    yield odds + log(density), hypothesis, index, after
                if aside:
                    yield odds + log(aside), hypothesis, index, None
            for index, source in enumerate(hypothesis.clutter):
                density, sounded = source.sounding(step)
                if density:
                    yield odds + log(density), hypothesis, index, sounded
            yield odds + log(newcomer * (_CROWDS if blocking else 1)), hypothesis, -1, new_walker
            yield odds + log(knock), hypothesis, -1, new_source

    def _rank(self, hypotheses: list[Hypothesis], t: float) -> None:
        """An overdue walker has probably stopped, which a hypothesis should pay for at once."""

        def outlook(hypothesis: Hypothesis) -> float:
            overdue = sum(walker.is_overdue(t) for walker in hypothesis.walkers)
            return hypothesis.log_odds + log(_STOPS) * overdue

        self._keep(sorted(hypotheses, key=outlook, reverse=True))

    def _keep(self, hypotheses: list[Hypothesis]) -> None:
        """Of those that differ only in the past, the likeliest."""
        distinct: dict[object, Hypothesis] = {}
        best = hypotheses[0].log_odds
        for hypothesis in hypotheses:
            state = frozenset(
                (w.key, w.is_sure, *(h.number for h in w.steps[-2:])) for w in hypothesis.walkers
            )
            key = state, *(source.last.number for source in hypothesis.clutter)
            distinct.setdefault(key, Hypothesis(hypothesis.log_odds - best, *hypothesis[1:]))
        self.all = list(distinct.values())[:_MOST_HYPOTHESES]


def _extended(
    log_odds: float,
    hypothesis: Hypothesis,
    index: int,
    maker: Walker | Clutter | None,
    step: Measurement,
) -> Hypothesis:
    walkers, clutter, left = hypothesis.walkers, hypothesis.clutter, hypothesis.left
    if maker is None:
        return Hypothesis(log_odds, walkers, clutter, walkers[index].key, left)
    if isinstance(maker, Clutter):
        others = tuple(source for source in clutter if source.key != maker.key)
        return Hypothesis(log_odds, walkers, (*others, maker)[-_MOST_CLUTTER:], None, left)
    key = maker.key
    if maker.has_gone:
        maker, left = maker.as_passer_by(step.number), (*left, key)[-_MOST_WALKERS:]
    rest = walkers if index < 0 else walkers[:index] + walkers[index + 1 :]
    return Hypothesis(log_odds, (*rest, maker)[-_MOST_WALKERS:], clutter, key, left)


def _after_silence(hypothesis: Hypothesis, t: float, doors: Doors) -> Hypothesis:
    """The same object if nothing has changed."""
    under_way = [w for w in hypothesis.walkers if len(w.steps) > 2 or (w.steps and w.is_passing)]
    latest = max(under_way, key=lambda walker: walker.steps[-1].t, default=None)
    latest_t = latest.steps[-1].t if latest else -inf
    patience_s = _HIDDEN_S if t - latest_t < _WALKS_ON_S else _STOPPED_S
    clutter = tuple(source for source in hypothesis.clutter if t - source.last.t < _STOPPED_S)
    log_odds, walkers, gone = hypothesis.log_odds, [], []
    for walker in hypothesis.walkers:
        if walker.steps and t - walker.steps[-1].t > patience_s:
            if (when_t := _leaves_t(walker, latest, doors)) <= t:
                gone.append(walker.key)
            elif walker.is_sure or walker.has_entered:
                walkers.append(walker.stopped(when_t))
                log_odds += log(_STOPS)
            elif walker.inside:  # it came from nowhere, and vanished
                log_odds += 2 * log(_STOPS)
        elif not walker.steps and walker.leaves_t <= t:
            gone.append(walker.key)
        else:
            walkers.append(walker)
    before = hypothesis.log_odds, len(hypothesis.walkers), len(hypothesis.clutter)
    if (log_odds, len(walkers), len(clutter)) == before:
        return hypothesis
    left = (*hypothesis.left, *gone)[-_MOST_WALKERS:]
    return Hypothesis(log_odds, tuple(walkers), clutter, hypothesis.maker, left)


def _leaves_t(walker: Walker, latest: Walker | None, doors: Doors) -> float:
    """`latest` is whoever was heard last."""
    if latest is None or (hidden_s := latest.steps[-1].t - walker.steps[-1].t) <= 0:
        return leaves_t(walker, doors)
    if followed(walker, doors, hidden_s) and (latest.is_passing or leaves_t(latest, doors) < inf):
        return latest.steps[-1].t
    return leaves_t(walker, doors, hidden_s)
