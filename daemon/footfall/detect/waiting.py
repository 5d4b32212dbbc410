"""Holds each impact until it is seen to fade, and keeps all verdicts in the order of time."""

from collections import deque
from dataclasses import dataclass

from footfall.detect.energy import Energy
from footfall.detect.fading import LOOKS_S, fall_db, has_faded_whitened, needed_fall_db, watched
from footfall.detect.impact import Impact
from footfall.detect.noise import OVER_NOISE_DB, SURE_RISE_DB
from footfall.detect.onset import Onset
from footfall.detect.rejection import Reason, Rejected

Verdict = Impact | Rejected
STRIDE_S = 1.5  # the longest that a walk waits for its next step
_FAINT_FADES_BY_S = 0.1  # given longer, any swell of the noise falls again
_VOUCHES_FROM_S = 0.2  # a machine's dips do not last until then


@dataclass(slots=True, eq=False)
class _Awaited:
    impact: Impact
    onset: Onset
    frame: int
    is_light: bool
    looks: int = 0
    has_faded: bool = False
    verdict: Verdict | None = None

    @property
    def is_strong(self) -> bool:
        onset = self.onset
        return onset.rise_db >= SURE_RISE_DB or onset.burst.over_noise_db >= OVER_NOISE_DB

    def reject(self, reason: Reason) -> None:
        """Unless it has been let through."""
        self.verdict = self.verdict or self.onset.rejected(reason)


class Waiting:
    """An impact that is let through is still watched, as only lasting quiet vouches for a walk."""

    def __init__(self, energy: Energy, whitened: Energy) -> None:
        self._energy, self._whitened = energy, whitened
        self._look_frames = [energy.frames(look_s) for look_s in LOOKS_S]
        self._queue: deque[_Awaited | Rejected] = deque()
        self._watched: list[_Awaited] = []
        self._expected_until = 0

    @property
    def is_holding(self) -> bool:
        return bool(self._queue)

    def holds(self, onset: Onset) -> bool:
        return any(item.onset is onset and item.verdict is None for item in self._watched)

    def expects_step(self, frame: int) -> bool:
        """Whether a strong impact has died away within a stride before this frame."""
        return frame < self._expected_until

    def watch(self, impact: Impact, onset: Onset, frame: int, *, is_light: bool) -> None:
        self._watched.append(_Awaited(impact, onset, frame, is_light))
        self._queue.append(self._watched[-1])

    def reject(self, onset: Onset, reason: Reason) -> None:
        self._queue.append(onset.rejected(reason))

    def withdraw(self, onset: Onset, reason: Reason) -> None:
        item = next(item for item in self._watched if item.onset is onset)
        item.reject(reason)
        self._watched.remove(item)

    def look_until(self, end: int) -> None:
        while self._watched and self._due(item := min(self._watched, key=self._due)) <= end:
            if not self._look(item):
                item.reject(Reason.SUSTAINED)
                self._watched.remove(item)

    def release(self) -> list[Verdict]:
        verdicts = []
        while self._queue:
            item = self._queue[0]
            if (verdict := item.verdict if isinstance(item, _Awaited) else item) is None:
                break
            verdicts.append(verdict)
            self._queue.popleft()
        return verdicts

    def flush(self) -> list[Verdict]:
        """With no more samples to wait for, a strong onset is given the benefit of the doubt."""
        for item in self._watched:
            if item.is_strong or item.has_faded:
                item.verdict = item.impact
            item.reject(Reason.CUT_OFF)
        self._watched.clear()
        return self.release()

    def _due(self, item: _Awaited) -> int:
        return item.frame + self._look_frames[item.looks]

    def _look(self, item: _Awaited) -> bool:
        """Returns whether there is reason to look again."""
        look_s, expected = LOOKS_S[item.looks], self.expects_step(item.frame)
        item.looks += 1
        item.has_faded = item.has_faded or self._has_faded(item, look_s, expected=expected)
        if item.has_faded and item.is_light and item.looks < len(LOOKS_S):
            return True
        if item.has_faded:
            item.verdict = item.impact
            if not (item.onset.stands_out or item.onset.burst.over_noise_db >= OVER_NOISE_DB):
                return False
            if look_s >= _VOUCHES_FROM_S and self._has_faded(item, look_s, expected=False):
                self._expected_until = item.frame + self._energy.frames(STRIDE_S)
                return False
        if item.looks == len(LOOKS_S):
            return False
        is_sure = item.is_strong or item.onset.stands_out
        return is_sure or expected or LOOKS_S[item.looks] < _FAINT_FADES_BY_S

    def _has_faded(self, item: _Awaited, look_s: float, *, expected: bool) -> bool:
        if item.onset.stands_out and has_faded_whitened(
            self._whitened, item.frame, look_s, expected=expected
        ):
            return True
        weights = watched(item.onset.burst, expected=expected, strong=item.is_strong)
        bandwidth_hz = float(self._energy.bandwidths_hz @ weights.sum(1))
        needed_db = needed_fall_db(bandwidth_hz, look_s, item.onset.rise_db, expected=expected)
        return fall_db(self._energy, item.frame, weights, look_s) >= needed_db
