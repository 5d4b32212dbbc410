"""Measures how fast samples really arrive, and tells a steady shortfall from a loss."""

from collections import deque
from itertools import pairwise
from statistics import median

_SLOT_S, _WINDOW_S, _LEAST_WINDOW_S = 0.25, 8.0, 4.0
_WRONG = 0.012  # a crystal is a hundred times better, and 48 kHz is 9% from 44.1
_PLAINLY_SLOW, _FEWEST_SLOTS, _LATEST_SLOTS = 0.025, 3, 8  # jitter hides less in so short a time


class Pace:
    """A loss makes samples late once. A wrong rate makes them later in every slot of time."""

    def __init__(self) -> None:
        self.share: float | None = None
        """Of its stated rate that the input steadily gives, if that is not all of it."""
        self.falls_behind = False
        """Steadily. This is known sooner."""
        self._received_s = self._slot_began_s = 0.0
        self._slots: deque[tuple[float, float]] = deque()  # the promptest: when, and how late

    def restart(self) -> None:
        """After a break, of which the pace knows nothing."""
        self._slots.clear()

    def add(self, samples_s: float, now_s: float) -> None:
        self._received_s += samples_s
        slots, late_s = self._slots, now_s - self._received_s
        if not slots or now_s - self._slot_began_s >= _SLOT_S:  # so that no burst is cut in two
            self._slot_began_s = now_s
            self._judge()
            slots.append((now_s, late_s))
            while slots[0][0] < now_s - _WINDOW_S:
                slots.popleft()
        elif late_s < slots[-1][1]:
            slots[-1] = now_s, late_s

    def fault(self, rate_hz: float) -> str | None:
        if self.share is None:
            return None
        return (
            f"the input gives {float(f'{self.share * rate_hz:.3g}'):,.0f} Hz, not {rate_hz:,.0f}; "
            "check input.rate_hz, channels and format"
        )

    def _judge(self) -> None:
        slots = self._slots
        if len(slots) <= _FEWEST_SLOTS:
            return
        losses = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(slots)]
        if (span_s := slots[-1][0] - slots[0][0]) > _LEAST_WINDOW_S:
            # The whole span is the more exact, unless there was a loss or a backlog in it.
            overall, usual = (slots[-1][1] - slots[0][1]) / span_s, median(losses)
            is_wrong = min(abs(overall), abs(usual)) > _WRONG and overall * usual > 0
            loss = overall if abs(overall - usual) < _WRONG else usual
            self.share = 1 - loss if is_wrong else None
        latest = sorted(losses[-_LATEST_SLOTS:])
        self.falls_behind = latest[len(latest) // 4] > _PLAINLY_SLOW or (self.share or 1) < 1
