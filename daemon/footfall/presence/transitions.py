"""How a tracklet changes the occupant that it is associated with."""

from footfall.presence.doors import Doorway
from footfall.presence.observation import Observation
from footfall.presence.occupant import Occupant
from footfall.presence.priors import Place, SilenceModel
from footfall.presence.scene import Scene
from footfall.presence.zones import Hold

_INTO_ROOM_M, _ANYWHERE_M2 = 1.2, 0.5  # where someone is who went on unheard into the next room
_LAST_STEPS = 6  # that decide their zones
_MISLOCATED_M = 3.0
_SHIFT_M = 1.0  # of someone who potters, and is still where their walk ended


class Transitions:
    def __init__(self, observation: Observation, scene: Scene) -> None:
        self._observation, self._scene = observation, scene
        self._known: dict[tuple[frozenset[str], Doorway | None], Occupant] = {}

    def after_sound(self, occupant: Occupant) -> Occupant:
        tracklet = self._observation.tracklet
        return occupant._replace(
            silence=_silence(occupant.place, occupant.variance_m2, occupant.hold, self._scene),
            heard_t=max(tracklet.steps[-1].t, occupant.heard_t),
            deaf_s=0.0,
            tracklet=tracklet.key,
            has_entered=False,
        )

    def after_nearby_sound(self, occupant: Occupant) -> Occupant:
        """It came from their spot, and may as well have been theirs."""
        return self.after_sound(occupant)._replace(tracklet=None)

    def after_nearby_walk(self, occupant: Occupant) -> Occupant:
        start_t = self._observation.tracklet.first[0].t
        return occupant._replace(heard_t=max(start_t, occupant.heard_t), deaf_s=0.0)

    def after_walk(self, occupant: Occupant | None, door: Doorway | None) -> Occupant | None:
        """Who they are once it has taken them to its end, or on by that door. None if outside."""
        if door and door.leads_out:
            return None
        before = occupant.zones if occupant else frozenset()
        if (after := self._known.get((before, door))) is None:
            after = self._known[before, door] = self._destination(before, door)
        if occupant is None:
            return after
        observation, is_elsewhere = self._observation, after.room != occupant.room
        has_gone_far = is_elsewhere or observation.tracklet.walked_t is not None
        # A lone sound may fall in the middle of their real walk, and must not end it.
        is_clear = is_elsewhere or observation.odds.goes_somewhere
        has_stayed = occupant.was_followed and abs(after.place_m - occupant.place_m) < _SHIFT_M
        return after._replace(
            key=occupant.key,
            was_followed=after.was_followed or has_stayed,
            was_mislocated=abs(observation.first.place_m - occupant.place_m) > _MISLOCATED_M,
            stopped_t=after.stopped_t if is_clear else occupant.stopped_t,
            walked_t=after.walked_t if has_gone_far else occupant.walked_t,
        )

    def after_entry(self, _nobody: None, door: Doorway | None) -> Occupant | None:
        after = self.after_walk(None, door)
        return after and after._replace(has_entered=True)

    def after_following(self, occupant: Occupant | None, door: Doorway | None) -> Occupant | None:
        """With the walker, and unheard."""
        after = self.after_walk(occupant, door)
        key = occupant.key if occupant else -self._observation.tracklet.key
        return after and after._replace(key=key, tracklet=None)

    def _destination(self, before: frozenset[str], door: Doorway | None) -> Occupant:
        tracklet, zones = self._observation.tracklet, self._scene.zones
        place_m, variance_m2, t = (
            tracklet.place_m,
            self._observation.variance_m2,
            tracklet.steps[-1].t,
        )
        if door is None:
            way_m = [*(step.place_m for step in tracklet.steps[-_LAST_STEPS:-1]), place_m]
            names = zones.along(way_m, before)
        elif door.is_inner:
            place_m, variance_m2 = door.threshold_m + _INTO_ROOM_M * door.outward, _ANYWHERE_M2
            names = zones.along([place_m])
        else:
            place_m, names = door.threshold_m, zones.beyond(str(door.leads_to))
        occupant = settled(tracklet.key, place_m, variance_m2, names, t, self._scene)
        odds, is_guessed = self._observation.odds, door is not None and door.is_inner
        return occupant._replace(
            walked_t=tracklet.walked_t or t,
            tracklet=tracklet.key,
            was_followed=odds.clutter < self._observation.ended_inside and not is_guessed,
        )


def settled(
    key: int,
    place_m: complex,
    variance_m2: float,
    zones: frozenset[str],
    t: float,
    scene: Scene,
) -> Occupant:
    """Someone who stopped there, then."""
    unsensed = next((name for name in scene.zones.unsensed if name in zones), None)
    hold = scene.zones.hold(zones, place_m)
    return Occupant(
        key,
        place_m,
        variance_m2,
        zones,
        unsensed or scene.zones.room_among(zones),
        unsensed is None,
        _silence(unsensed or place_m, variance_m2, hold, scene),
        hold,
        stopped_t=t,
        walked_t=t,
        heard_t=t,
    )


def resettled(occupant: Occupant, scene: Scene) -> Occupant | None:
    """In the zones of a site that has been changed. None if their room has gone."""
    zones, place_m = scene.zones, occupant.place_m
    if occupant.is_sensed:
        names = zones.along([place_m], occupant.zones)
    elif occupant.room in zones.unsensed:
        names = zones.beyond(str(occupant.room))
    else:
        return None
    fresh = settled(occupant.key, place_m, occupant.variance_m2, names, 0.0, scene)
    return occupant._replace(zones=names, room=fresh.room, hold=fresh.hold)


def _silence(place: Place, variance_m2: float, hold: Hold, scene: Scene) -> SilenceModel:
    in_doorway = 0.0 if isinstance(place, str) else scene.doors.in_doorway(place, variance_m2)
    return scene.priors.silence(place, in_doorway, hold.seconds if hold.is_stated else 0.0)
