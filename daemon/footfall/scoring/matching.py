"""Pairs true times with found ones, for scores and for surveys alike."""

import numpy as np

from footfall.arrays import Floats
from footfall_drivers.errors import DataError

MATCH_S = 0.04  # for times that a simulator gave
ROUGH_MATCH_S = 0.2  # for times that a person noted
_ROUNDING_S = 1e-9  # so that 1.0 and 1.2 are within 0.2
_MOST_CANDIDATES = 5_000_000  # about a gigabyte of pairs


def match_times(true_s: Floats, found_s: Floats, within_s: float) -> list[tuple[int, int]]:
    """Pairs of indices, one to one, the closest in time taken first."""
    order, reach_s = np.argsort(found_s), within_s + _ROUNDING_S
    lows, highs = np.searchsorted(found_s[order], [true_s - reach_s, true_s + reach_s])
    if (highs - lows).sum() > _MOST_CANDIDATES:
        raise DataError(
            f"Too many steps lie within {within_s:g} s of each other to be paired. "
            "Check that the times are seconds, or narrow the matching window."
        )
    near = sorted(
        (abs(found_s[found] - true_s[true]), true, int(found))
        for true, (low, high) in enumerate(zip(lows, highs, strict=True))
        for found in order[low:high]
    )
    pairs: dict[int, int] = {}
    taken = set()
    for _, true, found in near:
        if true not in pairs and found not in taken:
            pairs[true] = found
            taken.add(found)
    return sorted(pairs.items())
