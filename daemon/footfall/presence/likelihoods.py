"""The ways in which a hypothesis can explain a tracklet, and how likely each is.

Densities are per second and square metre, of a tracklet that begins then and there.
"""

from functools import cached_property
from math import exp, sqrt
from typing import NamedTuple

from footfall.presence.doors import Doorway
from footfall.presence.observation import Observation
from footfall.presence.occupant import Occupant, hidden_density
from footfall.presence.priors import STOPS
from footfall.presence.scene import MOST_IN_A_FIDGET, Scene
from footfall.track.motion import normal_2d

# Sounds that are no walks.
_AT_DOOR_M = 0.8
_PASSING_STEPS = 2  # fewer at a wall are as often from a sofa that stands there
_PER_THUMP = 0.3  # a door shuts once, and what goes on and on is a machine
_UNFOLLOWED = 0.3  # someone who is only known by sounds must not grow sure by more of them
_SHUTS, _SHUTS_S, _LATEST_SHUT_S = 0.6, 3.0, 15.0  # that a door is heard to, and how soon

# Where a walk may come from, other than from someone at its start.
_MISLOCATED = 6e-8  # someone whom the hypothesis has elsewhere, and wrongly
_UNSEEN = 3e-9  # someone who came in unheard
_UNWATCHED, _UNWATCHED_S = 5e-7, 600.0  # someone who was there before anything listened
_FAINT, _FAINT_ENTRY = 0.9, 0.05  # for a light sound or two, as from a vacuum cleaner by the door
_GOES_ON_PER_S = 0.1  # someone whose steps have just ceased
_TOGETHER_PER_S = 0.04  # someone who sets off, or comes in, while another walks and hides them
_FOLLOWS, _FOLLOWS_S = 0.3, 3.0  # or a little after
_OVERLAP_S = 0.45  # one walk may be heard as two that overlap a little
_RETURNS, _RETURNS_S = 0.2, 30.0  # many who go out are soon back
_IN_A_GROUP, _GROUP_S = 0.2, 10.0  # and many who come in are followed
_GUEST = 0.1  # times those, when all of the residents are in
_GUEST_STAYS = 0.85  # and at each sign, until a guest is heard apart from them
_INTO_ROOM_M = 1.2  # steps in a deaf room are placed nearer than that to its wall

_STILL_GOING = 0.006  # a walk under way must be well past a door to have left

# That someone went along with a walker, and every step of theirs was hidden.
_FELL_IN_STEP, _SOUNDS_LIKE_TWO, _SET_OFF_TOO, _FROM_ELSEWHERE = 0.5, 0.3, 0.025, 2e-4
_BESIDE_M, _ABOUT_THEN_S = 1.6, 1.5
_BRINGS_ANOTHER, _BRINGS_RESIDENT = 0.02, 0.15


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
    """Against an ordinary stop."""
    door: Doorway | None = None


class Likelihoods:
    def __init__(self, observation: Observation, scene: Scene) -> None:
        self.observation, self.scene, odds = observation, scene, observation.odds
        self._start_m, self.start_t = observation.first.place_m, observation.tracklet.first[0].t
        self._room = scene.zones.room_at(self._start_m)
        self._thump_odds = odds.stationary * pow(_PER_THUMP, len(observation.tracklet.first) - 1.0)
        in_doorway = scene.doors.in_doorway(self._start_m, observation.variance_m2)
        self._mislocated = _MISLOCATED * scene.priors.visit_odds(self._start_m)
        repeats = scene.repeats_per_s_m2(self.start_t, self._start_m)
        self._clutter: float = (
            scene.priors.clutter_per_s_m2(self._start_m, in_doorway) * odds.clutter
            + (repeats + scene.paws_per_s_m2(self.start_t) * odds.lightness) * odds.stationary
            + scene.companion_sounds_per_s_m2(observation.tracklet) * self._thump_odds
        )
        is_brief = len(observation.tracklet.steps) <= _PASSING_STEPS
        self._entry_factor = _FAINT_ENTRY if is_brief and odds.lightness > _FAINT else 1.0

    def clutter(self, passage: Passage | None) -> float:
        """The density of it as nobody's. It may be the door that someone has just gone through."""
        if passage is None or (after_s := abs(self.start_t - passage.t)) > _LATEST_SHUT_S:
            return self._clutter
        spread_m2 = _AT_DOOR_M**2 + self.observation.variance_m2
        shuts = normal_2d(self._start_m - passage.door.threshold_m, spread_m2) * _SHUTS / _SHUTS_S
        return self._clutter + shuts * exp(-after_s / _SHUTS_S) * float(self._thump_odds)

    def sound_of(self, occupant: Occupant) -> float:
        """The density of it as a sound that they made where they are."""
        observation, count = self.observation, len(self.observation.tracklet.steps)
        rate = occupant.signs_per_s(self.start_t)
        if occupant.room in self.scene.deaf:  # whatever they do there is misplaced
            return rate * (1 + observation.odds.fidget) / self.scene.area_m2
        if occupant.is_sensed:
            nearness = occupant.nearness(self._start_m, observation.variance_m2, self._room)
            nearness *= (
                observation.began_inside * observation.ended_inside if count > _PASSING_STEPS else 1
            )
        else:
            nearness = normal_2d(self._start_m - occupant.place_m, _AT_DOOR_M**2)
        rate *= (1 - occupant.silence.walks) * _PER_THUMP ** max(count - MOST_IN_A_FIDGET, 0)
        rate *= 1 if occupant.was_followed else _UNFOLLOWED
        return rate * nearness * observation.odds.fidget

    def walk_of(self, occupant: Occupant) -> Origin:
        """The density of it as their walk."""
        rate = occupant.signs_per_s(self.start_t) * occupant.silence.walks
        if not occupant.is_sensed:
            doors = (door for door in self.observation.entries if door.leads_to == occupant.room)
            density, door = max((self._through(each, rate) for each in doors), key=_density)
            density += _MISLOCATED
        elif occupant.room in self.scene.deaf:
            density, door = rate * self._out_of(occupant.room), None
        else:
            density, door = self._from_their_place(occupant, rate), None
        overlap_s = max(occupant.stopped_t - self.start_t, 0)
        return Origin(density * exp(-((overlap_s / _OVERLAP_S) ** 2)), door)

    def walk_of_newcomer(self, present: int, passage: Passage | None) -> Origin:
        """So many are in the home already."""
        density, door = self._newcomer
        density *= self._newcomer_factor(present)
        density += self._missed_resident if self._is_resident_missing(present) else 0.0
        if passage is None or passage.door.leads_to is not None:
            return Origin(density * self._entry_factor, door)
        after_s = max(self.start_t - passage.t, 0)
        if passage.is_outward:
            rate = _RETURNS / (_RETURNS_S + after_s)
        else:
            rate = (
                _IN_A_GROUP * exp(-after_s / _GROUP_S) / _GROUP_S * self._newcomer_factor(present)
            )
        again = rate * self.observation.entries.get(passage.door, 0.0)
        return Origin(
            (density + again) * self._entry_factor, passage.door if again > density else door
        )

    @cached_property
    def endings(self) -> list[Ending]:
        """The likeliest first."""
        observation, place_m = self.observation, self.observation.tracklet.place_m
        stopping, per_chance = 1.0, _STILL_GOING / STOPS
        if observation.is_over:
            in_doorway = self.scene.doors.in_doorway(place_m, 0.0)
            stopping = self.scene.priors.stopping(place_m, in_doorway) + observation.is_hidden
            per_chance = 1 / STOPS
        exits = [Ending(chance * per_chance, door) for door, chance in observation.exits.items()]
        return sorted(
            [Ending(stopping * observation.ended_inside), *exits], key=_density, reverse=True
        )

    def goes_along(self, occupant: Occupant) -> float:
        """The chance that they went with its walker."""
        steps, place_m = self.observation.tracklet.steps, occupant.place_m
        if occupant.stopped_t > steps[-1].t + _ABOUT_THEN_S or occupant.room in self.scene.deaf:
            return 0.0
        if occupant.is_sensed and occupant.stopped_t > self.start_t - _ABOUT_THEN_S:
            chance, apart_m = _FELL_IN_STEP, min([abs(step.place_m - place_m) for step in steps])
        else:
            chance = _SOUNDS_LIKE_TWO if self.observation.is_crowded else _SET_OFF_TOO
            apart_m = abs(self._start_m - place_m)
        return _FROM_ELSEWHERE + chance * exp(-((apart_m / _BESIDE_M) ** 2))

    def brings_another(self, present: int) -> float:
        """The chance that a newcomer by a door was two."""
        if self._is_resident_missing(present + 1):
            return _BRINGS_RESIDENT
        return _BRINGS_ANOTHER * self._newcomer_factor(present + 1)

    def walk_share(self, company: int, present: int) -> float:
        """Each one's, of the walks from a spot. Known residents get the benefit of the doubt."""
        if self._is_resident_missing(present - 1):
            return 1 / sqrt(company)
        return (_GUEST_STAYS if self.scene.residents else 1) / company

    def sound_share(self, maker: Occupant, company: int, present: int) -> float:
        """The same for its sounds. A guest who is never heard apart from a resident is doubted."""
        if self._newcomer_factor(present - 1) == 1:
            return 1 / company
        return (_GUEST_STAYS if company > 1 else 1 if maker.was_followed else _GUEST) / company

    def _from_their_place(self, occupant: Occupant, rate: float) -> float:
        observation, t, start_m = self.observation, self.start_t, self._start_m
        variance_m2, busy_s = observation.variance_m2, observation.first.busy_s
        still_s = t - occupant.stopped_t
        density = rate * occupant.nearness(start_m, variance_m2, self._room)
        goes_on = _GOES_ON_PER_S * occupant.has_just_stopped(t)
        density += goes_on * occupant.after_hidden_steps(start_m, variance_m2, still_s)
        stirred = 1.0 if busy_s else _FOLLOWS * exp(-abs(t - self.scene.walked_t) / _FOLLOWS_S)
        hidden = occupant.after_hidden_steps(
            start_m, variance_m2, min(busy_s or _FOLLOWS_S, still_s)
        )
        return (
            density + _TOGETHER_PER_S * stirred * hidden + self._mislocated
        ) * observation.began_inside

    def _out_of(self, deaf_room: str | None) -> float:
        """Per square metre. Only a walk from its door, and well into the next room, has left it."""
        end_m = self.observation.tracklet.place_m
        return sum(
            normal_2d(self._start_m - door.threshold_m, _AT_DOOR_M**2)
            for door in self.scene.doors.inner
            if door.room == deaf_room
            and ((end_m - door.threshold_m) / door.outward).real > _INTO_ROOM_M
        )

    def _through(self, door: Doorway, rate: float) -> Origin:
        """At that rate, or behind someone else whose steps hid their first."""
        first, scene = self.observation.first, self.scene
        density, away_m = rate * self.observation.entries[door], door.distance_m(first.place_m)
        goes_in = door.distance_m(self.observation.tracklet.place_m) >= away_m
        if goes_in and (since_s := scene.since_door_s(door, first.t, first.busy_s)):
            behind = hidden_density(away_m, 0.0, since_s) * min(
                scene.passage_odds(door, first.t), 1
            )
            density += _TOGETHER_PER_S * behind
        return Origin(density, door)

    @cached_property
    def _newcomer(self) -> Origin:
        scene, observation = self.scene, self.observation
        unwatched = _UNWATCHED * exp(min(scene.unwatched_t - self.start_t, 0) / _UNWATCHED_S)
        origins = [Origin((_UNSEEN + unwatched) * observation.began_inside)]
        doors = (door for door in observation.entries if door.leads_to is None)
        origins += [self._through(door, scene.priors.entries_per_s(door.name)) for door in doors]
        return Origin(sum(map(_density, origins)), max(origins, key=_density).door)

    @cached_property
    def _missed_resident(self) -> float:
        """For one who has been at home all along, and may be in an unsensed room."""
        unsensed = sum(
            density for door, density in self.observation.entries.items() if door.leads_to
        )
        return (
            self._mislocated * self.observation.began_inside
            + _MISLOCATED * unsensed * self.scene.area_m2
        )

    def _is_resident_missing(self, present: int) -> bool:
        """Whether more are known to live here."""
        return present < (self.scene.residents or 0)

    def _newcomer_factor(self, present: int) -> float:
        return 1.0 if self.scene.residents is None or self._is_resident_missing(present) else _GUEST


def _density(each: Origin | Ending) -> float:
    return each[0]
