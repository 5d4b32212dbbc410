"""Numbers incoming samples, and holds their count against the time that has passed."""

from collections import deque
from math import ceil

from footfall.service.pace import Pace
from footfall_drivers.block import Block
from footfall_drivers.driver import Chunk

_LATE_S = 0.12
_CATCH_UP_S = 0.6
_CAUGHT_UP_S = 0.06
_WINDOW_S = 10
_STILL_GAINING = 0.1  # seconds of lateness made up per second


class Timeline:
    """Some inputs lose samples without saying so. Then all later ones arrive late.

    Late chunks are held. If the input catches up, nothing was lost and they go on. If it stays
    behind, the splice is somewhere among them: they are dropped, and the index jumps. An input
    that falls steadily behind has lost nothing, and only has another rate than was stated.
    """

    def __init__(self, *, may_lose: bool = True) -> None:
        self.origin_s: float | None = None
        """The monotonic time of t = 0. It follows the drift of the sample clock."""
        self.pace = Pace()
        self._may_lose = may_lose
        self._index, self._rate_hz = 0, 0.0
        self._broken = False
        self._promptest: deque[tuple[int, float]] = deque()  # by second, the least origin seen
        self._held: list[Chunk] = []
        self._held_frames = 0
        self._best = (0.0, 0.0)  # while holding: when, and how late

    def elapsed_s(self, now_s: float) -> float:
        return 0.0 if self.origin_s is None else now_s - self.origin_s

    def interrupt(self) -> None:
        """The input has stopped. What comes next follows a gap of whatever time has passed."""
        self.pace.restart()
        self._break()

    def _break(self) -> None:
        self._broken = self.origin_s is not None
        self._held, self._held_frames = [], 0

    def place(self, chunk: Chunk, rate_hz: float, now_s: float) -> list[Block]:
        frames = len(chunk.samples)
        if self.origin_s is None:
            self.origin_s, self._rate_hz = now_s - frames / rate_hz, rate_hz
        if rate_hz != self._rate_hz:
            self._index, self._rate_hz = ceil(self._index * rate_hz / self._rate_hz), rate_hz
            self.interrupt()
        self.pace.add(frames / rate_hz, now_s)
        late_s = now_s - self.origin_s - (self._index + self._held_frames + frames) / rate_hz
        if (
            self._may_lose
            and not (self._broken or self.pace.falls_behind)
            and late_s > (_CAUGHT_UP_S if self._held else _LATE_S)
        ):
            if not self._held or late_s < self._best[1] - _STILL_GAINING * (now_s - self._best[0]):
                self._best = (now_s, late_s)
            if now_s - self._best[0] < _CATCH_UP_S:
                self._held.append(chunk)
                self._held_frames += frames
                return []
            self._break()
        if self._broken:
            self._index = max(self._index, round(self.elapsed_s(now_s) * rate_hz) - frames)
        blocks = []
        for item in (*self._held, chunk):
            blocks.append(
                Block(item.samples, self._index, rate_hz, self._broken or item.after_loss)
            )
            self._index, self._broken = blocks[-1].end_index, False
        self._held, self._held_frames = [], 0
        self._follow_drift(now_s)
        return blocks

    def _follow_drift(self, now_s: float) -> None:
        # Delays only ever add, so the promptest recent chunk tells the truth.
        second, origin_s = int(now_s), now_s - self._index / self._rate_hz
        if self._promptest and self._promptest[-1][0] == second:
            origin_s = min(origin_s, self._promptest.pop()[1])
        self._promptest.append((second, origin_s))
        while self._promptest[0][0] < second - (0 if self.pace.falls_behind else _WINDOW_S):
            self._promptest.popleft()
        self.origin_s = min(origin_s for _, origin_s in self._promptest)
