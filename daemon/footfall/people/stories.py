"""Rival accounts of who made each step. The likeliest is believed, until later steps undo it."""

from collections.abc import Callable, Iterator
from heapq import nlargest
from math import inf, log
from operator import itemgetter
from typing import NamedTuple

from footfall.people.doors import Doors
from footfall.people.heard import Heard
from footfall.people.leaving import followed, leaves_t
from footfall.people.thing import Thing
from footfall.people.walker import Walker

_STOPPED_S = 2.0
_HIDDEN_S = 4.5  # someone walking in step can hide every heel across a room
_WALKS_ON_S = 1.0  # since their last step
_STOPS = 0.05  # the chance that a step is a walker's last
_CROWDS = 0.15  # and that it falls beside another's
_MOST_STORIES, _LEAST_LOG_ODDS = 40, -8.0  # a lone walker leaves about five
_MOST_WALKERS, _MOST_THINGS = 32, 4


class Story(NamedTuple):
    log_odds: float = 0.0
    walkers: tuple[Walker, ...] = ()
    things: tuple[Thing, ...] = ()
    maker: int | None = None
    """The key of the walker who made the latest step, if one did."""
    left: tuple[int, ...] = ()
    """The keys of those who have gone out lately."""


_Option = tuple[
    float, Story, int, Walker | Thing | None
]  # log odds, parent, index, what it becomes


class Stories:
    def __init__(self) -> None:
        self.all = [Story()]
        """The likeliest first."""

    def hear(self, heard: Heard) -> None:
        options = nlargest(2 * _MOST_STORIES, self._options(heard), key=itemgetter(0))
        least = options[0][0] + _LEAST_LOG_ODDS
        self._rank([_retold(*option, heard) for option in options if option[0] > least], heard.t)

    def advance(self, t: float, doors: Doors) -> None:
        stories = [_after_silence(story, t, doors) for story in self.all]
        if any(new is not old for new, old in zip(stories, self.all, strict=True)):
            self._rank(stories, t)
            if not any(walker.steps for walker in self.all[0].walkers) and not self.all[0].things:
                del self.all[1:]  # all is quiet, so nothing more can speak for the others

    def change(self, how: Callable[[tuple[Walker, ...]], tuple[Walker, ...]]) -> None:
        """For what is known from elsewhere, and so holds in every story."""
        self._keep([story._replace(walkers=how(story.walkers)) for story in self.all])

    def _options(self, heard: Heard) -> Iterator[_Option]:
        """Anyone may have made the step: each walker and thing, or a new one."""
        known: dict[int, tuple[float, Walker, float]] = {}
        newcomer, new_walker = Walker.beginning(heard)
        knock, new_thing = Thing.beginning(heard)
        for story in self.all:
            odds = story.log_odds
            blocking = [walker for walker in story.walkers if walker.is_in_the_way(heard)]
            for index, walker in enumerate(story.walkers):
                if id(walker) not in known:
                    known[id(walker)] = *walker.stepping(heard), walker.aside(heard)
                density, after, aside = known[id(walker)]
                if any(other is not walker for other in blocking):
                    density *= _CROWDS
                if density:
                    yield odds + log(density), story, index, after
                if aside:
                    yield odds + log(aside), story, index, None
            for index, thing in enumerate(story.things):
                density, sounded = thing.sounding(heard)
                if density:
                    yield odds + log(density), story, index, sounded
            yield odds + log(newcomer * (_CROWDS if blocking else 1)), story, -1, new_walker
            yield odds + log(knock), story, -1, new_thing

    def _rank(self, stories: list[Story], t: float) -> None:
        """A walker who is overdue has probably stopped, which a story should pay for at once."""

        def outlook(story: Story) -> float:
            return story.log_odds + log(_STOPS) * sum(w.is_overdue(t) for w in story.walkers)

        self._keep(sorted(stories, key=outlook, reverse=True))

    def _keep(self, stories: list[Story]) -> None:
        """Of those that differ only in the past, the likeliest."""
        distinct: dict[object, Story] = {}
        best = stories[0].log_odds
        for story in stories:
            state = frozenset(
                (w.key, w.is_sure, *(h.number for h in w.steps[-2:])) for w in story.walkers
            )
            if (key := (state, tuple(thing.last.number for thing in story.things))) not in distinct:
                distinct[key] = Story(story.log_odds - best, *story[1:])
        self.all = list(distinct.values())[:_MOST_STORIES]


def _retold(
    log_odds: float, story: Story, index: int, maker: Walker | Thing | None, heard: Heard
) -> Story:
    walkers, things, left = story.walkers, story.things, story.left
    if maker is None:
        return Story(log_odds, walkers, things, walkers[index].key, left)
    if isinstance(maker, Thing):
        others = tuple(thing for thing in things if thing.key != maker.key)
        return Story(log_odds, walkers, (*others, maker)[-_MOST_THINGS:], None, left)
    key = maker.key
    if maker.has_gone:
        maker, left = maker.as_passer_by(heard.number), (*left, key)[-_MOST_WALKERS:]
    rest = walkers if index < 0 else walkers[:index] + walkers[index + 1 :]
    return Story(log_odds, (*rest, maker)[-_MOST_WALKERS:], things, key, left)


def _after_silence(story: Story, t: float, doors: Doors) -> Story:
    """The same object if nothing has changed."""
    under_way = [w for w in story.walkers if len(w.steps) > 2 or (w.steps and w.is_passing)]
    latest = max(under_way, key=lambda walker: walker.steps[-1].t, default=None)
    latest_t = latest.steps[-1].t if latest else -inf
    patience_s = _HIDDEN_S if t - latest_t < _WALKS_ON_S else _STOPPED_S
    things = tuple(thing for thing in story.things if t - thing.last.t < _STOPPED_S)
    log_odds, walkers, gone = story.log_odds, [], []
    for walker in story.walkers:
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
    if (log_odds, len(walkers), len(things)) == (
        story.log_odds,
        len(story.walkers),
        len(story.things),
    ):
        return story
    return Story(
        log_odds, tuple(walkers), things, story.maker, (*story.left, *gone)[-_MOST_WALKERS:]
    )


def _leaves_t(walker: Walker, latest: Walker | None, doors: Doors) -> float:
    """`latest` is whoever was heard last."""
    if latest is None or (hidden_s := latest.steps[-1].t - walker.steps[-1].t) <= 0:
        return leaves_t(walker, doors)
    if followed(walker, doors, hidden_s) and (latest.is_passing or leaves_t(latest, doors) < inf):
        return latest.steps[-1].t
    return leaves_t(walker, doors, hidden_s)
