"""Tells an impact from beyond the sensed floor."""

from collections import deque
from statistics import median

from footfall.detect.impact import Impact
from footfall.locate.fused import Fit

_OUTSIDE_GAIN, _OUTSIDE_GAIN_BY_PICKS = 1.25, 2.5  # picks alone mislead more easily
_CONFINED_STEPS, _BELOW_DB = 7, 16.0  # what comes by the slab below is some 30 dB down


def is_beyond_walls(fit: Fit) -> bool:
    return fit.outside_gain > (_OUTSIDE_GAIN_BY_PICKS if fit.is_by_picks_alone else _OUTSIDE_GAIN)


class SlabBelow:
    """Where each screed keeps its own steps, a faint impact that all hear came under them."""

    def __init__(self) -> None:
        self._confined_db: deque[float] = deque(maxlen=_CONFINED_STEPS)

    def carried(self, impact: Impact) -> bool:
        """Take note of an impact, and say whether it came that way."""
        if impact.tread is None:
            return False
        usual_db, weight_db = self._confined_db, impact.tread.weight_db
        if impact.earshot is not None:
            usual_db.append(weight_db)
            return False
        return len(usual_db) == usual_db.maxlen and weight_db < median(usual_db) - _BELOW_DB
