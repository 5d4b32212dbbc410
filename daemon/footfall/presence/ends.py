"""How either end of a tracklet meets the doors. Its steps are read from that end inwards."""

from itertools import pairwise
from math import exp, hypot, inf
from statistics import median_high

from footfall.presence.doors import Doorway
from footfall.presence.scene import Scene
from footfall.presence.walk_odds import LONGEST_STEP_M, above, lighter_db
from footfall.track.measurement import Measurement

# Which steps fell beyond the sensed floor.
_BEYOND_WALL = 0.3  # the plate's probability
_NEAR_WALL_M, _THROUGH_WALL_DB = 0.7, 10.0  # they may be placed so far in, and are faint
_TURNING_STEPS = 2  # from a passage into a door
_SAME_WALL_M = 0.05
_PER_STEP_BEYOND, _MOST_BEYOND = 0.2, 4  # against the walk's ending inside
_BY_DOOR_M = 1.5  # further in, steps that are heard from outside are someone else's

# How near to a door the last step is heard, of a walk that goes through it.
_STEP_M, _STEP_SCATTER_M, _MEASURED_STEPS = 0.6, 0.15, 7
_UNHEARD, _UNHEARD_M = 0.03, 0.25  # that steps are missed, and for how far
_HIDDEN, _HIDDEN_M_S, _LONGEST_HIDDEN_S = 0.1, 0.4, 4.0  # the same, while another walks
_OTHER_ROOM_M = 1.0  # the detour
_FURTHEST_M = 6.0
_HEADING_M, _DIRECTNESS, _TURNS = 1.0, (0.1, 0.25), 0.02


class End:
    def __init__(self, steps: list[Measurement], way: int, scene: Scene) -> None:
        """`way` is 1 at the last step, and -1 at the first."""
        self._steps, self._scene = steps, scene
        self.beyond = self._count_beyond()
        """How many of the steps may have fallen beyond the sensed floor."""
        self.inside = steps[self.beyond :] or steps
        """The rest, or all if there are none."""
        heard = scene.steps_beyond(steps[0].t, way) if self._door_m(steps[0]) < _BY_DOOR_M else 0
        self.odds_inside = _PER_STEP_BEYOND ** min(self.beyond + heard, _MOST_BEYOND)

    def chance(self, door: Doorway, hidden_s: float) -> float:
        """That a walk through that door would end so. Others walked on for `hidden_s`."""
        scene, steps = self._scene, self._nearest(door)
        step = steps[0]
        away_m = scene.doors.audible_m(door, step.place_m)
        if away_m > _STEP_M and scene.zones.room_at(step.place_m) != door.room:
            away_m += _OTHER_ROOM_M
        if away_m > _FURTHEST_M:
            return 0.0
        lengths_m = [abs(a.place_m - b.place_m) for a, b in pairwise(steps[:_MEASURED_STEPS])]
        short_m = away_m - min(median_high([*lengths_m, _STEP_M]), LONGEST_STEP_M)
        # Errors are at their worst by a wall, and point into the room.
        inward_m = step.deviation_m
        chance = above(inward_m, short_m, hypot(inward_m, _STEP_SCATTER_M))
        chance += _UNHEARD * exp(-max(short_m, 0) / (_UNHEARD_M + inward_m))
        if hidden_s > 0:
            hidden_m = _HIDDEN_M_S * min(hidden_s, _LONGEST_HIDDEN_S)
            chance += _HIDDEN * exp(-max(short_m, 0) / hidden_m)
        elif door.is_inner:  # its steps in the next room would have been heard
            chance *= _UNHEARD
        return chance * _heads_for(door, steps) * scene.passage_odds(door, step.t)

    def density(self, door: Doorway) -> float:
        """Per square metre, that a walk which came in by that door would begin so."""
        return self.chance(door, self.inside[0].busy_s) / (2 * door.half_width_m * _STEP_M)

    def _door_m(self, step: Measurement) -> float:
        exits = self._scene.doors.exits
        return min([door.distance_m(step.place_m) for door in exits], default=inf)

    def _count_beyond(self) -> int:
        count, at_door, usual_db = 0, 0, self._scene.priors.tread_db
        for index, step in enumerate(self._steps):
            door_m, plate = self._door_m(step), step.fix.on_plate
            outside = (plate.match.outside or 0.0) if plate else 0.0
            is_beyond = step.at_wall or not door_m or outside > _BEYOND_WALL
            if not is_beyond and step.wall_m > _NEAR_WALL_M:
                # Steps that run along the wall, and turn in at a door, fell in the passage.
                return max(count, at_door * (index - at_door <= _TURNING_STEPS <= at_door))
            if count == index and (is_beyond or lighter_db([step], usual_db) > _THROUGH_WALL_DB):
                count += 1
            at_door = index if door_m < _NEAR_WALL_M else at_door
        return count

    def _nearest(self, door: Doorway) -> list[Measurement]:
        """Those inside, after the one at the wall if that is nearer to the door."""
        if len(self._steps) == len(self.inside):
            return self.inside
        longer = self._steps[self.beyond - 1 :]
        inwards_m = ((door.threshold_m - longer[0].place_m) / door.outward).real
        if inwards_m > longer[0].wall_m + _SAME_WALL_M:  # it went on to some other wall
            return self._steps
        return min(self.inside, longer, key=lambda each: door.distance_m(each[0].place_m))


def _heads_for(door: Doorway, steps: list[Measurement]) -> float:
    """The chance that its next steps would lead there. One step shows no heading."""
    last = steps[0]
    earlier = next((s for s in steps if abs(s.place_m - last.place_m) > _HEADING_M), steps[-1])
    came_m, to_go_m = last.place_m - earlier.place_m, door.way_m(last.place_m)
    onward_m = (came_m * to_go_m.conjugate()).real / abs(to_go_m)
    directness = onward_m / (abs(came_m) + last.deviation_m + _STEP_SCATTER_M)
    return _TURNS + (1 - _TURNS) * above(directness, *_DIRECTNESS)
