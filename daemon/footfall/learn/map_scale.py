"""Puts a shape on the floor plan: by known spots if there are any, or else by how people walk."""

import numpy as np

from footfall.arrays import Complexes, Floats
from footfall.learn.strides import FEWEST_STRIDES, straight_strides, unskewing
from footfall.learn.usual_step import Rescaling, rescaling
from footfall.locate.fingerprint_map import MapSteps
from footfall.locate.floor import FloorModel
from footfall.locate.uncertainty import fused_scale_uncertainty, rests_on_plates
from footfall.site.geometry import affine_onto, as_complex

FEWEST_KNOWN = 3
_FEW_KNOWN, _DISAGREE_M = 30, 0.2  # among more, one bad spot does little harm
_LEAST_SPREAD = 0.3  # of the walks' own; known spots nearer one line than this fix no scale
_INSIDE_SHARE = 0.02  # of the steps at each end may lie beyond the walls


def place(
    points_m: Floats, kriging_variances: Floats, steps: MapSteps, floor: FloorModel
) -> tuple[Floats, float]:
    """The positions, and the relative uncertainty of their scale: zero if it is measured."""
    familiar = 1 / (kriging_variances + 0.1) ** 2
    # Known spots may have lost their neighbours as the floor changed, so the last map has a say.
    reference_m = np.where(steps.is_known[:, None], steps.known_m, steps.measured_m)
    has_reference = np.isfinite(reference_m[:, 0])
    if fixes_scale(reference_m[has_reference], points_m) and _agrees(points_m, reference_m):
        moved_m = affine_onto(points_m, reference_m, familiar * has_reference)
        return np.where(steps.is_known[:, None], steps.known_m, moved_m), 0.0
    if floor.layout.calibrated.is_surveyed:
        return points_m, 0.0
    return _by_walking(points_m, steps, floor)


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


def _by_walking(points_m: Floats, steps: MapSteps, floor: FloorModel) -> tuple[Floats, float]:
    """Steps are as long one way as another, which mends the skew, and of a usual length."""
    strides, periods_s = straight_strides(points_m, steps)
    fused_uncertainty, settled = fused_scale_uncertainty(floor, steps.radius_m), _settled(floor)
    if (rests_on_plates(floor) or len(strides) < FEWEST_STRIDES) and settled is None:
        return points_m, fused_uncertainty
    unskew = unskewing(strides, periods_s)
    shape, turn, middle = _onto_fused(points_m @ unskew, steps)
    shape, lengths_m = shape * turn, abs(turn) * np.hypot(*(strides @ unskew).T)
    factor, uncertainty = settled or rescaling(lengths_m, periods_s, fused_uncertainty)
    if settled is None:
        factor = min(factor, max(1, _room_to_grow(shape, middle, floor)))
    placed = shape * factor + middle
    return np.c_[placed.real, placed.imag], uncertainty


def _settled(floor: FloorModel) -> Rescaling | None:
    """An assumed scale is kept once the map is full, or it would hide that steps grow shorter."""
    if (last := floor.map) is None or not (last.is_full and last.scale_uncertainty):
        return None
    return Rescaling(1 / abs(_onto_fused(last.positions_m, last.steps)[1]), last.scale_uncertainty)


def _onto_fused(points_m: Floats, steps: MapSteps) -> tuple[Complexes, complex, complex]:
    """The points about their middle, and the turn and shift that fit them to the fused ones."""
    shape, fused = as_complex(points_m), as_complex(steps.fused_m)
    weights = steps.radius_m**-2 / (steps.radius_m**-2).sum()
    shape, middle = shape - weights @ shape, complex(weights @ fused)
    turn = np.vdot(shape * weights, fused - middle) / np.vdot(shape * weights, shape)
    return shape, complex(turn), middle


def _room_to_grow(shape: Complexes, middle: complex, floor: FloorModel) -> float:
    """The factor at which the walks would reach the walls."""
    walked_m = np.quantile([shape.real, shape.imag], [_INSIDE_SHARE, 1 - _INSIDE_SHARE], axis=1)
    walls_m = np.reshape(floor.layout.outline.bounds, (2, 2)) - (middle.real, middle.imag)
    return float(np.abs(walls_m / (walked_m + 1e-9)).min())
