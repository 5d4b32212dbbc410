"""Lays steps out so that look-alikes lie together and walks run evenly.

That gives the floor's shape, but not its scale or skew: an affine map of it fits as well.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from footfall.arrays import Floats, Indices
from footfall.map.likeness import NEIGHBOURS, kriging, most_alike
from footfall.map.memory import Steps

APART_M = 1.1  # rooms are symmetric, so a look-alike further off than this is a mirror image
_CANDIDATES = 32
_ROUNDS = 6
_SLIP_M, _SLIP_PER_STRANGENESS_M = 0.02, 0.15  # of a step from where its look-alikes put it
_WOBBLE_M = 0.08  # of a walk from a straight line at an even pace
_FIRST_WALK_WEIGHT = 0.3  # before it is known which runs hold a turn
_TAILS = 4.0  # squared deviations at which a term has half its weight
_PULL = 0.2  # towards `fused`, whose errors are shared by neighbours and so do not average out
_EVEN_WALK = np.array([1.0, -1.0, -1.0, 1.0])  # zero for a straight walk, however it sways


@dataclass(frozen=True, slots=True)
class Shape:
    positions_m: Floats
    """Roughly in the frame of the fused positions."""
    between: sparse.csr_array
    """Interpolates each step from its look-alikes."""
    strangeness: Floats


def fit_shape(steps: Steps, alike: Floats) -> Shape:
    count, fused_m = len(steps), steps.fused_m
    walks, pull = (
        _rows(_EVEN_WALK, steps.runs(4)[:, None] + np.arange(4), count),
        _PULL / steps.radius_m**2,
    )
    others = alike - 2 * np.eye(count, dtype=np.float32)
    candidates = most_alike(others, min(_CANDIDATES, count - 1))
    to_candidates = np.take_along_axis(others, candidates, 1)
    positions_m, slip_trust, walk_trust = (
        fused_m,
        np.ones(count),
        np.full(walks.shape[0], _FIRST_WALK_WEIGHT),
    )
    for turn in range(_ROUNDS):
        is_far = _squares(positions_m[candidates] - positions_m[:, None]) > APART_M**2
        chosen = most_alike(to_candidates - is_far, min(NEIGHBOURS, count - 1))
        near = np.take_along_axis(candidates, chosen, 1)
        to_step = np.take_along_axis(to_candidates * ~is_far, chosen, 1).astype(float)
        weights, strangeness = kriging(to_step, alike[near[:, :, None], near[:, None]])
        between = _rows(weights, near, count)
        slips = sparse.eye_array(count, format="csr") - between
        slip_m2 = _SLIP_M**2 + (_SLIP_PER_STRANGENESS_M * strangeness) ** 2
        if turn:
            slip_trust = 1 / (1 + _squares(slips @ positions_m) / slip_m2 / _TAILS)
            walk_trust = 1 / (1 + _squares(walks @ positions_m) / _WOBBLE_M**2 / _TAILS)
        terms = sparse.vstack([slips, walks], format="csr")
        trust = np.concatenate([slip_trust / slip_m2, walk_trust / _WOBBLE_M**2])
        normal = terms.T @ sparse.diags_array(trust) @ terms + sparse.diags_array(pull)
        solver = splu(normal.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        positions_m = solver.solve(pull[:, None] * fused_m)
        positions_m = affine_onto(positions_m, fused_m, np.ones(count))  # smoothing shrinks it
    return Shape(positions_m, between, strangeness)


def affine_onto(points_m: Floats, targets_m: Floats, weights: Floats) -> Floats:
    """The affine map of all the points that brings them nearest to the targets that have weight."""
    design, used = np.c_[points_m, np.ones(len(points_m))], weights > 0
    roots = np.sqrt(weights[used])[:, None]
    moved: Floats = design @ np.linalg.lstsq(design[used] * roots, targets_m[used] * roots)[0]
    return moved


def _rows(weights: Floats, columns: Indices, width: int) -> sparse.csr_array:
    values = np.broadcast_to(weights, columns.shape).ravel()
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    return sparse.csr_array((values.copy(), columns.ravel().copy(), starts), (len(columns), width))


def _squares(vectors: Floats) -> Floats:
    squares: Floats = np.vecdot(vectors, vectors)
    return squares
