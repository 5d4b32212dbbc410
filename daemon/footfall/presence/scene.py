"""All that bears on a tracklet and is the same in every hypothesis: the home, and recent sounds."""

from collections import deque
from collections.abc import Collection
from math import exp, inf
from typing import NamedTuple

from footfall.presence.contacts import Contact
from footfall.presence.doors import Doors, Doorway
from footfall.presence.priors import PlacePriors
from footfall.presence.zones import Zones
from footfall.site.settings import Site
from footfall.track.makers.classifier import Sound
from footfall.track.makers.maker import Maker
from footfall.track.motion import normal_2d
from footfall.track.tracklet import Tracklet
from footfall_drivers.errors import UsageError

_RECENT_SOUNDS, _RECENT_SOURCES = 48, 12
_NEXT_STEPS_S = 1.6  # two of a slow walker's
_UNBROKEN_S = 1.2  # between the heels of a walk at an ordinary pace, if one step is missed
_BY_DOOR_M = 0.7
# One sound of clutter brings on others: at once and anywhere, and for a while at the same place.
_AT_ONCE_PER_S, _AT_ONCE_S = 0.05, 2.0
_REPEATS, _REPEATS_S, _REPEATS_M = 0.05, 20.0, 0.6
_MACHINE_REPEATS, _LATEST_REPEAT_S = 1.0, 120.0
_ROAMS = 0.8, 0.2  # the repeats and the speed of what was nobody, and may be a robot vacuum
_PAWS_PER_S, _PET_STIRS_S = 0.1, 20.0
MOST_IN_A_FIDGET = 6  # sounds


class _RecentSound(NamedTuple):
    t: float
    place_m: complex
    maker: Maker | None


class _Source(NamedTuple):
    t: float
    place_m: complex
    repeats: float
    """How many more sounds it is expected to make."""
    speed_m_s: float = 0.0


class Scene:
    def __init__(self, site: Site) -> None:
        self.priors, self.contacts = PlacePriors(), dict[str, Contact]()
        self.deaf: Collection[str | None] = []
        """The rooms whose sensors do not work."""
        self.unwatched_t = 0.0
        """Until when people may have come and gone unheard."""
        self._paw_t = self.walked_t = -inf
        """When the last walk that is over ended."""
        self._recent: deque[_RecentSound] = deque(maxlen=_RECENT_SOUNDS)
        self._sources: deque[_Source] = deque(maxlen=_RECENT_SOURCES)
        self.configure(site)

    def configure(self, site: Site) -> None:
        self.zones, self.doors = Zones(site), Doors(site)
        self.area_m2 = float(site.room.polygon.area)
        self.residents, self.ignores_pets = site.people.residents, site.people.ignore_pets
        doors = {zone.name for zone in site.zones_of("door")}
        self.contacts = {name: each for name, each in self.contacts.items() if name in doors}

    def check_area(self, zone: str | None) -> None:
        _check(zone, self.zones.names, "area")

    def check_switch(self, zone: str) -> None:
        doors = dict.fromkeys(door.name for door in (*self.doors.exits, *self.doors.inner))
        _check(zone, [*doors, *self.zones.names], "door or area")

    def add_sound(self, sound: Sound) -> None:
        """Steps, and all else that was located."""
        if sound.maker is None:
            return
        self._recent.append(_RecentSound(sound.fix.t, complex(*sound.fix.position_m), sound.maker))
        if sound.maker is Maker.PAW:
            self._paw_t = sound.fix.t
        if sound.maker is Maker.MACHINE:
            self._sources.append(_Source(*self._recent[-1][:2], _MACHINE_REPEATS))

    def start_afresh(self, t: float) -> None:
        self._recent.clear()
        self._sources.clear()
        self._paw_t, self.walked_t, self.unwatched_t = -inf, -inf, t

    def passage_odds(self, door: Doorway, t: float) -> float:
        contact = self.contacts.get(door.name)
        return contact.passage_odds(t) if contact else 1.0

    def steps_beyond(self, t: float, way: int) -> int:
        """How many were heard from beyond the sensed floor just after (1) or before (-1)."""
        outside = (each.t for each in self._recent if each.maker is Maker.NEIGHBOUR)
        return sum(0 < way * (each_t - t) < _NEXT_STEPS_S for each_t in outside)

    def hidden_s(self, tracklet: Tracklet) -> float:
        """For how long other heels went on falling after its last, and may have hidden more."""
        last_t = until_t = tracklet.steps[-1].t
        for each in self._recent:
            if each.maker is Maker.HEEL and 0 < each.t - until_t < _UNBROKEN_S:
                until_t = each.t
        return until_t - last_t

    def since_door_s(self, door: Doorway, t: float, busy_s: float) -> float:
        """How long before then the heels that are still falling were first at that door."""
        near = (each for each in self._recent if 0 < t - each.t <= busy_s)
        at_door_t = (each.t for each in near if door.distance_m(each.place_m) < _BY_DOOR_M)
        return max(t - min(at_door_t, default=inf), 0.0)

    def add_tracklet(self, tracklet: Tracklet, *, is_walk: bool, is_clutter: bool) -> None:
        """It is over."""
        t, place_m = tracklet.steps[-1].t, tracklet.place_m
        if is_walk:
            self.walked_t = max(self.walked_t, tracklet.walked_t or -inf)
        elif len(tracklet.steps) > MOST_IN_A_FIDGET:
            self._sources.append(_Source(t, place_m, _MACHINE_REPEATS))
        else:
            self._sources.append(_Source(t, place_m, *(_ROAMS if is_clutter else (_REPEATS, 0.0))))

    def repeats_per_s_m2(self, t: float, place_m: complex) -> float:
        """Of a source that has lately sounded near there."""
        rate = 0.0
        for source_t, at_m, repeats, speed_m_s in self._sources:
            if (after_s := abs(t - source_t)) < _LATEST_REPEAT_S:
                nearness = normal_2d(place_m - at_m, _REPEATS_M**2 + (speed_m_s * after_s) ** 2)
                rate += repeats * exp(-after_s / _REPEATS_S) / _REPEATS_S * nearness
        return rate

    def paws_per_s_m2(self, t: float) -> float:
        """Of a pet that is up and about, some of whose paws pass for heels."""
        return _PAWS_PER_S * exp(-abs(t - self._paw_t) / _PET_STIRS_S) / self.area_m2

    def companion_sounds_per_s_m2(self, tracklet: Tracklet) -> float:
        """Of lone sounds that come with others: a toe, a paw or a thump that is placed amiss."""
        first_t, own_t = tracklet.first[0].t, {step.fix.t for step in tracklet.first}
        others_t = (each.t for each in self._recent if each.t not in own_t)
        return any(abs(t - first_t) < _AT_ONCE_S for t in others_t) * _AT_ONCE_PER_S / self.area_m2


def _check(zone: str | None, names: list[str], kind: str) -> None:
    if zone is not None and zone not in names:
        raise UsageError(
            f"No {kind} is named {zone!r}. The site has {', '.join(map(repr, names))}."
        )
