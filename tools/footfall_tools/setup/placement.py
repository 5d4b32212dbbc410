"""Where to put sensors, and what error to expect of them."""

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.locate.regions import RegionTable
from footfall.site.geometry import grid_in, nearest_inside, spread_out

INSET_M = 0.2
# A range's standard error, near the simulator's: a least part, and a share of the path.
_RANGE_ERROR_M, _RANGE_ERROR_SHARE = 0.05, 0.02
_SLOPE_SCATTER = 0.1
_SIGN_WEIGHT = 0.3
_TRIALS = 2500
_SAME_ERROR = 0.05  # relative; the simulation's own scatter
LEFT_OUT = (
    "That compares layouts. It leaves out echoes, joists and furniture, which make a real floor\n"
    "several times worse at first, and the learnt map, which then wins most of that back."
)


def regular_grid(room: shapely.Polygon, count: int) -> Floats:
    """Rows of sensors, as evenly filled as the count allows; in an odd shape, an even spread."""
    inner = _inner(room)
    if inner.area < 0.95 * inner.envelope.area:
        candidates_m = np.concatenate([shapely.get_coordinates(inner), grid_in(inner, 900)])
        return spread_out(candidates_m, count).round(2)
    left, bottom, right, top = inner.bounds
    rows = min(
        range(2, max(3, count // 2 + 1)),
        key=lambda n: (
            abs(np.log(n * n / count * (right - left) / (top - bottom))) + (count % n > 0)
        ),
    )
    counts = [len(row) for row in np.array_split(np.arange(count), rows)]
    counts = [2, 1, 2] if count == 5 else counts
    if count == 8 and 0.5 < (right - left) / (top - bottom) < 2:
        counts = [3, 2, 3]  # two lines of four leave the scale across them in doubt
    spots_m = [
        (x, y)
        for y, in_row in zip(np.linspace(bottom, top, len(counts)), counts, strict=True)
        for x in (np.linspace(left, right, in_row) if in_row > 1 else [(left + right) / 2])
    ]
    return np.array([nearest_inside(inner, np.array(spot_m)) for spot_m in spots_m]).round(2)


def expected_error_m(points_m: Floats, sensors_m: Floats) -> Floats:
    """The Cramér-Rao bound of the fused fit at each point, with offset and slope unknown."""
    offsets_m = points_m[:, None] - sensors_m
    apart_m = np.linalg.norm(offsets_m, axis=-1, keepdims=True) + 1e-6
    gradients = np.concatenate([offsets_m / apart_m, np.ones_like(apart_m), apart_m], -1)
    gradients /= np.hypot(_RANGE_ERROR_M, _RANGE_ERROR_SHARE * apart_m)
    known = 1 / points_m.var(0).sum()  # nobody is further off than the room is wide
    prior = np.diag([known, known, 1e-6, _SLOPE_SCATTER**-2])
    covariance = np.linalg.inv(gradients.transpose(0, 2, 1) @ gradients + prior)
    error_m: Floats = np.sqrt(covariance[:, 0, 0] + covariance[:, 1, 1])
    return error_m


def propose(room: shapely.Polygon, count: int, *, walls_only: bool = False) -> Floats:
    """Moves one sensor at a time, from a regular grid, while the expected error falls."""
    rng, inner, points_m = np.random.default_rng(0), _inner(room), grid_in(room, 200)
    allowed = inner.boundary if walls_only else inner

    def settle(spot_m: Floats) -> Floats:
        return np.array(shapely.shortest_line(allowed, shapely.Point(spot_m)).coords[0]).round(2)

    def cost_m(sensors_m: Floats) -> float:
        # Symmetry makes bisectors coincide, which leaves the sign method large regions.
        coarseness_m = RegionTable(room, sensors_m, 1000).coarseness_m
        return float(expected_error_m(points_m, sensors_m).mean() + _SIGN_WEIGHT * coarseness_m)

    best_m = np.array([settle(spot_m) for spot_m in regular_grid(room, count)])
    lowest_m = cost_m(best_m)
    for reach_m in np.sqrt(room.area) * np.geomspace(0.4, 0.02, _TRIALS):
        trial_m, index = best_m.copy(), rng.integers(count)
        trial_m[index] = settle(trial_m[index] + rng.normal(0, reach_m, 2))
        apart_m = np.sort(np.hypot(*(trial_m - trial_m[index]).T))[1]
        if apart_m > 0.05 and (trial_cost_m := cost_m(trial_m)) < lowest_m:
            best_m, lowest_m = trial_m, trial_cost_m
    return best_m


def verdict(proposed_m: tuple[float, float], in_use_m: tuple[float, float]) -> str:
    """Each is the mean error of `sign` and of `fused`."""
    change = proposed_m[1] / in_use_m[1] - 1
    if change > _SAME_ERROR:
        return f"For fused, the proposal is {change:.0%} worse than the layout in use. Keep yours."
    if change < -_SAME_ERROR:
        return f"For fused, the proposal is {-change:.0%} better than the layout in use."
    return "For fused, the proposal is no better than the layout in use."


def _inner(room: shapely.Polygon) -> shapely.Polygon:
    inner = room.buffer(-INSET_M, join_style="mitre")
    return inner if inner.area > 0.25 * room.area else room
