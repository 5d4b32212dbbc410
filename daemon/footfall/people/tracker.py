"""Turns the likeliest story of the steps into people, and keeps those who stop until they leave."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np

from footfall.detect.impact import Tread
from footfall.messages import Step, Track
from footfall.people.bouts import Bouts
from footfall.people.doors import Doors
from footfall.people.heard import Heard
from footfall.people.person import LEFT, LOST, STILL, WALKING, Person
from footfall.people.stories import Stories
from footfall.people.walker import Walker
from footfall.site.geometry import nearest_inside
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall.track.makers import paw, stick
from footfall.track.makers.maker import Maker

# A radius of 90% is 2.15 deviations, and a step shares half of that error with the one before.
_ERROR_PER_RADIUS, _MOST_ERROR_M = 0.3, 0.5
_SAME_PERSON_M = 2.0  # a step on, and the error
_LULL_S = 1.0  # in which any walker would have been heard


class Tracker:
    def __init__(self, site: Site) -> None:
        self.next_id = 1
        self.bouts = Bouts()
        self._stories = Stories()
        self._people: dict[int, Person] = {}  # by their walkers' keys, as are the ids
        self._ids: dict[int, int] = {}
        self._steps, self._last_t, self._busy_from_t, self._by_door_t = 0, -inf, 0.0, inf
        self._usual_db: float | None = None
        self._last_tread: Tread | None = None
        self.configure(site)

    def configure(self, site: Site) -> None:
        self._site, self._outline = site, site.room.polygon
        self._doors = Doors(Home(site))
        areas = sorted(site.zones_of("area"), key=lambda zone: zone.polygon.area)
        self._holds_s = {zone.name: zone.hold_s for zone in areas if zone.hold_s is not None}

    @property
    def people(self) -> list[Person]:
        return list(self._people.values())

    def add(
        self, step: Step, tread: Tread | None, hints: frozenset[str]
    ) -> tuple[int, list[Track]]:
        """The id of the step's track, and what that changes."""
        changes = self.advance(step.t)
        self._stories.hear(self._heard(step, tread, hints))
        makers = (story.maker for story in self._stories.all if story.maker is not None)
        known = self._ids.get(key := next(makers, self._steps))  # this step may be their last
        changes += self._believe(step.t, self._stories.all[0].maker)
        return self._ids.get(key) or known or self._id(key), changes

    def advance(self, t: float) -> list[Track]:
        self._stories.advance(t, self._doors)
        return self._believe(t) + self.remove(t, lambda p: t - p.walked_t > self.hold_s(p))

    def remove(self, t: float, chosen: Callable[[Person], bool]) -> list[Track]:
        """Give those people up as lost."""
        if not (keys := {key for key, person in self._people.items() if chosen(person)}):
            return []
        self._stories.change(lambda walkers: tuple(w for w in walkers if w.key not in keys))
        return [self._end(key, LOST, t) for key in sorted(keys)]

    def restore(self, person: Person) -> None:
        """Someone who is known to be standing there."""
        key = -person.id
        walker = Walker(key, complex(*person.position_m), person.walked_t, is_sure=True)
        self._stories.change(lambda walkers: (*(w for w in walkers if w.key != key), walker))
        self._people[key], self._ids[key] = person, person.id

    def age(self, seconds: float) -> None:
        """For time that passes while `t` does not, before the first sample."""
        for person in self.people:
            self.restore(replace(person, walked_t=person.walked_t - seconds))

    def hold_s(self, person: Person) -> float:
        """That of the smallest area around them that has one."""
        holds_s = (hold_s for name, hold_s in self._holds_s.items() if name in person.zones)
        return next(holds_s, self._site.people.hold_s)

    def _is_no_foot(self, t: float, tread: Tread | None, hints: frozenset[str]) -> bool:
        if tread is None:
            return False
        lighter_db = None if self._usual_db is None else self._usual_db - tread.weight_db
        is_paw = paw.is_paw(lighter_db, t - self._last_t, pattered=Maker.PAW in hints)
        is_stick = Maker.STICK in hints and stick.bears_weight(tread, self._last_tread)
        return is_stick or (is_paw and self._site.people.ignore_pets)

    def _heard(self, step: Step, tread: Tread | None, hints: frozenset[str]) -> Heard:
        place_m = complex(step.x, step.y)
        is_no_foot = self._is_no_foot(step.t, tread, hints)
        self._last_tread = tread
        if step.t - self._last_t > _LULL_S:
            self._busy_from_t, self._by_door_t = step.t, inf
        self._steps, self._last_t = self._steps + 1, step.t
        heard = Heard(
            step,
            self._steps,
            step.t,
            place_m,
            min(_ERROR_PER_RADIUS * step.radius, _MOST_ERROR_M) ** 2,
            self._doors.is_at_wall(place_m, step.radius),
            way_in[1] if (way_in := self._doors.nearest(place_m)) else inf,
            step.t - self._busy_from_t,
            max(step.t - self._by_door_t, 0),
            tread,
            is_no_foot,
        )
        if heard.is_by_door:
            self._by_door_t = min(self._by_door_t, step.t)
        return heard

    def _believe(self, t: float, maker: int | None = None) -> list[Track]:
        """Bring the people into line with the likeliest story."""
        story = self._stories.all[0]
        counted = {walker.key: walker for walker in story.walkers if walker.is_counted}
        self._keep_identities(counted, story.left)
        gone = [key for key in self._people if key not in counted]
        changes = [self._end(key, LEFT if key in story.left else LOST, t) for key in gone]
        for key, walker in counted.items():
            state = WALKING if walker.is_walking else STILL
            person = self._people.get(key)
            is_same = person and (person.state, person.walked_t) == (state, walker.walked_t)
            if not is_same or (key == maker and walker.is_walking):
                changes.append(self._update(walker, state).report(t))
        self.bouts.follow(counted, self._ids, story.left)
        if len(self._ids) > 2 * len(counted) + 64:
            keys = {walker.key for story in self._stories.all for walker in story.walkers}
            self._ids = {key: number for key, number in self._ids.items() if key in keys}
        return changes

    def _keep_identities(self, counted: dict[int, Walker], left: tuple[int, ...]) -> None:
        """A story that wins may know someone by another of their steps."""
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
        if (person := self._people.get(walker.key)) is None:
            person = self._people[walker.key] = Person(self._id(walker.key), (x, y), 0.0)
        person.position_m, person.walked_t, person.state = (x, y), walker.walked_t, state
        person.speed_m_s = walker.speed_m_s
        person.cadence_hz = 1 / walker.rhythm.period_s if walker.rhythm.beats else 0.0
        if walker.is_sure and walker.weight_db is not None:
            self._usual_db = walker.weight_db
        return person

    def _id(self, key: int) -> int:
        if key not in self._ids:
            self._ids[key], self.next_id = self.next_id, self.next_id + 1
        return self._ids[key]

    def _end(self, key: int, state: str, t: float) -> Track:
        person = self._people.pop(key)
        person.state = state
        del self._ids[key]  # should a later step bring them back, they are someone new
        return person.report(t)
