"""Tells an impact from beyond the sensed floor."""

from collections import deque
from math import inf
from statistics import median

from footfall.detect.impact import Impact
from footfall.detect.waiting import STRIDE_S
from footfall.locate.locator import Fix

_OUTSIDE_GAIN, _OUTSIDE_GAIN_BY_PICKS = 1.25, 2.5  # picks alone mislead more easily
_OUTSIDE, _STILL_OUTSIDE = 0.65, 0.3  # probabilities: by itself, and just after a step outside
_CONFINED_STEPS, _BELOW_DB = 7, 16.0  # what comes by the slab below is some 30 dB down
_LIGHTER_DB, _POOR_FIT = 8.0, 1.7  # a paw or a shuffle is as light, but the plate explains it


class Neighbours:
    def __init__(self) -> None:
        self._confined_db: deque[float] = deque(maxlen=_CONFINED_STEPS)
        self._outside_t = -inf

    def came_from_below(self, impact: Impact, fix: Fix) -> bool:
        """Take note of an impact, and say whether it came by the slab under a screed."""
        if impact.tread is None:
            return False
        usual_db, weight_db = self._confined_db, impact.tread.weight_db
        if impact.earshot is not None:
            usual_db.append(weight_db)
        if fix.is_confined:
            return False
        if on_plate := fix.on_plate:
            fits_poorly = on_plate.match.misfit_ratio.share > _POOR_FIT
            return fits_poorly and (on_plate.is_one_of_several or on_plate.lighter_db > _LIGHTER_DB)
        # Where each screed keeps its own steps, a faint impact that all hear came under them.
        is_known = impact.earshot is None and len(usual_db) == usual_db.maxlen
        return is_known and weight_db < median(usual_db) - _BELOW_DB

    def fell_beyond_walls(self, fix: Fix) -> bool:
        """Take note of a fix, and say whether it did."""
        if fix.on_plate and (outside := fix.on_plate.match.outside) is not None:
            walks_on = 0 < fix.t - self._outside_t < STRIDE_S
            self._outside_t = fix.t if outside > _OUTSIDE else self._outside_t
            return outside > (_STILL_OUTSIDE if walks_on else _OUTSIDE)
        if not (fix.is_explained and (fit := fix.fit)):
            return False
        least = _OUTSIDE_GAIN_BY_PICKS if fit.is_by_picks_alone else _OUTSIDE_GAIN
        return fit.outside_gain > least
