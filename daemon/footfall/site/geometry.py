"""Points in rooms."""

from itertools import combinations

import numpy as np
import shapely

from footfall.arrays import Complexes, Floats


def distances_m(points_m: Floats, sensors_m: Floats) -> Floats:
    """Shaped (point, sensor)."""
    apart: Floats = np.hypot(points_m[:, :1] - sensors_m[:, 0], points_m[:, 1:] - sensors_m[:, 1])
    return apart


def grid_in(room: shapely.Polygon, count: int, phase: tuple[float, float] = (0.5, 0.5)) -> Floats:
    """About `count` evenly spaced points inside the room, each at `phase` of its cell."""
    left, bottom, right, top = room.bounds
    spacing_m = np.sqrt(max(room.area / count, (right - left) * (top - bottom) / 2e6))
    axes = []
    for low, high, shift in ((left, right, phase[0]), (bottom, top, phase[1])):
        cells = max(2, round((high - low) / spacing_m))
        axes.append(low + (np.arange(cells) + shift) * (high - low) / cells)
    points = np.stack(np.meshgrid(*axes), -1).reshape(-1, 2)
    inside: Floats = points[shapely.contains_xy(room, points)]
    return inside if len(inside) else np.array(room.representative_point().coords)


def nearest_inside(room: shapely.Polygon, point_m: Floats) -> Floats:
    """The point itself, or the nearest spot a millimetre inside the walls."""
    if shapely.contains_xy(room, *point_m):
        return point_m
    inner = room.buffer(-0.001)
    return np.array(shapely.shortest_line(inner, shapely.Point(point_m)).coords[0])


def bisectors(room: shapely.Polygon, sensors_m: Floats) -> list[list[list[float]]]:
    """The borders of the regions: each sensor pair's bisector, as pieces inside the room."""
    pieces = []
    for a, b in combinations(sensors_m, 2):
        middle = (a + b) / 2
        reach_m = room.length + room.distance(shapely.Point(middle))
        across = (b - a)[::-1] * (-1, 1) * reach_m / np.hypot(*(b - a))
        inside = room.intersection(shapely.LineString([middle - across, middle + across]))
        pieces += [part for part in shapely.get_parts(inside) if part.length]
    return [shapely.get_coordinates(piece).round(3).tolist() for piece in pieces]


def spread_out(points_m: Floats, most: int, least_apart_m: float = 0.0) -> Floats:
    """The first point, then again and again the one furthest from all chosen so far."""
    chosen, apart_m = [0], np.hypot(*(points_m - points_m[0]).T)
    while len(chosen) < most and apart_m.max() > least_apart_m:
        chosen.append(int(apart_m.argmax()))
        apart_m = np.minimum(apart_m, np.hypot(*(points_m - points_m[chosen[-1]]).T))
    return points_m[chosen]


def affine_onto(points_m: Floats, targets_m: Floats, weights: Floats) -> Floats:
    """The affine map of all the points that brings them nearest to the targets that have weight."""
    design, used = np.c_[points_m, np.ones(len(points_m))], weights > 0
    roots = np.sqrt(weights[used])[:, None]
    moved: Floats = design @ np.linalg.lstsq(design[used] * roots, targets_m[used] * roots)[0]
    return moved


def as_complex(points_m: Floats) -> Complexes:
    numbers: Complexes = points_m @ np.array([1, 1j])
    return numbers
