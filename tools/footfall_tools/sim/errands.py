"""Errands in any site: in by the front door, from room to room by the doorways, and out again."""

from collections import deque
from itertools import cycle, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from footfall.arrays import Floats, Point
from footfall.site.geometry import grid_in
from footfall.site.home import Door, Home
from footfall.site.settings import Site
from footfall_tools.sim.life import Life
from footfall_tools.sim.walks import Gait

_REST_S = 6.0  # long enough for a walk to be published
_CLEAR_OF_WALLS_M, _CLEAR_OF_DOORS_M = 0.5, 1.5  # whoever stops nearer may be taken to have left
_BEYOND_DOOR_M, _PASSING_WALL_M = 0.6, 0.25
_SPOTS, _CHOICES = 100, 3  # of a few spots the furthest is chosen, so that a walk is long enough
_OUTSIDE = -1


class _Place(NamedTuple):
    room: int
    """An index among the home's rooms, or `_OUTSIDE`."""
    spot_m: Floats
    door: Door | None = None
    """The way out that it lies behind, if it is outside."""


def errands(site: Site, seconds: float, walkers: int, seed: int, gait: Gait) -> Life:
    """The walkers take turns. If a door leads out, they come in by it, and leave in time."""
    plan, life = _Plan(site), Life(site.room.polygon, seed)
    front = next((plan.behind(door) for door in plan.exits if door.leads_to is None), None)
    start = front or plan.spot_in(0, None, life.rng)
    rooms, places = plan.reached_from(start), [start] * walkers
    unsensed = [door for door in plan.exits if door.leads_to and plan.room_before(door) in rooms]
    goals: list[int | Door] = [*list(rooms)[::-1], *unsensed]
    tours = [cycle(goals[who % len(goals) :] + goals[: who % len(goals)]) for who in range(walkers)]

    def takes_s(here: _Place, goal: _Place) -> float:
        length_m = shapely.LineString(plan.way_m(here, goal)).length
        return float(length_m / gait.step_m * gait.period_s + _REST_S)

    for who in cycle(range(walkers)):
        here, to = places[who], next(tours[who])
        goal = plan.behind(to) if isinstance(to, Door) else plan.spot_in(to, here, life.rng)
        after = [goal if each == who else place for each, place in enumerate(places)]
        leaving_s = sum(takes_s(place, front) for place in after if front and place is not front)
        if here is not start and life.t + takes_s(here, goal) + leaving_s > seconds:
            break
        life.walk(who, plan.way_m(here, goal), gait, _REST_S)
        places = after
    for who, here in enumerate(places):
        if front and here is not front:
            life.walk(who, plan.way_m(here, front), gait, _REST_S)
    return life


class _Plan:
    def __init__(self, site: Site) -> None:
        self._home = home = Home(site)
        self.exits, self._floors = home.exits, [room.polygon & home.outline for room in home.rooms]
        self._avoided = shapely.union_all(
            [site.ignored, *(door.polygon.buffer(_CLEAR_OF_DOORS_M) for door in home.exits)]
        )

    def room_before(self, door: Door, way: int = -1) -> int:
        return self._home.rooms.index(self._home.room_at(tuple(door.side_m(way).tolist())))

    def behind(self, door: Door) -> _Place:
        return _Place(_OUTSIDE, door.side_m(1) + _BEYOND_DOOR_M * door.across, door)

    def spot_in(self, room: int, away_from: _Place | None, rng: np.random.Generator) -> _Place:
        spots_m = rng.choice(self._spots_m(room), _CHOICES)
        apart_m = np.hypot(*(spots_m - (away_from.spot_m if away_from else 0)).T)
        return _Place(room, spots_m[apart_m.argmax()])

    def reached_from(self, start: _Place) -> dict[int, list[tuple[Door, int]]]:
        """For each room, the inner doors that lead to it, and which way each is passed."""
        first = self.room_before(start.door) if start.door else start.room
        found, waiting = {first: list[tuple[Door, int]]()}, deque([first])
        while waiting:
            room = waiting.popleft()
            for door in self._home.inner_doors:
                for way in (1, -1):
                    before, beyond = self.room_before(door, -way), self.room_before(door, way)
                    if before == room and beyond not in found:
                        found[beyond] = [*found[room], (door, way)]
                        waiting.append(beyond)
        return found

    def way_m(self, start: _Place, goal: _Place) -> list[Point]:
        last = self.room_before(goal.door) if goal.door else goal.room
        doors = [(start.door, -1)] if start.door else []
        doors += self.reached_from(start)[last] + ([(goal.door, 1)] if goal.door else [])
        sides_m = (door.side_m(side * way) for door, way in doors for side in (-1, 1))
        points_m, way_m = [start.spot_m, *sides_m, goal.spot_m], [start.spot_m]
        for index, (from_m, to_m) in enumerate(pairwise(points_m)):
            is_through_door = index % 2 == 1
            way_m += [to_m] if is_through_door else [*self._corner_m(from_m, to_m), to_m]
        return [(float(x), float(y)) for x, y in way_m]

    def _spots_m(self, room: int) -> Floats:
        floor = self._floors[room]
        inner = floor.buffer(-_CLEAR_OF_WALLS_M)
        free = next(each for each in (inner - self._avoided, inner, floor) if not each.is_empty)
        return grid_in(max(shapely.get_parts(free), key=shapely.area), _SPOTS)

    def _corner_m(self, from_m: Floats, to_m: Floats) -> list[Floats]:
        """A spot to go by, if the room's own wall is in the way."""
        floor = self._floors[self._home.rooms.index(self._home.room_at(tuple(from_m.tolist())))]
        line, clear = shapely.LineString([from_m, to_m]), floor.buffer(-_PASSING_WALL_M)
        if clear.covers(line) or not clear.covers(line.boundary):
            return []
        inner = floor.buffer(-_CLEAR_OF_WALLS_M, join_style="mitre")
        ways = [shapely.LineString([from_m, at_m, to_m]) for at_m in shapely.get_coordinates(inner)]
        best = min(filter(clear.covers, ways), key=shapely.length, default=None)
        return [] if best is None else [np.array(best.coords[1])]
