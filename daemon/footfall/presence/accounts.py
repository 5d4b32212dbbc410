"""The ways in which a hypothesis can account for a tracklet, and how likely each is.

Densities are per second and square metre, of a tracklet that begins then and there.
"""

from functools import cached_property
from math import exp, sqrt
from typing import NamedTuple

from footfall.presence.doors import Doorway
from footfall.presence.habits import Place, Wait
from footfall.presence.occupant import Occupant
from footfall.presence.reading import Reading
from footfall.presence.surroundings import MOST_IN_A_FIDGET, Surroundings
from footfall.track.motion import disc

# Where a walk may come from, other than from someone at its start.
_ASTRAY = 1e-7  # someone whom the hypothesis has elsewhere, and wrongly
_UNSEEN = 2e-9  # someone who came in unheard
_UNWATCHED, _UNWATCHED_S = 3e-6, 600.0  # someone who was there before anything listened
_GUEST = 0.1  # when all of the residents are in
_GUEST_AT_SPOT = 0.9
_GOES_ON_PER_S = 0.1  # someone whose steps have just ceased
_TOGETHER_PER_S = 0.04  # someone who sets off, or comes in, behind another
_FOLLOWS, _FOLLOWS_S = 0.3, 3.0
_FOLLOWS_M_S, _FOLLOWS_M = 0.6, 0.3
_OVERLAP_S = 0.4  # one walk may be heard as two that overlap a little

_STOPS = 0.1  # the chance that a step is a walk's last, against which a door is weighed
_LOST_AMID_OTHERS = 1.0  # times that, for a walk that only ceases to be heard
_STILL_GOING = 0.006  # the same for a walk under way, which must be well past the door to have left
_INTO_ROOM_M, _ANYWHERE_M2 = 1.2, 0.5  # where someone is who went on unheard into the next room
_LAST_STEPS = 6

# That someone went along with a walker, and every step of theirs was hidden.
_FELL_IN_STEP, _SET_OFF_TOO, _FROM_ELSEWHERE = 0.5, 0.025, 2e-4
_SOUNDS_LIKE_TWO = 0.25
_BESIDE_M, _ABOUT_THEN_S = 1.6, 1.5
_BRINGS_ANOTHER, _BRINGS_RESIDENT = 0.02, 0.15
_AT_ITS_DOOR_M = 0.8
_PASSING_STEPS = 2  # fewer at a wall are as often from a sofa that stands there
_PER_THUMP = 0.3  # what goes on and on is a machine


_SHUTS, _SHUTS_S, _LATEST_SHUT_S = 0.6, 3.0, 15.0  # that a door is heard to, and how soon
_RETURNS, _RETURNS_S = 0.2, 30.0  # many who go out are soon back
_IN_A_GROUP, _GROUP_S = 0.2, 10.0  # and many who come in are followed


class Passage(NamedTuple):
    """By a way out."""

    door: Doorway
    t: float
    is_outward: bool


class Origin(NamedTuple):
    density: float
    door: Doorway | None = None


class Ending(NamedTuple):
    odds: float
    door: Doorway | None = None


class Accounts:
    def __init__(self, reading: Reading, around: Surroundings) -> None:
        self.reading, self._around = reading, around
        self._start_m, self.start_t = reading.first.place_m, reading.tracklet.first[0].t
        self._room = around.zones.room_at(self._start_m)
        self._strays = around.habits.strays_per_s_m2(self._start_m)
        self._repeats = around.repeats_per_s_m2(self.start_t, self._start_m)
        self._echoes = around.echoes_per_s_m2(reading.tracklet)
        self._repeats += around.paws_per_s_m2(self.start_t) * reading.lightness
        self._arrivals: dict[tuple[frozenset[str], Doorway | None], Occupant] = {}

    def stray(self, passage: Passage | None) -> float:
        """The density of it as nobody's. It may be the door that someone has just gone through."""
        reading, single = self.reading, self._echoes
        if passage and (after_s := abs(self.start_t - passage.t)) < _LATEST_SHUT_S:
            spread_m2 = _AT_ITS_DOOR_M**2 + reading.variance_m2
            at_door = disc(self._start_m - passage.door.threshold_m, spread_m2)
            single += at_door * _SHUTS * exp(-after_s / _SHUTS_S) / _SHUTS_S
        lone = self._repeats + single * _PER_THUMP ** (len(reading.tracklet.first) - 1)
        return self._strays * reading.stray_odds + lone * reading.lone_odds

    @cached_property
    def endings(self) -> list[Ending]:
        """The likeliest first."""
        reading = self.reading
        place_m, around = reading.tracklet.place_m, self._around
        in_doorway = around.doors.in_doorway(place_m, 0.0)
        stopping = around.habits.stopping(place_m, in_doorway) if reading.is_over else 1
        stopping += _LOST_AMID_OTHERS * reading.is_hidden
        per_chance = 1 / _STOPS if reading.is_over else _STILL_GOING / _STOPS
        exits = (Ending(chance * per_chance, door) for door, chance in reading.exits.items())
        return sorted(
            [Ending(stopping * reading.ended_inside), *(e for e in exits if e.odds)],
            key=lambda e: -e.odds,
        )

    def sound_of(self, occupant: Occupant) -> float:
        """The density of it as a sound that they made where they are."""
        reading, around = self.reading, self._around
        rate = occupant.signs_per_s(self.start_t)
        if occupant.room in around.deaf:  # whatever they do there is misplaced
            return rate * (1 + reading.lone_odds) / around.area_m2
        if occupant.is_sensed:
            nearness = occupant.nearness(self._start_m, reading.variance_m2, self._room)
        else:
            nearness = disc(self._start_m - occupant.place_m, _AT_ITS_DOOR_M**2)
        if occupant.is_sensed and len(reading.tracklet.steps) > _PASSING_STEPS:
            nearness *= reading.began_inside * reading.ended_inside
        rate *= _PER_THUMP ** max(len(reading.tracklet.steps) - MOST_IN_A_FIDGET, 0)
        return rate * (1 - occupant.wait.walks) * nearness * reading.fidget_odds

    def walk_of(self, occupant: Occupant) -> Origin:
        """The density of it as their walk."""
        density, door = self._set_off(occupant)
        overlap_s = max(occupant.stopped_t - self.start_t, 0)
        return Origin(density * exp(-overlap_s / _OVERLAP_S), door)

    def _set_off(self, occupant: Occupant) -> Origin:
        reading, t = self.reading, self.start_t
        rate = occupant.signs_per_s(t) * occupant.wait.walks
        if not occupant.is_sensed:
            doors = (door for door in reading.entries if door.leads_to == occupant.room)
            origin = max((self._through(door, rate) for door in doors), key=lambda o: o.density)
            return origin._replace(density=origin.density + _ASTRAY)
        variance_m2, busy_s = reading.variance_m2, reading.first.busy_s
        density = rate * occupant.nearness(self._start_m, variance_m2, self._room)
        goes_on = occupant.after_hidden_steps(self._start_m, variance_m2, t - occupant.stopped_t)
        density += _GOES_ON_PER_S * occupant.has_just_stopped(t) * goes_on
        # Someone who sets off with another is hidden at first, or is heard only a little later.
        stirred = 1.0 if busy_s else _FOLLOWS * exp(-abs(t - self._around.walked_t) / _FOLLOWS_S)
        hidden_s = min(busy_s or _FOLLOWS_S, t - occupant.stopped_t)
        density += (
            _TOGETHER_PER_S
            * stirred
            * occupant.after_hidden_steps(self._start_m, variance_m2, hidden_s)
        )
        density += _ASTRAY * (occupant.room not in self._around.deaf)
        return Origin(density * reading.began_inside)

    @cached_property
    def _newcomer(self) -> Origin:
        around = self._around
        unseen = _UNSEEN + _UNWATCHED * exp(
            min(around.unwatched_t - self.start_t, 0) / _UNWATCHED_S
        )
        unseen *= self.reading.began_inside
        doors = (door for door in self.reading.entries if door.leads_to is None)
        origins = [self._through(door, around.habits.entries_per_s(door.name)) for door in doors]
        likeliest = max([Origin(unseen), *origins], key=lambda origin: origin.density)
        return likeliest._replace(density=unseen + sum(origin.density for origin in origins))

    @cached_property
    def _missed(self) -> float:
        """For a resident who has been at home all along, and may be in an unsensed room."""
        unsensed = sum(density for door, density in self.reading.entries.items() if door.leads_to)
        return _ASTRAY * (self.reading.began_inside + unsensed * self._around.area_m2)

    def walk_of_newcomer(self, present: int, passage: Passage | None) -> Origin:
        density = self._newcomer.density * self._welcome(present)
        density += self._missed if self._is_missed(present) else 0.0
        if passage and passage.door.leads_to is None:
            after_s = max(self.start_t - passage.t, 0)
            follows_per_s = (
                _IN_A_GROUP * exp(-after_s / _GROUP_S) / _GROUP_S * self._welcome(present)
            )
            rate = _RETURNS / (_RETURNS_S + after_s) if passage.is_outward else follows_per_s
            density += rate * self.reading.entries.get(passage.door, 0.0)
        return self._newcomer._replace(density=density)

    def brings_another(self, present: int) -> float:
        """The chance that a newcomer by a door was two."""
        if self._is_missed(present + 1):
            return _BRINGS_RESIDENT
        return _BRINGS_ANOTHER * self._welcome(present + 1)

    def goes_along(self, occupant: Occupant) -> float:
        """The chance that they went with its walker."""
        steps = self.reading.tracklet.steps
        if occupant.stopped_t > steps[-1].t + _ABOUT_THEN_S or occupant.room in self._around.deaf:
            return 0.0
        apart_m = min(abs(step.place_m - occupant.place_m) for step in steps)
        beside = exp(-((apart_m / _BESIDE_M) ** 2))
        if occupant.is_sensed and occupant.stopped_t > self.start_t - _ABOUT_THEN_S:
            return _FROM_ELSEWHERE + _FELL_IN_STEP * beside
        from_m = abs(self._start_m - occupant.place_m)
        chance = _SOUNDS_LIKE_TWO if self.reading.is_crowded else _SET_OFF_TOO
        return _FROM_ELSEWHERE + chance * exp(-((from_m / _BESIDE_M) ** 2))

    def sounded(self, occupant: Occupant) -> Occupant:
        tracklet = self.reading.tracklet
        heard_t = max(tracklet.steps[-1].t, occupant.heard_t)
        wait = _wait(occupant.place, occupant.variance_m2, self._around)
        return occupant._replace(
            wait=wait, heard_t=heard_t, deaf_s=0.0, tracklet=tracklet.key, door=None
        )

    def beside(self, occupant: Occupant) -> Occupant:
        """After a sign of someone at their spot, which may as well have been theirs."""
        return occupant._replace(heard_t=max(self.start_t, occupant.heard_t), deaf_s=0.0)

    def walked(self, occupant: Occupant | None, door: Doorway | None) -> Occupant | None:
        """Who they are once it has taken them to its end, or on by that door. None if outside."""
        if door and not (door.is_inner or door.leads_to):
            return None
        before = occupant.zones if occupant else frozenset()
        if (after := self._arrivals.get((before, door))) is None:
            after = self._arrivals[before, door] = self._arrival(before, door)
        if occupant is None:
            return after._replace(door=self._newcomer.door and self._newcomer.door.name)
        has_gone_far = self.reading.tracklet.walked_t is not None or after.room != occupant.room
        walked_t = after.walked_t if has_gone_far else occupant.walked_t
        is_clear = self.reading.lone_odds < 1 or after.room != occupant.room
        stopped_t = after.stopped_t if is_clear else occupant.stopped_t
        return after._replace(key=occupant.key, stopped_t=stopped_t, walked_t=walked_t)

    def went_along(self, occupant: Occupant | None, door: Doorway | None) -> Occupant | None:
        key = occupant.key if occupant else -self.reading.tracklet.key
        after = self.walked(occupant, door)
        return after and after._replace(key=key, tracklet=None)

    def _arrival(self, before: frozenset[str], door: Doorway | None) -> Occupant:
        tracklet, around = self.reading.tracklet, self._around
        place_m, variance_m2, t = tracklet.place_m, self.reading.variance_m2, tracklet.steps[-1].t
        if door is None:
            way_m = [*(step.place_m for step in tracklet.steps[-_LAST_STEPS:-1]), place_m]
            zones = around.zones.along(way_m, before)
        elif door.is_inner:
            place_m, variance_m2 = door.threshold_m + _INTO_ROOM_M * door.outward, _ANYWHERE_M2
            zones = around.zones.along([place_m])
        else:
            place_m, zones = door.threshold_m, around.zones.beyond(str(door.leads_to))
        occupant = settled(tracklet.key, place_m, variance_m2, zones, t, around)
        return occupant._replace(walked_t=tracklet.walked_t or t, tracklet=tracklet.key)

    def _through(self, door: Doorway, rate: float) -> Origin:
        first = self.reading.first
        density = rate * self.reading.entries[door]
        goes_in = door.distance_m(self.reading.tracklet.place_m) >= door.distance_m(first.place_m)
        if goes_in and (since_s := self._around.since_door_s(door, first.t, first.busy_s)):
            spread_m2 = (_FOLLOWS_M_S * since_s) ** 2 + _FOLLOWS_M**2
            behind = disc(door.distance_m(first.place_m), spread_m2)
            density += _TOGETHER_PER_S * behind * min(self._around.passage_odds(door, first.t), 1)
        return Origin(density, door)

    def share(self, company: int, present: int) -> float:
        """Each one's, of the walks from a spot. Known residents get the benefit of the doubt."""
        return 1 / (sqrt(company) if self._is_missed(present - 1) else company)

    def doubt(self, company: int, present: int) -> float:
        """For each sound from a spot where a guest is supposed to be, and may not be."""
        return _GUEST_AT_SPOT if company > 1 and self._welcome(present - 1) < 1 else 1.0

    def _is_missed(self, present: int) -> bool:
        """Whether more are known to live here."""
        return present < (self._around.residents or 0)

    def _welcome(self, present: int) -> float:
        residents = self._around.residents
        return _GUEST if residents is not None and present >= residents else 1.0


def settled(
    key: int,
    place_m: complex,
    variance_m2: float,
    zones: frozenset[str],
    t: float,
    around: Surroundings,
) -> Occupant:
    """Someone who stopped there, then."""
    unsensed = next((name for name in around.zones.unsensed if name in zones), None)
    return Occupant(
        key,
        place_m,
        variance_m2,
        zones,
        unsensed or around.zones.room_among(zones),
        unsensed is None,
        _wait(unsensed or place_m, variance_m2, around),
        around.zones.hold(zones, place_m),
        *[t] * 3,
    )


def _wait(place: Place, variance_m2: float, around: Surroundings) -> Wait:
    in_doorway = 0.0 if isinstance(place, str) else around.doors.in_doorway(place, variance_m2)
    return around.habits.wait(place, in_doorway)
