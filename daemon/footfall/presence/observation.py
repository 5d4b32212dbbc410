"""What a tracklet says, whoever made it: whether it is a walk, and which doors it meets."""

from statistics import median
from typing import NamedTuple

from footfall.presence.doors import Doorway
from footfall.presence.ends import End
from footfall.presence.scene import Scene
from footfall.presence.walk_odds import WalkOdds, walk_odds
from footfall.track.makers.maker import Maker
from footfall.track.measurement import Measurement
from footfall.track.tracklet import Tracklet

_ONE_SO_FAR = 8.0  # against a walk; a knock at the door must not switch the lights on
_LAST_STEPS = 3  # that give its error
_LIVE_STEPS = 20  # of a walk under way, whose whole length would be read again at each step


class Observation(NamedTuple):
    tracklet: Tracklet
    is_over: bool
    odds: WalkOdds
    is_hidden: bool
    """Others walked on, and may have hidden the rest of it."""
    is_crowded: bool
    """It sounds as if someone else walked with it."""
    first: Measurement
    """Its first and last steps that fell clear of the walls, if any did."""
    last: Measurement
    variance_m2: float
    began_inside: float
    """These two odds are under 1 if steps fell beyond the floor just before, or just after."""
    ended_inside: float
    entries: dict[Doorway, float]
    """For each way in, the density per square metre of its beginning so, had it come in there."""
    exits: dict[Doorway, float]
    """For each door, the chance of its ending so, had it gone on through there."""


def observe(tracklet: Tracklet, scene: Scene, *, is_over: bool) -> Observation | None:
    """None if there is no heel in it."""
    heel = Maker.HEEL
    first, heels = ([s for s in run if s.maker is heel] for run in (tracklet.first, tracklet.steps))
    if not (first and heels):
        return None
    start, end = End(first, -1, scene), End(heels[::-1], 1, scene)
    # The steps over the threshold show that it goes somewhere, and those along a wall do not.
    path = heels[max(start.beyond - 1, 0) : len(heels) - max(end.beyond - 1, 0)]
    if not path or (start.beyond == len(first) and end.beyond == len(heels)):
        path = end.inside[:1]
    path = path if is_over or len(path) < _LIVE_STEPS else path[:1] + path[-_LIVE_STEPS:]
    usual_db, beats = scene.priors.tread_db, tracklet.rhythm.beats
    odds = walk_odds(path, beats, usual_db, ignores_pets=scene.ignores_pets)
    if len(heels) == 1 and not is_over:
        odds = odds.times(_ONE_SO_FAR)
    room = scene.zones.room_at(end.inside[0].place_m)
    inner = [door for door in scene.doors.inner if is_over and door.room == room]
    hidden_s = scene.hidden_s(tracklet) if is_over else 0.0
    others = heels[-1].number - heels[0].number + 1 - len(heels)
    return Observation(
        tracklet,
        is_over,
        odds,
        hidden_s > 0,
        hidden_s > 0 or others > 1 or odds.is_ragged,
        start.inside[0],
        end.inside[0],
        median([step.deviation_m for step in end.inside[:_LAST_STEPS]]) ** 2,
        start.odds_inside,
        end.odds_inside,
        {door: start.density(door) for door in scene.doors.exits},
        {door: end.chance(door, hidden_s) for door in (*scene.doors.exits, *inner)},
    )
