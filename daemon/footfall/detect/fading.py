"""Tells an impact, which dies away, from a machine starting, which does not."""

import numpy as np

from footfall.arrays import TINY, Floats
from footfall.detect.burst import Burst
from footfall.detect.energy import Energy, running_sums

LOOKS_S = (0.044, 0.068, 0.096, 0.14, 0.2, 0.3)
"""When to look, after the onset. A heel on concrete has faded by the first look, and a bare foot
on a floor that rings by the last."""
_LEAD_S = 0.008  # the nearest sensor hears it this much before a quorum does
_SHORTEST_MEAN_S = 0.016
_MEANS_IN_A_LOOK = 3  # later looks take longer means, which waver less
_LEAST_FALL_DB = 2.0
_SHARP_RISE_DB, _SHARP_FALL_DB = 25.0, 0.6  # for so sharp a heel; a steady hum falls less
_WAVER_DB = 8.0  # how far a machine's noise dips, over the root of bandwidth times duration
_FAVOUR_STRONGEST = 4  # a band that rose half as many decibels counts a sixteenth
_MUTED_RISE_DB = 100.0  # only digital silence is so far below anything
_UNMUTED_MARGIN = 2.5
_WHITENED_FALL_DB = 7.0  # a jolt of traffic falls less, and a heel on joists more by the last look


def fall_db(energy: Energy, frame: int, weights: Floats, look_s: float) -> float:
    """How far the level is below its peak, `look_s` after an onset.

    `weights` picks out the bands and channels in which it rose.
    """
    span = energy.span(frame - energy.frames(_LEAD_S), frame + energy.frames(look_s))
    sums = running_sums(span, energy.frames(_mean_s(look_s)))
    levels = (weights.ravel() @ np.log10(sums.reshape(weights.size, -1))).tolist()
    return 10 * float(max(levels) - levels[-1])


def has_faded_whitened(whitened: Energy, frame: int, look_s: float, *, expected: bool) -> bool:
    """A step that is faint on every sensor has nowhere to fall but here."""
    needed_db = _LEAST_FALL_DB if expected else _WHITENED_FALL_DB
    return fall_db(whitened, frame, np.ones(1), look_s) >= needed_db


def watched(burst: Burst, *, expected: bool, strong: bool) -> Floats:
    """The weights by which to judge its fall."""
    if expected:
        return burst.weights
    # A tone that starts abruptly splashes into other bands, and that splash fades.
    rises = np.maximum(np.log(burst.added / (burst.noise + TINY) + 1).max(1, keepdims=True), TINY)
    weights = burst.weights * (rises / rises.max()) ** _FAVOUR_STRONGEST
    if not strong:
        # Traffic passes from sensor to sensor. A step fades on all of them together.
        weights = np.broadcast_to(weights.mean(1, keepdims=True), weights.shape)
    result: Floats = weights / weights.sum()
    return result


def needed_fall_db(bandwidth_hz: float, look_s: float, rise_db: float, *, expected: bool) -> float:
    """More than steady noise of that bandwidth would dip by chance.

    While someone walks, another step is `expected`, and a small fall will do.
    """
    if expected:
        return _SHARP_FALL_DB if rise_db >= _SHARP_RISE_DB else _LEAST_FALL_DB
    needed_db = _LEAST_FALL_DB + _WAVER_DB / float(bandwidth_hz * _mean_s(look_s)) ** 0.5
    return float(needed_db * (_UNMUTED_MARGIN if rise_db > _MUTED_RISE_DB else 1))


def _mean_s(look_s: float) -> float:
    return max(_SHORTEST_MEAN_S, look_s / _MEANS_IN_A_LOOK)
