"""Puts a shape on the floor plan: by known spots if there are any, or else by how people walk."""

from dataclasses import dataclass

import numpy as np

from footfall.arrays import Floats
from footfall.map.gait import FEWEST_STRIDES, as_complex, straight_strides, unskewing
from footfall.map.memory import Steps
from footfall.map.shape import Shape, affine_onto

FEWEST_KNOWN = 3
_FEW_KNOWN, _DISAGREE_M = 30, 0.2  # among more, one bad spot does little harm
_LEAST_SPREAD = 0.3  # of the walks' own; known spots nearer one line than this fix no scale
_STEP_M_S = 0.345  # over the period: people take longer steps as they take quicker ones
_WALKING_PERIODS_S = (0.45, 0.7)  # that holds least for running and for a slow walk
_STEP_DOUBT = 0.08  # relative, between people
_DOUBT_PER_RADIUS, _MOST_BY_RADIUS = 0.8, 0.08  # of the fused scale; the radius is in room sizes
_INSIDE_SHARE = 0.02  # of the steps at each end may lie beyond the walls


@dataclass(frozen=True, slots=True)
class Plan:
    """What a map must know of its site."""

    bounds_m: tuple[float, float, float, float]
    area_m2: float
    scale_doubt: float | None
    """What too few sensors add to the doubt of the fused scale. None once a survey has fixed it."""


@dataclass(frozen=True, slots=True)
class Placed:
    positions_m: Floats
    scale_doubt: float
    """Relative. Zero if the scale is measured."""


def place(shape: Shape, steps: Steps, plan: Plan) -> Placed:
    points_m, familiar = shape.positions_m, 1 / (shape.strangeness + 0.1) ** 2
    # Known spots may have become strange as the floor changed, so the last map has a say too.
    reference_m = np.where(steps.is_known[:, None], steps.known_m, steps.measured_m)
    has_reference = np.isfinite(reference_m[:, 0])
    if fixes_scale(reference_m[has_reference], points_m) and _agrees(points_m, reference_m):
        moved_m = affine_onto(points_m, reference_m, familiar * has_reference)
        return Placed(np.where(steps.is_known[:, None], steps.known_m, moved_m), 0.0)
    if plan.scale_doubt is None:
        return Placed(points_m, 0.0)
    roughness = _DOUBT_PER_RADIUS * float(np.median(steps.radius_m)) / plan.area_m2**0.5
    return _by_walking(points_m, steps, plan, plan.scale_doubt + min(roughness, _MOST_BY_RADIUS))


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


def _by_walking(points_m: Floats, steps: Steps, plan: Plan, fused_doubt: float) -> Placed:
    """Steps are as long one way as another, which mends the skew, and of a usual length."""
    strides, periods_s = straight_strides(points_m, steps)
    if len(strides) < FEWEST_STRIDES:
        return Placed(points_m, fused_doubt)
    unskew = unskewing(strides, periods_s)
    shape, fused = as_complex(points_m @ unskew), as_complex(steps.fused_m)
    weights = steps.radius_m**-2 / (steps.radius_m**-2).sum()
    shape, middle = shape - weights @ shape, weights @ fused
    turn = np.vdot(shape * weights, fused - middle) / np.vdot(shape * weights, shape)
    shape, lengths_m = shape * turn, abs(turn) * np.hypot(*(strides @ unskew).T)

    is_walk = (periods_s > _WALKING_PERIODS_S[0]) & (periods_s < _WALKING_PERIODS_S[1])
    usual = is_walk if is_walk.sum() >= FEWEST_STRIDES else np.ones(len(is_walk), bool)
    step_doubt = _STEP_DOUBT * (1 if usual is is_walk else 3)
    wanted = np.median(np.log(_STEP_M_S / periods_s / lengths_m)[usual])
    # A household far from the usual, such as someone who shuffles, is believed less.
    step_doubt *= max(1, abs(wanted) / fused_doubt) ** 2
    share = fused_doubt**2 / (fused_doubt**2 + step_doubt**2)
    shape *= min(np.exp(share * wanted), max(1, _room_to_grow(shape, middle, plan)))
    placed = shape + middle
    return Placed(np.c_[placed.real, placed.imag], float(step_doubt * np.sqrt(share)))


def _room_to_grow(shape: Floats, middle: complex, plan: Plan) -> float:
    """The factor at which the walks would reach the walls."""
    walked_m = np.quantile([shape.real, shape.imag], [_INSIDE_SHARE, 1 - _INSIDE_SHARE], axis=1)
    walls_m = np.reshape(plan.bounds_m, (2, 2)) - (middle.real, middle.imag)
    return float(np.abs(walls_m / (walked_m + 1e-9)).min())
