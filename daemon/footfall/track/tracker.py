"""Turns the likeliest hypothesis of who made each step into people, and their finished walks."""

from collections.abc import Collection
from dataclasses import replace
from math import inf

import numpy as np

from footfall.detect.impact import Impact
from footfall.locate.locator import Fix
from footfall.locate.uncertainty import step_variance_m2
from footfall.messages import Track
from footfall.site.geometry import nearest_inside
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall.track.bouts import Bout, Bouts
from footfall.track.doors import Doors
from footfall.track.hypotheses import Hypotheses
from footfall.track.makers.classifier import Classifier, Sound
from footfall.track.makers.machine import Machines
from footfall.track.measurement import Measurement
from footfall.track.person import LEFT, LOST, STILL, WALKING, Person
from footfall.track.walker import MOST_STEPS, Walker

_SAME_PERSON_M = 2.0  # a step on, and the error
_LULL_S = 1.0  # in which any walker would have been heard
# A long walk is handed on in parts: at so many steps, less so many that may yet change hands.
_GAIT_PART = MOST_STEPS - 20, 10  # before its start is forgotten
_LEARNING_PART = 12, 4  # so that someone who walks about to teach the map sees it grow


class Tracker:
    def __init__(self, site: Site) -> None:
        self.next_id = 1
        self._site, self._classifier, self._hypotheses = site, Classifier(site), Hypotheses()
        self._bouts = Bouts(*_GAIT_PART), Bouts(*_LEARNING_PART)
        self._people: dict[int, Person] = {}  # by their walkers' keys, as are the ids
        self._ids: dict[int, int] = {}
        self._steps, self._last_t, self._busy_from_t, self._by_door_t = 0, -inf, 0.0, inf
        self._people_db: float | None = None
        self.configure(site)

    def configure(self, site: Site) -> None:
        if site.sensors != self._site.sensors:  # its fingerprints and levels no longer compare
            self._classifier = Classifier(site)
        self._classifier.configure(site)
        self._site, self._outline, self._doors = site, site.room.polygon, Doors(Home(site))

    @property
    def people(self) -> list[Person]:
        return list(self._people.values())

    @property
    def machines(self) -> Machines:
        return self._classifier.machines

    def classify(self, impact: Impact, fix: Fix) -> Sound:
        return self._classifier.classify(impact, fix, self._people_db)

    def advance(self, t: float) -> list[Track]:
        """What the silence until then changes."""
        self._hypotheses.advance(t, self._doors)
        return self._believe(t)

    def add(self, sound: Sound) -> tuple[int, list[Track]]:
        """A step, after `advance` to its time. Returns its track's id, and what it changes."""
        t = sound.fix.t
        changes = self._start_afresh(t) if t < self._last_t - _LULL_S else []
        self._hypotheses.hear(self._measured(sound))
        makers = (each.maker for each in self._hypotheses.all if each.maker is not None)
        known = self._ids.get(key := next(makers, self._steps))  # this step may be their last
        changes += self._believe(t, self._hypotheses.all[0].maker)
        return self._ids.get(key) or known or self._id(key), changes

    def take_bouts(self) -> tuple[list[Bout], list[Bout]]:
        """The walks that have ended: whole, to be measured, and in short parts, to learn from."""
        thumps_t = self.machines.first_thumps_t
        return self._bouts[0].take(thumps_t), self._bouts[1].take(thumps_t)

    def finish_bouts(self) -> None:
        for bouts in self._bouts:
            bouts.finish()

    def remove(self, t: float, ids: Collection[int]) -> list[Track]:
        """Give those people up as lost."""
        if not (keys := {key for key, person in self._people.items() if person.id in ids}):
            return []
        self._hypotheses.change(lambda walkers: tuple(w for w in walkers if w.key not in keys))
        return [self._end(key, LOST, t) for key in sorted(keys)]

    def restore(self, person: Person) -> None:
        """Someone who is known to be standing there."""
        key = -person.id
        walker = Walker(key, complex(*person.position_m), person.walked_t, is_sure=True)
        self._hypotheses.change(lambda walkers: (*(w for w in walkers if w.key != key), walker))
        self._people[key], self._ids[key] = person, person.id

    def age(self, seconds: float) -> None:
        """For time that passes while `t` does not, before the first sample."""
        for person in self.people:
            self.restore(replace(person, walked_t=person.walked_t - seconds))

    def _start_afresh(self, t: float) -> list[Track]:
        """The clock has run back, as between two runs in one table. Nobody is followed across."""
        self.finish_bouts()
        self._hypotheses, self._last_t = Hypotheses(), -inf
        return self._believe(t)

    def _measured(self, sound: Sound) -> Measurement:
        assert sound.maker is not None
        fix, place_m = sound.fix, complex(*sound.fix.position_m)
        t = max(fix.t, self._last_t)  # of two that nearly coincide, the later may be told first
        if t - self._last_t > _LULL_S:
            self._busy_from_t, self._by_door_t = t, inf
        self._steps, self._last_t = self._steps + 1, t
        step = Measurement(
            fix,
            self._steps,
            t,
            place_m,
            step_variance_m2(fix.radius_m),
            self._doors.is_at_wall(place_m, fix.radius_m),
            way_in[1] if (way_in := self._doors.nearest(place_m)) else inf,
            t - self._busy_from_t,
            max(t - self._by_door_t, 0),
            sound.tread,
            sound.maker,
        )
        if step.is_by_door:
            self._by_door_t = min(self._by_door_t, t)
        return step

    def _believe(self, t: float, maker: int | None = None) -> list[Track]:
        """Bring the people into line with the likeliest hypothesis."""
        hypothesis = self._hypotheses.all[0]
        counted = {walker.key: walker for walker in hypothesis.walkers if walker.is_counted}
        self._keep_identities(counted, hypothesis.left)
        gone = [key for key in self._people if key not in counted]
        changes = [self._end(key, LEFT if key in hypothesis.left else LOST, t) for key in gone]
        for key, walker in counted.items():
            state = WALKING if walker.is_walking else STILL
            person = self._people.get(key)
            is_same = person and (person.state, person.walked_t) == (state, walker.walked_t)
            if not is_same or (key == maker and walker.is_walking):
                changes.append(self._update(walker, state).report(t))
        for bouts in self._bouts:
            bouts.follow(counted, self._ids, hypothesis.left)
        if len(self._ids) > 2 * len(counted) + 64:
            keys = {
                walker.key for hypothesis in self._hypotheses.all for walker in hypothesis.walkers
            }
            self._ids = {key: number for key, number in self._ids.items() if key in keys}
        return changes

    def _keep_identities(self, counted: dict[int, Walker], left: tuple[int, ...]) -> None:
        """A hypothesis that wins may know someone by another of their steps."""
        for key in counted.keys() - self._people.keys():
            apart_m = {
                old: abs(complex(*person.position_m) - counted[key].place_m)
                for old, person in self._people.items()
                if old not in counted and old not in left
            }
            if apart_m and apart_m[old := min(apart_m, key=apart_m.__getitem__)] < _SAME_PERSON_M:
                self._people[key], self._ids[key] = self._people.pop(old), self._ids.pop(old)

    def _update(self, walker: Walker, state: str) -> Person:
        place_m = np.array([walker.place_m.real, walker.place_m.imag])
        x, y = nearest_inside(self._outline, place_m).tolist()
        cadence_hz = 1 / walker.rhythm.period_s if walker.rhythm.beats else 0.0
        self._people[walker.key] = person = Person(
            self._id(walker.key), (x, y), walker.walked_t, state, walker.speed_m_s, cadence_hz
        )
        if walker.is_sure and walker.weight_db is not None:
            self._people_db = walker.weight_db
        return person

    def _id(self, key: int) -> int:
        if key not in self._ids:
            self._ids[key], self.next_id = self.next_id, self.next_id + 1
        return self._ids[key]

    def _end(self, key: int, state: str, t: float) -> Track:
        person = self._people.pop(key)
        del self._ids[key]  # should a later step bring them back, they are someone new
        return replace(person, state=state).report(t)
