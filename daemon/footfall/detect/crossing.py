"""Level crossings, finer than a sample."""

import numpy as np

from footfall.arrays import Floats


def first_crossing(curves: Floats, levels: Floats) -> Floats:
    """Fractional index at which each row first reaches its level, or NaN."""
    reached = curves >= levels[:, None]
    rows, after = np.arange(len(curves)), reached.argmax(1)
    before = np.maximum(after - 1, 0)
    low, high = curves[rows, before], curves[rows, after]
    share = np.divide(levels - low, high - low, out=np.zeros(len(low)), where=high > low)
    return np.where(reached[rows, after], before + share, np.nan)
