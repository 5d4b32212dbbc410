"""Hears a few stamps or knocks at one spot, among the steps that lead there."""

from collections.abc import Iterator

import numpy as np

from footfall.arrays import Floats
from footfall.config import Site
from footfall.detect.detector import Detector
from footfall.detect.impact import Impact
from footfall.locate.survey import Survey
from footfall.pipeline import select_channels
from footfall_drivers.block import Block

_SAME_SPOT = 0.25  # RMS difference of two arrival patterns, each of unit RMS


class SeriesListener:
    def __init__(self, site: Site, blocks: Iterator[Block]) -> None:
        self._site, self._blocks = site, blocks
        self._detector = Detector(len(site.sensors), with_features=True)
        self._heard: list[Impact] = []
        self._previous_spot: Floats | None = None
        self._t = 0.0
        self.ended = False

    def wait(self, count: int, patience_s: float) -> list[Impact] | None:
        """`count` impacts in a row from one new spot, or None if they do not come in time."""
        deadline_s = self._t + patience_s
        series: list[tuple[Impact, Floats]] = []
        while self._t < deadline_s:
            if not self._heard:
                if (block := next(self._blocks, None)) is None:
                    self.ended = True
                    return None
                self._t = block.end_s
                self._heard = self._detector.push(select_channels(block, self._site.channels))
                continue
            impact = self._heard.pop(0).without_delays(self._site.delays_s)
            pattern = _pattern(impact)
            if self._previous_spot is not None and _alike(pattern, self._previous_spot):
                continue
            series.append((impact, pattern))
            while not _alike(series[0][1], pattern):
                series.pop(0)
            if len(series) == count:
                self._previous_spot = pattern
                return [impact for impact, _ in series]
        return None


def _pattern(impact: Impact) -> Floats:
    values = Survey.of([impact], np.zeros((1, 2))).pooled().values[0, 0]
    pattern: Floats = (values - values.mean()) / (values.std() + 1e-12)
    return pattern


def _alike(a: Floats, b: Floats) -> bool:
    return bool(np.sqrt(np.square(a - b).mean()) < _SAME_SPOT)
