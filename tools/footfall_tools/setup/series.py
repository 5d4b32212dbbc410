"""Hears a few stamps or knocks at one spot, among the steps that lead there."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from footfall.arrays import Floats
from footfall.config import Site
from footfall.detect.detector import Detector, Second
from footfall.detect.impact import Impact
from footfall.detect.noise import SURE_RISE_DB
from footfall.detect.rejection import Reason, Rejected
from footfall.detect.waiting import Verdict
from footfall.home import Home
from footfall.locate.survey import Survey
from footfall.pipeline import select_channels
from footfall_drivers.block import Block
from footfall_drivers.limits import MIN_SENSORS

_SAME_SPOT = 0.25  # RMS difference of two arrival patterns, each of unit RMS
_ONE_KNOCK_S = 0.3  # what follows within this is its bounce


@dataclass(frozen=True, slots=True)
class Knock:
    verdict: Verdict
    sensor: int
    """The one that heard it first; or if it was turned down, most."""
    pattern: Floats | None

    def is_beside(self, other: "Knock") -> bool:
        if self.pattern is None or other.pattern is None:
            return self.sensor == other.sensor
        return bool(np.sqrt(np.square(self.pattern - other.pattern).mean()) < _SAME_SPOT)


class SeriesListener:
    def __init__(self, site: Site, blocks: Iterator[Block], *, for_tapping: bool = False) -> None:
        """When `for_tapping`, one sensor's hearing is enough, and a knock that is turned down
        still counts in its series, so that the next sensor's are not taken for it.
        """
        self._site, self._blocks, self._for_tapping = site, blocks, for_tapping
        agreeing, rooms = (1, None) if for_tapping else (None, Home(site).sensor_rooms)
        self._detector = Detector(
            len(site.sensors), with_features=True, agreeing=agreeing, rooms=rooms
        )
        self._heard: deque[Verdict] = deque()
        self._previous_spot: Knock | None = None
        self._t, self._knocked_t = 0.0, -np.inf
        self.ended = False
        self.impacts: list[Impact] = []
        """All that were heard."""
        self.turned_down: list[Rejected] = []
        """During the last wait."""

    def wait(self, count: int, patience_s: float) -> list[Knock] | None:
        """`count` knocks in a row at one new spot, or None if they do not come in time."""
        deadline_s, self.turned_down = self._t + patience_s, []
        series: list[Knock] = []
        while (verdict := self._next(deadline_s)) is not None:
            knock = self._as_knock(verdict)
            if knock is None or (self._previous_spot and knock.is_beside(self._previous_spot)):
                continue
            series.append(knock)
            while not series[0].is_beside(knock):
                series.pop(0)
            if len(series) == count:
                self._previous_spot = knock
                return series
        return None

    def walk(self) -> Iterator[Impact]:
        """Each impact, until the input ends."""
        while (verdict := self._next(np.inf)) is not None:
            if isinstance(verdict, Impact):
                yield self._note(verdict)

    def _note(self, impact: Impact) -> Impact:
        self.impacts.append(impact.measured().without_delays(self._site.delays_s))
        return self.impacts[-1]

    def _next(self, deadline_s: float) -> Verdict | None:
        while not self._heard and not self.ended and self._t < deadline_s:
            if (block := next(self._blocks, None)) is None:
                self._heard.extend(self._detector.flush())
                self.ended = True
            else:
                self._t = block.end_s
                items = self._detector.push(select_channels(block, self._site.channels))
                self._heard.extend(item for item in items if not isinstance(item, Second))
        return self._heard.popleft() if self._heard else None

    def _as_knock(self, verdict: Verdict) -> Knock | None:
        if isinstance(verdict, Impact):
            impact, self._knocked_t = self._note(verdict), verdict.t
            return Knock(impact, int(np.nanargmin(impact.arrivals_s)), _pattern(impact))
        is_echo = verdict.reason == Reason.TOE or verdict.t - self._knocked_t < _ONE_KNOCK_S
        if is_echo or verdict.rise_db < SURE_RISE_DB:
            return None
        self._knocked_t = verdict.t
        self.turned_down.append(verdict)
        return Knock(verdict, verdict.sensor, None) if self._for_tapping else None


def _pattern(impact: Impact) -> Floats | None:
    if np.isfinite(impact.arrivals_s).sum() < MIN_SENSORS:
        return None
    values = Survey.of([impact], np.zeros((1, 2))).pooled().values[0, 0]
    pattern: Floats = (values - values.mean()) / (values.std() + 1e-12)
    return pattern
