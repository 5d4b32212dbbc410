"""Gives the people who are counted their ids, and reports what becomes of each."""

from collections.abc import Container, Mapping

import numpy as np

from footfall.messages import Track
from footfall.presence.occupant import Occupant
from footfall.presence.person import LEFT, LOST, STILL, WALKING, Person
from footfall.site.geometry import nearest_inside
from footfall.site.settings import Site
from footfall.track.tracklet import Tracklet

_SAME_PERSON_M = 2.0  # a step on, and the error
_SPARE_IDS = 64  # of tracklets that may yet prove to be people


class Roster:
    def __init__(self, site: Site) -> None:
        self.next_id = 1
        self.people: dict[int, Person] = {}
        """By their occupants' keys, as are the ids."""
        self._ids: dict[int, int] = {}
        self._published: dict[int, tuple[complex, float, Tracklet | None]] = {}
        self.configure(site)

    def configure(self, site: Site) -> None:
        self._outline = site.room.polygon

    def id_of(self, key: int) -> int:
        if key not in self._ids:
            self.name(key, self.next_id)
        return self._ids[key]

    def name(self, key: int, number: int) -> None:
        self._ids[key], self.next_id = number, max(self.next_id, number + 1)
        if len(self._ids) > len(self.people) + _SPARE_IDS:
            del self._ids[next(each for each in self._ids if each not in self.people)]

    def update(
        self,
        counted: Mapping[int, Occupant],
        left: Container[int],
        under_way: Mapping[int | None, Tracklet],
        t: float,
    ) -> list[Track]:
        self._keep_identities(counted)
        gone = [key for key in self.people if key not in counted]
        changes = [self._end(key, LEFT if key in left else LOST, t) for key in gone]
        for key, occupant in counted.items():
            walk = under_way.get(occupant.tracklet)
            walk = walk if walk and occupant.walked_t >= walk.first[0].t else None
            published, before = (occupant.place_m, occupant.walked_t, walk), self.people.get(key)
            self.people[key] = person = self._person(occupant, walk, before)
            if before is None or self._published.get(key) != published:
                changes.append(person.report(t))
            self._published[key] = published
        return changes

    def _person(self, occupant: Occupant, walk: Tracklet | None, before: Person | None) -> Person:
        place_m = occupant.place_m
        if before and place_m == self._published.get(occupant.key, [None])[0]:
            x, y = before.position_m
        else:
            x, y = nearest_inside(self._outline, np.array([place_m.real, place_m.imag])).tolist()
        return Person(
            self.id_of(occupant.key),
            (x, y),
            occupant.walked_t,
            WALKING if walk else STILL,
            walk.speed_m_s if walk else 0.0,
            walk.cadence_hz if walk else 0.0,
            occupant.zones,
            occupant.held_until_t - occupant.walked_t,
        )

    def _keep_identities(self, counted: Mapping[int, Occupant]) -> None:
        """A hypothesis that wins may know someone by another of their steps."""
        for key in sorted(counted.keys() - self.people.keys()):
            apart_m = {
                old: abs(complex(*person.position_m) - counted[key].place_m)
                for old, person in self.people.items()
                if old not in counted
            }
            if apart_m and apart_m[old := min(apart_m, key=apart_m.__getitem__)] < _SAME_PERSON_M:
                self.people[key], self._ids[key] = self.people.pop(old), self._ids.pop(old)
                self._published.pop(old)

    def _end(self, key: int, state: str, t: float) -> Track:
        del self._ids[key], self._published[key]  # should they be found again, they are someone new
        return self.people.pop(key)._replace(state=state).report(t)
