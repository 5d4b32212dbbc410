"""Spaces a phone's rows evenly in time."""

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.phones.axes import Log

GAP_S = 0.25  # rows that are handed over in a bunch are late by less
_LONGEST_GAP_S = 2.0  # a pause is shortened to this, which still parts two walks
_SMOOTHED_ROWS = 31  # the sensor's own clock is even, and only the stamps waver
_REPEATED_SHARE = 0.25  # a still phone repeats itself less by chance


def evenly_spaced(log: Log) -> tuple[Samples, float, int]:
    """The samples, their rate, and how many gaps there were. A gap holds the last value.

    Each sample is the nearest row. Interpolating would make the noise swell and fade as the rows
    drift against the new times, and that is a rhythm.
    """
    times_s, axes = log.times_s, log.axes_m_s2
    is_new = np.append(True, np.diff(axes, axis=0).any(1))
    if _REPEATED_SHARE < 1 - is_new.mean() < 0.99:  # a row is written when any sensor has news
        times_s, axes = times_s[is_new], axes[is_new]
    steps_s = np.diff(times_s)
    is_gap = np.abs(steps_s) > GAP_S
    if (logged_s := steps_s[~is_gap].sum()) <= 0:
        return axes, 0.0, 0
    rate_hz = float(np.count_nonzero(~is_gap) / logged_s)
    longest_s = min(_LONGEST_GAP_S, logged_s / max(is_gap.sum(), 1))
    steps_s[is_gap] = steps_s[is_gap].clip(1 / rate_hz, longest_s)
    padded_s = np.pad(
        np.append(0, steps_s.cumsum()), _SMOOTHED_ROWS // 2, "reflect", reflect_type="odd"
    )
    smooth_s = np.convolve(padded_s, np.full(_SMOOTHED_ROWS, 1 / _SMOOTHED_ROWS), "valid")
    for gap in np.flatnonzero(is_gap):  # smoothing would spread the rows beside a gap across it
        near = slice(max(gap - _SMOOTHED_ROWS // 2, 0), gap + _SMOOTHED_ROWS // 2 + 1)
        smooth_s[near] = padded_s[_SMOOTHED_ROWS // 2 :][: len(axes)][near]
    smooth_s = np.maximum.accumulate(smooth_s)
    even_s = np.arange(round(smooth_s[-1] * rate_hz) + 1) / rate_hz
    rows = np.interp(even_s, smooth_s, np.arange(len(axes))).round().astype(int)
    return axes[rows], rate_hz, int(is_gap.sum())
