"""Notices that two tables of the same steps count time from different moments."""

import numpy as np

from footfall.arrays import Floats
from footfall.scoring.matching import match_times

_TIGHT_S = 0.02  # a walker's steps vary by about this, so a shift by a whole step fits worse
_LOOSE_S = 0.1  # for times that a person noted
_MOST_SHARE = 0.7  # of the shorter table; chance pairs about a third, even loosely
_FEWEST_STEPS = 3
_FEWEST_TO_OVERRULE = 10  # fewer steps fit somewhere in a long walk by chance
_CLEARLY_MORE = 1.25
_MOST_DIFFERENCES = 4_000_000  # 32 MB


def better_offset_s(true_s: Floats, found_s: Floats, within_s: float) -> float | None:
    """What to add to the true times, if that clearly pairs the steps better than adding nothing.

    Many pairs are no proof of one clock: an offset of one step pairs each with its neighbour.
    """
    fewer = min(len(true_s), len(found_s))
    pairs = match_times(true_s, found_s, within_s)
    is_paired = len(pairs) >= fewer / 2
    if fewer < (_FEWEST_TO_OVERRULE if is_paired else _FEWEST_STEPS):
        return None
    lags_s = np.array([found_s[found] - true_s[true] for true, found in pairs])
    for tolerance_s in (_TIGHT_S, _LOOSE_S):
        offset_s = _commonest_difference_s(true_s, found_s, tolerance_s)
        shifted = match_times(true_s + offset_s, found_s, min(tolerance_s, within_s))
        if len(shifted) < _MOST_SHARE * fewer:
            continue
        if not is_paired:
            return offset_s
        is_new = len(set(shifted) - set(pairs)) > len(shifted) * (1 - 1 / _CLEARLY_MORE)
        as_close = np.count_nonzero(np.abs(lags_s - np.median(lags_s)) <= tolerance_s)
        is_better = len(shifted) > _CLEARLY_MORE * as_close or len(shifted) > len(pairs)
        return offset_s if is_new and is_better else None
    return None


def _commonest_difference_s(true_s: Floats, found_s: Floats, tolerance_s: float) -> float:
    stride = len(true_s) * len(found_s) // _MOST_DIFFERENCES + 1
    if len(true_s) < len(found_s):
        true_s = true_s[::stride]
    else:
        found_s = found_s[::stride]
    differences_s = np.sort(np.subtract.outer(found_s, true_s), axis=None)
    ends = np.searchsorted(differences_s, differences_s + 2 * tolerance_s, "right")
    first = int((ends - np.arange(len(ends))).argmax())
    return float(np.median(differences_s[first : ends[first]]))
