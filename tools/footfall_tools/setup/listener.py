"""Reads an input until a series of stamps or knocks is complete."""

from collections import deque
from collections.abc import Iterator
from math import inf

from footfall.detect.impact import Impact
from footfall.detect.waiting import Verdict
from footfall.survey.series import PATIENCE_S, Series
from footfall_drivers.block import Block


class Listener:
    def __init__(self, series: Series, blocks: Iterator[Block]) -> None:
        self._series, self._blocks, self._t = series, blocks, 0.0
        self._heard: deque[Verdict] = deque()
        self.ended = False
        self.impacts: list[Impact] = []
        """All that were heard."""

    def wait(self) -> bool:
        """For a series at a new spot. Returns whether it came in time."""
        series, deadline_s = self._series, self._t + PATIENCE_S
        series.begin()
        while not series.is_complete and (verdict := self._next(deadline_s)) is not None:
            series.add(verdict)
        return series.is_complete

    def walk(self) -> Iterator[Impact]:
        """Each impact, until the input ends."""
        while (verdict := self._next(inf)) is not None:
            if isinstance(verdict, Impact):
                yield verdict

    def _next(self, deadline_s: float) -> Verdict | None:
        while not self._heard and not self.ended and self._t < deadline_s:
            block = next(self._blocks, None)
            self.ended, self._t = block is None, block.end_s if block else self._t
            self._heard.extend(self._series.hear(block))
        verdict = self._heard.popleft() if self._heard else None
        if isinstance(verdict, Impact):
            self.impacts.append(verdict)
        return verdict
