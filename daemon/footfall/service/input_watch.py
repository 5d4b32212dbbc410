"""Judges an input that does deliver: by its pace, its gaps, and whether its channels are usable."""

from collections import deque
from math import inf

from footfall.detect.health import USABLE
from footfall.messages import Status
from footfall.service.capture import Capture

_MANY_GAPS, _GAPS_WITHIN_S = 3, 30.0
_REOPEN_S = (4.0, 30.0)  # at first, and at the longest; each reopening costs a gap


class InputWatch:
    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._gaps_s: deque[float] = deque(maxlen=_MANY_GAPS)
        self._reopen_s, self._wait_s = inf, _REOPEN_S[0]

    def note_gap(self, now_s: float) -> None:
        self._gaps_s.append(now_s)

    def fault(self, rate_hz: float, now_s: float) -> str | None:
        """Why steps, or their times, cannot be trusted."""
        if fault := self._capture.timeline.pace.fault(rate_hz):
            return fault
        if len(self._gaps_s) == _MANY_GAPS and now_s - self._gaps_s[0] < _GAPS_WITHIN_S:
            return "samples are lost again and again; check the cable, and the machine's load"
        return None

    def reopen_if_unusable(self, status: Status, now_s: float) -> None:
        """A sound server may have put another device in the array's place."""
        good = sum(sensor["health"] in USABLE for sensor in status.sensors)
        if status.state != "too_few_sensors" and 2 * good >= len(status.sensors):
            self._reopen_s, self._wait_s = inf, _REOPEN_S[0]
            return
        if now_s > self._reopen_s:
            self._capture.reopening.set()
            self._reopen_s, self._wait_s = inf, min(2 * self._wait_s, _REOPEN_S[1])
        self._reopen_s = min(self._reopen_s, now_s + self._wait_s)
