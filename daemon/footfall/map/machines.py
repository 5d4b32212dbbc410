"""Knows a machine by its thumping again and again with one print."""

from collections import deque

import numpy as np

from footfall.arrays import Complexes
from footfall.detect.fingerprint import Fingerprint
from footfall.map.likeness import likenesses, plain_view

# A thump in a machine's own noise is only so alike. Fewer sensors make all prints more alike.
_LEAST_ALIKE, _ALIKE_BASE, _ALIKE_PER_SENSOR = 0.5, 0.3, 2.0
_STEADY = 0.15  # how much the likeness of thumps on one spot varies
_REPEATS, _WITHIN_S = 3, 4.2  # more than a turning walker, or a ball dropped every two seconds
_KNOWN_WITHIN_S = 10.0  # a known machine needs one repeat, as someone may step on its spot
_RECENT = 24  # impacts; ten seconds of a washer
_MOST_MACHINES = 8


class Machines:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, Complexes]] = deque(maxlen=_RECENT)
        self._known: deque[Complexes] = deque(maxlen=_MOST_MACHINES)

    def made(self, t: float, mark: Fingerprint) -> bool:
        """Take note of an impact, and say whether a machine made it."""
        view = plain_view(mark)
        while self._recent and t - self._recent[0][0] > _KNOWN_WITHIN_S:
            self._recent.popleft()
        recent = list(self._recent)
        self._recent.append((t, view))
        if not recent:
            return False
        others = np.concatenate([*(each for _, each in recent), *self._known], 1)
        alike = likenesses(view, others)[0].tolist()
        sensors = max(int(np.count_nonzero(mark.spectra[0])), 1)
        least = max(_LEAST_ALIKE, _ALIKE_BASE + _ALIKE_PER_SENSOR / sensors)
        repeats = [index for index in range(len(recent)) if alike[index] > least]
        if repeats and max(alike[len(recent) :], default=0) > max(least, max(alike) - _STEADY):
            return True
        repeats = [index for index in repeats if t - recent[index][0] < _WITHIN_S]
        if len(repeats) < _REPEATS:
            return False
        best = sorted(repeats, key=alike.__getitem__)[-_REPEATS:]
        if not _is_one_spot(np.concatenate([view, others[:, best]], 1)):
            return False
        self._known.append(view)
        return True


def _is_one_spot(views: Complexes) -> bool:
    """Each of a shuffler's steps is like the next, but the first is unlike the last."""
    pairs = likenesses(views, views)[np.triu_indices(views.shape[1], 1)]
    return bool(np.ptp(pairs) < _STEADY)
