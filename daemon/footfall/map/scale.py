"""Puts a shape on the floor plan: by known spots if there are any, or else by how people walk."""

from dataclasses import dataclass

import numpy as np

from footfall.arrays import Complexes, Floats
from footfall.map.gait import FEWEST_STRIDES, as_complex, straight_strides, unskewing
from footfall.map.memory import Steps
from footfall.map.usual_step import Growth, growth, rough_doubt
from footfall.site.geometry import affine_onto

FEWEST_KNOWN = 3
_FEW_KNOWN, _DISAGREE_M = 30, 0.2  # among more, one bad spot does little harm
_LEAST_SPREAD = 0.3  # of the walks' own; known spots nearer one line than this fix no scale
_INSIDE_SHARE = 0.02  # of the steps at each end may lie beyond the walls


@dataclass(frozen=True, slots=True)
class Plan:
    """What a map must know of its site."""

    bounds_m: tuple[float, float, float, float]
    area_m2: float
    scale_doubt: float | None
    """What too few sensors add to the doubt of the fused scale. None once a survey has fixed it."""
    settled: Growth | None = None
    """An assumed scale is kept once the map is full, or it would hide that steps grow shorter."""

    def fused_doubt(self, radii_m: Floats) -> float:
        return (self.scale_doubt or 0) + rough_doubt(float(np.median(radii_m)), self.area_m2)


@dataclass(frozen=True, slots=True)
class Placed:
    positions_m: Floats
    scale_doubt: float
    """Relative. Zero if the scale is measured."""


def place(points_m: Floats, strangeness: Floats, steps: Steps, plan: Plan) -> Placed:
    familiar = 1 / (strangeness + 0.1) ** 2
    # Known spots may have become strange as the floor changed, so the last map has a say too.
    reference_m = np.where(steps.is_known[:, None], steps.known_m, steps.measured_m)
    has_reference = np.isfinite(reference_m[:, 0])
    if fixes_scale(reference_m[has_reference], points_m) and _agrees(points_m, reference_m):
        moved_m = affine_onto(points_m, reference_m, familiar * has_reference)
        return Placed(np.where(steps.is_known[:, None], steps.known_m, moved_m), 0.0)
    if plan.scale_doubt is None:
        return Placed(points_m, 0.0)
    return _by_walking(points_m, steps, plan)


def _agrees(points_m: Floats, reference_m: Floats) -> bool:
    """A few known spots mislead if one is mistyped, or lies where hardly anyone has walked."""
    has = np.isfinite(reference_m[:, 0])
    left_m = affine_onto(points_m[has], reference_m[has], np.ones(has.sum())) - reference_m[has]
    return bool(has.sum() > _FEW_KNOWN or np.hypot(*left_m.T).mean() < _DISAGREE_M)


def fixes_scale(spots_m: Floats, walked_m: Floats) -> bool:
    """Whether the spots are enough, and far enough from lying in one line."""
    if len(spots_m) < FEWEST_KNOWN:
        return False
    least_m2 = [np.linalg.eigvalsh(np.cov(each.T))[0] for each in (spots_m, walked_m)]
    return bool(least_m2[0] > _LEAST_SPREAD**2 * least_m2[1] or len(spots_m) > len(walked_m) / 2)


def _by_walking(points_m: Floats, steps: Steps, plan: Plan) -> Placed:
    """Steps are as long one way as another, which mends the skew, and of a usual length."""
    strides, periods_s = straight_strides(points_m, steps)
    fused_doubt = plan.fused_doubt(steps.radius_m)
    if len(strides) < FEWEST_STRIDES and plan.settled is None:
        return Placed(points_m, fused_doubt)
    unskew = unskewing(strides, periods_s)
    shape, turn, middle = _onto_fused(points_m @ unskew, steps)
    shape, lengths_m = shape * turn, abs(turn) * np.hypot(*(strides @ unskew).T)
    factor, doubt = plan.settled or growth(lengths_m, periods_s, fused_doubt)
    if plan.settled is None:
        factor = min(factor, max(1, _room_to_grow(shape, middle, plan)))
    placed = shape * factor + middle
    return Placed(np.c_[placed.real, placed.imag], doubt)


def grown(positions_m: Floats, steps: Steps) -> float:
    """The factor by which a map is larger than its steps' fused positions."""
    return 1 / abs(_onto_fused(positions_m, steps)[1])


def _onto_fused(points_m: Floats, steps: Steps) -> tuple[Complexes, complex, complex]:
    """The points about their middle, and the turn and shift that fit them to the fused ones."""
    shape, fused = as_complex(points_m), as_complex(steps.fused_m)
    weights = steps.radius_m**-2 / (steps.radius_m**-2).sum()
    shape, middle = shape - weights @ shape, complex(weights @ fused)
    turn = np.vdot(shape * weights, fused - middle) / np.vdot(shape * weights, shape)
    return shape, complex(turn), middle


def _room_to_grow(shape: Complexes, middle: complex, plan: Plan) -> float:
    """The factor at which the walks would reach the walls."""
    walked_m = np.quantile([shape.real, shape.imag], [_INSIDE_SHARE, 1 - _INSIDE_SHARE], axis=1)
    walls_m = np.reshape(plan.bounds_m, (2, 2)) - (middle.real, middle.imag)
    return float(np.abs(walls_m / (walked_m + 1e-9)).min())
