"""Finds doors and outlines that are allowed, but that no home is likely to have."""

from itertools import combinations

import numpy as np
import shapely

from footfall.site.geometry import distances_m
from footfall.site.home import Home
from footfall.site.settings import Site

_OFF_WALL_M = 0.5  # a thick wall, or a door zone drawn by eye
_STACKED_SHARE = 0.5  # of the smaller; two doors that meet in a corner share a third
_UNHEARD_M = 15.0  # further than the far end of a flat is from its one sensed room
_UNHEARD_SPANS = 3.0  # in a hall, sensors that are far apart may also be far from the walls


def oversized_outline(site: Site) -> list[str]:
    corners_m, sensors_m = shapely.get_coordinates(site.room.polygon), site.sensors_m
    furthest_m = distances_m(corners_m, sensors_m).min(1).max()
    span_m = distances_m(sensors_m, sensors_m).max()
    if furthest_m <= max(_UNHEARD_M, _UNHEARD_SPANS * span_m):
        return []
    (width_m, length_m), (across_m, along_m) = np.ptp(corners_m, 0), np.ptp(sensors_m, 0)
    return [
        f"The outline is {width_m:.4g} by {length_m:.4g} m, but the sensors span only "
        f"{across_m:.3g} by {along_m:.3g} m. Check its measures, which are in metres."
    ]


def misplaced_doors(site: Site, home: Home) -> list[str]:
    found = []
    # Stairs may be drawn as an ignored zone, and a room with no sensors may lie between others.
    outer = [home.outline.boundary, *(zone.polygon for zone in site.zones_of("ignore"))]
    inner = [room.polygon.boundary for room in home.rooms if not room.polygon.is_empty]
    for door in home.exits:
        walls = outer + inner if door.leads_to else outer
        if shapely.distance(walls, door.polygon).min() > _OFF_WALL_M:
            found.append(
                f"Door {door.name!r} is {home.outline.boundary.distance(door.polygon):.1f} m from "
                "the outline and joins no rooms, so people are taken to leave in mid-floor. "
                "Move it across its doorway, unless it marks stairs."
            )
    named = set()  # each once, however high the stack
    doors = [(zone.name, zone.polygon) for zone in site.zones_of("door")]
    for (first, a), (second, b) in combinations(doors, 2):
        if second not in named and (a & b).area > _STACKED_SHARE * min(a.area, b.area):
            named.add(second)
            found.append(f"Door {second!r} lies on door {first!r}. Move or remove one of them.")
    return found
