"""Lays steps out so that those with similar fingerprints lie together and walks run evenly.

That gives the floor's shape, but not its scale or skew: an affine map of it fits as well.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, splu

from footfall.arrays import Floats, Indices
from footfall.learn.strides import runs, straight_strides, unskewing
from footfall.locate.coherence import APART_M, NEIGHBOURS, ROWS_AT_A_TIME, kriging, most_coherent
from footfall.locate.fingerprint_map import MapSteps
from footfall.site.geometry import affine_onto, as_complex

_CANDIDATES = 32
_RESIDUAL_M, _RESIDUAL_PER_VARIANCE_M = 0.02, 0.15  # of a step from where its neighbours put it
_RESIDUAL_TAILS = 4.0  # squared deviations at which a residual has half its weight
_WOBBLE_M = 0.08  # of a walk from a straight line at an even pace
_LENGTH_CHANGE_M = 0.11  # from one step to the next, even in a turn
_TURNS_M = np.geomspace(0.5, 0.14, 8)  # a bend beyond this is a turn; it narrows round by round
_LENGTHS_FROM_ROUND = 2  # before that, the steps' directions are too rough
_PULL = 0.2  # towards `fused`, whose errors are shared by neighbours and so do not average out
_TETHER = 20.0  # a few curved paths cannot hold a map out by themselves
_EVEN_WALK = np.array([1.0, -1.0, -1.0, 1.0])  # zero for a straight walk, however it sways
_SOLVER_ROUNDS = 10


@dataclass(frozen=True, slots=True)
class Shape:
    positions_m: Floats
    """Roughly in the frame of the fused positions."""
    between: sparse.csr_array
    """Interpolates each step from its neighbours."""
    kriging_variances: Floats


def fit_shape(steps: MapSteps, coherence: Floats, *, is_tethered: bool = False) -> Shape:
    """Reweighted least squares, from the fused positions. Tethered, it only smooths them."""
    count, positions_m = len(steps), steps.fused_m
    walks = _rows(_EVEN_WALK, runs(steps, 4)[:, None] + np.arange(4), count)
    pull = (_TETHER if is_tethered else _PULL) / steps.radius_m**2
    candidates = _candidates(coherence)
    for number, turn_m in enumerate(_TURNS_M):
        between, kriging_variances = _interpolation(coherence, candidates, positions_m)
        residuals = sparse.eye_array(count, format="csr") - between
        residual_m2 = _RESIDUAL_M**2 + (_RESIDUAL_PER_VARIANCE_M * kriging_variances) ** 2
        # The fused positions are out everywhere, so at first none is singled out.
        residual_m2 += _squares(residuals @ positions_m) / _RESIDUAL_TAILS * bool(number)
        straight = _unless_turning(_squares(walks @ positions_m), turn_m) / _WOBBLE_M**2
        normal = (
            _normal(residuals, 1 / residual_m2)
            + _normal(walks, straight)
            + sparse.diags_array(pull)
        )
        lengths = (
            _length_terms(steps, positions_m, turn_m) if number >= _LENGTHS_FROM_ROUND else None
        )
        positions_m = _solve(normal, lengths, pull[:, None] * steps.fused_m)
        positions_m = affine_onto(positions_m, steps.fused_m, np.ones(count))  # it had shrunk
    return Shape(positions_m, between, kriging_variances)


def _candidates(coherence: Floats) -> Indices:
    """Each step's most alike others."""
    rows = []
    for first in range(0, len(coherence), ROWS_AT_A_TIME):
        others = coherence[first : first + ROWS_AT_A_TIME].copy()
        np.fill_diagonal(others[:, first:], -1)
        rows.append(most_coherent(others, min(_CANDIDATES, len(coherence) - 1)).copy())
    return np.concatenate(rows)


def _interpolation(
    coherence: Floats, candidates: Indices, positions_m: Floats
) -> tuple[sparse.csr_array, Floats]:
    to_candidates, places_m = np.take_along_axis(coherence, candidates, 1), as_complex(positions_m)
    is_far = np.abs(places_m[candidates] - places_m[:, None]) > APART_M
    chosen = most_coherent(to_candidates - is_far, NEIGHBOURS)
    near = np.take_along_axis(candidates, chosen, 1)
    to_step = np.take_along_axis(to_candidates * ~is_far, chosen, 1).astype(float)
    weights, kriging_variances = kriging(to_step, coherence[near[:, :, None], near[:, None]])
    return _rows(weights, near, len(coherence)), kriging_variances


def _length_terms(steps: MapSteps, positions_m: Floats, turn_m: float) -> sparse.csr_array:
    """That a step is as long as the last. In a home most runs turn, and this is all they say.

    Its columns are each step's x and y in turn.
    """
    first, unskew = runs(steps, 3), unskewing(*straight_strides(positions_m, steps))
    moves_m = np.diff(positions_m[first + np.arange(3)[:, None]] @ unskew, axis=0)
    lengths_m = np.sqrt(_squares(moves_m)) + _RESIDUAL_M**2
    before, after = moves_m / lengths_m[..., None] @ unskew.T
    changes = np.c_[before, -before - after, after]
    terms = _rows(changes, 2 * first[:, None] + np.arange(6), 2 * len(steps))
    trust = _unless_turning(np.square(lengths_m[1] - lengths_m[0]), turn_m)
    return _normal(terms, trust / _LENGTH_CHANGE_M**2)


def _solve(normal: sparse.csr_array, coupled: sparse.csr_array | None, targets: Floats) -> Floats:
    """`normal` treats x and y alike, and is cheap to factor. That steers the search with both."""
    factors = splu(normal.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    apart: Floats = factors.solve(targets)
    if coupled is None:
        return apart
    shape = (targets.size, targets.size)
    whole = LinearOperator(
        shape, lambda v: (normal @ v.reshape(-1, 2)).ravel() + coupled @ v, dtype=float
    )
    steer = LinearOperator(shape, lambda v: factors.solve(v.reshape(-1, 2)).ravel(), dtype=float)
    together = cg(whole, targets.ravel(), apart.ravel(), M=steer, maxiter=_SOLVER_ROUNDS)[0]
    return np.asarray(together).reshape(-1, 2)


def _unless_turning(bends_m2: Floats, turn_m: float) -> Floats:
    return (1 + bends_m2 / turn_m**2) ** -2


def _normal(terms: sparse.csr_array, trust: Floats) -> sparse.csr_array:
    return terms.T @ sparse.diags_array(trust) @ terms


def _rows(weights: Floats, columns: Indices, width: int) -> sparse.csr_array:
    values = np.broadcast_to(weights, columns.shape).ravel()
    starts = np.arange(len(columns) + 1) * columns.shape[1]
    return sparse.csr_array((values.copy(), columns.ravel().copy(), starts), (len(columns), width))


def _squares(vectors: Floats) -> Floats:
    squares: Floats = np.vecdot(vectors, vectors)
    return squares
