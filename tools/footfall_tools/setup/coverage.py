"""Where a map is good, where to walk next, and where to stamp."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from footfall.arrays import Floats
from footfall.site.geometry import distances_m, grid_in
from footfall.site.settings import Site

_FROM_WALLS_M = 0.4
_CORNER_PERCENTILES = (20, 80)  # a known spot counts only if the walks pass near it
_CELL_M, _MOST_CELLS = 0.25, 2500
_ALIKE_M, _ENOUGH_ALIKE = 0.3, 4  # prints that near are alike, and so many surround a new one
_GAP_M = 0.7  # the radius of a patch that is worth a detour
_GAP_SHARE = 0.5  # of such a patch, that must be unwalked
_MOST_GAPS = 3  # some will lie under furniture


@dataclass(frozen=True, slots=True)
class Coverage:
    cell_m: float
    good_m: Floats
    """The middles of the cells in which the map has look-alikes all round a new step."""
    thin_m: Floats
    """And of the others that have been walked in."""
    gaps_m: Floats
    """The patches that lack the most steps, worst first."""


def free_floor(site: Site) -> shapely.Geometry:
    """Where someone can be asked to stand."""
    room = site.room.polygon
    free = room.buffer(-_FROM_WALLS_M, join_style="mitre")
    free = free.difference(site.ignored)
    return room if free.is_empty else free


def coverage(site: Site, fitted_m: Floats, waiting_m: Floats) -> Coverage:
    """From the places of the steps in the map, and of those that wait for the next fit."""
    room = site.room.polygon
    cell_m = max(_CELL_M, (room.area / _MOST_CELLS) ** 0.5)
    cells_m = grid_in(room, round(room.area / cell_m**2))
    fitted = _count_near(fitted_m, cells_m, _ALIKE_M)
    walked = fitted + _count_near(waiting_m, cells_m, _ALIKE_M)
    is_good = fitted >= _ENOUGH_ALIKE
    is_lacking = (walked < _ENOUGH_ALIKE) & shapely.contains_xy(free_floor(site), cells_m)
    gaps_m = _emptiest_patches(cells_m[is_lacking], _ENOUGH_ALIKE - walked[is_lacking], cell_m)
    return Coverage(cell_m, cells_m[is_good], cells_m[~is_good & (walked > 0)], gaps_m)


def corners_of(walked_m: Floats) -> Floats:
    """Four well-walked spots that lie far apart."""
    (left, bottom), (right, top) = np.percentile(walked_m, _CORNER_PERCENTILES, axis=0)
    corners_m = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    spots_m: Floats = walked_m[distances_m(corners_m, walked_m).argmin(1)].round(1)
    return spots_m


def _emptiest_patches(cells_m: Floats, missing_steps: Floats, cell_m: float) -> Floats:
    middles_m: list[Floats] = []
    while len(cells_m) and len(middles_m) < _MOST_GAPS:
        patch_m2 = _count_near(cells_m, cells_m, _GAP_M) * cell_m**2
        is_large = patch_m2 >= _GAP_SHARE * np.pi * _GAP_M**2
        if not is_large.any():
            break
        missing = _count_near(np.repeat(cells_m, missing_steps.astype(int), 0), cells_m, _GAP_M)
        middles_m.append(cells_m[(missing * is_large).argmax()])
        is_left = np.hypot(*(cells_m - middles_m[-1]).T) > 2 * _GAP_M
        cells_m, missing_steps = cells_m[is_left], missing_steps[is_left]
    return np.reshape(middles_m, (-1, 2))


def _count_near(points_m: Floats, places_m: Floats, reach_m: float) -> Floats:
    return np.asarray(KDTree(points_m).query_ball_point(places_m, reach_m, return_length=True))
