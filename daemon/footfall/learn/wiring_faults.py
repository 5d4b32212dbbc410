"""Names the fault in the wiring that would explain a few steps better than the site file does."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from statistics import median

import numpy as np

from footfall.arrays import Complexes, Floats, Indices
from footfall.locate.coherence import coherences
from footfall.locate.evidence import Evidence, pooled_times
from footfall.locate.floor import MOST_SUBARRAYS, FloorModel
from footfall.locate.locator import Fix
from footfall.locate.regression import line_sums, misfit
from footfall.locate.subarray import Grid, Subarray
from footfall.site.geometry import grid_in

_GRID_POINTS, _BEYOND_WALLS = 220, 0.25  # in room sizes; steps next door are no fault
_FINEST = 0.03  # share of the variance that the grid itself leaves
_GOOD_FIT = 0.09  # a misfit under this needs no explaining
_CLEAR_GAIN = 0.7  # in mean log misfit; with right wiring, no other order has gained as much
_HOPELESS = 0.45  # far more than echoes or joists leave
_FEWEST_BY_TIMES, _FEWEST_TO_SPARE_ONE = 5, 7  # four sensors fit some place in any order
_FINGERPRINTS_TRIED = 4  # each is compared with the whole map in every order, on the live thread
_COHERENCE_GAIN = 0.25  # about half the way from chance to a true match
_NEAR_M = 0.3  # fingerprints this far apart are still alike
_USUAL_RATIO = 1.3  # times a settled plate's usual misfit


@dataclass(frozen=True, slots=True)
class _Miswiring:
    order: Indices
    """Where in the input each sensor's signal would be."""
    cause: str


@lru_cache(MOST_SUBARRAYS)
def _miswirings(channels: tuple[int, ...]) -> list[_Miswiring]:
    """Every rotation of the input's channels, and every swap of two."""
    count, by_number, found = len(channels), np.argsort(channels), []
    for shift in range(1, count):
        order = np.empty(count, int)
        order[by_number] = np.roll(by_number, -shift)
        places = shift if 2 * shift <= count else count - shift
        cause = (
            f"the channels look rotated by {places}, as bytes lost in a pipe or a row of cables "
            "one socket along would do. Restart the input, or check the cables"
        )
        found.append(_Miswiring(order, cause))
    for a, b in combinations(range(count), 2):
        order = np.arange(count)
        order[[a, b]] = b, a
        cause = f"the cables of channels {channels[a]} and {channels[b]} look swapped"
        found.append(_Miswiring(order, cause))
    return found


def wiring_fault(floor: FloorModel, fixes: list[Fix]) -> str | None:
    """Why those fixes, all of one subarray, do not fit the site file, if they do not."""
    if floor.panels.are_spanned_by(fixes[0].earshot):
        return None  # a faint sound only seems to cross a joint, and its times there fit nothing
    subarray, listed = floor.subarray(fixes[0].earshot), floor.layout.channels
    sensors = np.arange(len(listed)) if subarray.sensors is None else subarray.sensors
    channels, fault = tuple(listed[sensor] for sensor in sensors), None
    if len(channels) >= _FEWEST_BY_TIMES and not fit_their_plate(fixes):
        fault = _by_times([fix.fit.evidence for fix in fixes if fix.fit], subarray, channels)
    if fault is None and len(channels) < _FEWEST_TO_SPARE_ONE:  # with more, the times settle it
        fault = _by_fingerprints(fixes, floor, sensors, channels)
    return fault


def fit_their_plate(fixes: list[Fix]) -> bool:
    """As well as ever. That outweighs their times, which are poor for dull heels on joists."""
    matches = (fix.on_plate.match for fix in fixes if fix.on_plate)
    ratios = [match.misfit_ratio.share for match in matches if match.outside is not None]
    return 2 * len(ratios) > len(fixes) and median(ratios) < _USUAL_RATIO


def reversed_sensor(floor: FloorModel, fixes: list[Fix]) -> int | None:
    """The one whose reversal would make the map know those steps far better, if there is one."""
    count = len(floor.layout.channels)
    return _best_correction(
        floor, fixes, [(np.arange(count), signs) for signs in 1 - 2 * np.eye(count)]
    )


def _best_correction(
    floor: FloorModel, fixes: list[Fix], corrections: list[tuple[Indices, Floats]]
) -> int | None:
    """Each is an order of the sensors, and their signs. None unless one is clearly better."""
    if floor.map is None:
        return None
    # On new ground, a correction could find a step's mirror image where the map has not the step.
    fingerprints = [
        fix.fingerprint
        for fix in fixes
        if fix.unmapped and fix.fingerprint
        if (np.hypot(*(floor.map.steps.fused_m - fix.unmapped.position_m).T) < _NEAR_M).sum() > 1
    ]
    if (
        2 * len(fingerprints) <= len(fixes)
        or (whitened := floor.map.whitened(fingerprints[-1].working)) is None
    ):
        return None
    spectra, clarity, _ = map(np.array, zip(*fingerprints[-_FINGERPRINTS_TRIED:], strict=True))

    def best_coherences(corrected: Complexes) -> Floats:
        vectors = whitened[0].apply(corrected.astype(np.complex64), clarity)
        return np.asarray(coherences(vectors, whitened[1]).max(1))

    if (listed := best_coherences(spectra)).mean() > 1 - _COHERENCE_GAIN:
        return None
    corrected = [best_coherences(spectra[..., order] * signs) for order, signs in corrections]
    gains = np.median(corrected - listed, 1)
    return int(gains.argmax()) if gains.max() > _COHERENCE_GAIN else None


def _by_times(
    evidence: list[Evidence], subarray: Subarray, channels: tuple[int, ...]
) -> str | None:
    values, weights = pooled_times(evidence)
    ranges = subarray.propagation.plain_ranges(_wider(subarray.grid))[None]

    def misfits(values: Floats, weights: Floats) -> Floats:
        """The mean log over the steps, for arrays shaped (step, miswiring, sensor)."""
        sums = line_sums(ranges, *(a.reshape(-1, a.shape[-1]) for a in (values, weights)))
        shares = misfit(sums, 0.0).min(1) / (sums[0][:, 0] + 1e-18)
        logs: Floats = np.log(shares + _FINEST).reshape(len(evidence), -1).mean(0)
        return logs

    listed = misfits(values, weights)[0]
    if listed < np.log(_GOOD_FIT + _FINEST):
        return None
    orders = np.array([miswiring.order for miswiring in _miswirings(channels)])
    gains = listed - misfits(values[:, orders], weights[:, orders])
    spared = weights[:, None] * (1 - np.eye(len(channels))) + 1e-9
    without = listed - misfits(np.broadcast_to(values[:, None], spared.shape), spared)
    without *= len(channels) >= _FEWEST_TO_SPARE_ONE
    if gains.max() > max(_CLEAR_GAIN, without.max()):
        return _miswirings(channels)[int(gains.argmax())].cause
    if without.max() > _CLEAR_GAIN:
        return f"the sensor on channel {channels[without.argmax()]} seems to have moved"
    return "several cables or positions may be wrong" if listed > np.log(_HOPELESS) else None


def _by_fingerprints(
    fixes: list[Fix], floor: FloorModel, sensors: Indices, channels: tuple[int, ...]
) -> str | None:
    """With few sensors only the map can tell."""
    miswirings, count = _miswirings(channels), len(floor.layout.channels)
    orders = np.tile(np.arange(count), (len(miswirings), 1))
    orders[:, sensors] = [sensors[miswiring.order] for miswiring in miswirings]
    best = _best_correction(floor, fixes, [(order, np.ones(count)) for order in orders])
    return None if best is None else miswirings[best].cause


@lru_cache(MOST_SUBARRAYS)
def _wider(grid: Grid) -> Floats:
    return grid_in(grid.outline.buffer(_BEYOND_WALLS * grid.outline.area**0.5), _GRID_POINTS)
