"""Finding lost scans from timestamps. A full queue drops scans, and says nothing."""

from collections import deque
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

_WINDOWS = 9  # their median stands though four of them hold real gaps
_MARGIN = 2  # times the usual longest pause
_JITTER_NS = 2_000_000  # stamps are taken in a kernel thread, which now and then wakes late


class GapFinder:
    """A gap is a pause well beyond the longest that a window of scans usually holds.

    The stated rate is no yardstick: it may be wrong, and stamps may jitter or come in batches.
    The first window only teaches. A queue as long as a window cannot overflow within it.
    """

    def __init__(self, window_scans: int) -> None:
        self._window_scans = window_scans
        self._longest_ns: deque[int] = deque(maxlen=_WINDOWS)
        self._last_ns: int | None = None
        self._scans = self._longest_so_far_ns = 0

    def find(self, stamps_ns: NDArray[np.int64]) -> list[int]:
        """The indices of the scans that follow a gap."""
        previous_ns = stamps_ns[0] if self._last_ns is None else self._last_ns
        pauses_ns, self._last_ns = np.diff(stamps_ns, prepend=previous_ns), int(stamps_ns[-1])
        gaps: list[int] = []
        start = 0
        while len(part_ns := pauses_ns[start : start + self._window_scans - self._scans]):
            if self._longest_ns:
                limit_ns = _MARGIN * median_low(self._longest_ns) + _JITTER_NS
                gaps += (start + np.flatnonzero(part_ns > limit_ns)).tolist()
            self._learn(part_ns)
            start += len(part_ns)
        return gaps

    def _learn(self, pauses_ns: NDArray[np.int64]) -> None:
        self._longest_so_far_ns = max(self._longest_so_far_ns, int(pauses_ns.max()))
        self._scans += len(pauses_ns)
        if self._scans == self._window_scans:
            self._longest_ns.append(self._longest_so_far_ns)
            self._scans = self._longest_so_far_ns = 0
