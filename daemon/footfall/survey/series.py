"""Hears a few stamps or knocks at one spot, among the steps that lead there."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from footfall.arrays import Floats
from footfall.detect.detector import Detector, Second
from footfall.detect.impact import Impact
from footfall.detect.noise import SURE_RISE_DB
from footfall.detect.rejection import EXPLANATIONS, Reason, Rejected
from footfall.detect.waiting import Verdict
from footfall.locate.coherence import coherences, unwhitened
from footfall.locate.evidence import gather, pooled_times
from footfall.pipeline import select_channels
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall.track.makers.screen import Screen
from footfall_drivers.block import Block
from footfall_drivers.limits import MIN_SENSORS

STAMPS, KNOCKS = 5, 3
PATIENCE_S = 45.0  # to walk to the next spot, and begin again once or twice
_SAME_SPOT = 0.25  # RMS difference of two arrival patterns, each of unit RMS
_SAME_FINGERPRINT = 0.9  # a hand's breadth apart
_ONE_KNOCK_S = 0.3  # what follows within this is its bounce


@dataclass(frozen=True, slots=True)
class _Knock:
    verdict: Verdict
    sensor: int
    """The one that heard it first; or if it was turned down, most."""
    pattern: Floats | None

    def is_beside(self, other: "_Knock") -> bool:
        # In the middle, all sensors hear at once, and the pattern is only their noise.
        own, others = (getattr(each.verdict, "fingerprint", None) for each in (self, other))
        if own and others and coherences(unwhitened(own), unwhitened(others)) > _SAME_FINGERPRINT:
            return True
        if self.pattern is None or other.pattern is None:
            return self.sensor == other.sensor
        return bool(np.sqrt(np.square(self.pattern - other.pattern).mean()) < _SAME_SPOT)


class Series:
    """Give `add` what `hear` returns. Blows on the spot of the series before are passed over."""

    def __init__(self, site: Site, *, for_tapping: bool = False) -> None:
        """When `for_tapping`, one sensor's hearing is enough, and a knock that is turned down
        still counts in its series, so that the next sensor's are not taken for it.
        """
        self._site, self._for_tapping = site, for_tapping
        self.wanted = KNOCKS if for_tapping else STAMPS
        agreeing, rooms = (1, None) if for_tapping else (None, Home(site).sensor_rooms)
        self._screen = Screen(
            Detector(len(site.sensors), with_features=True, agreeing=agreeing, rooms=rooms)
        )
        self._knocks: list[_Knock] = []
        self._turned_down: Counter[Reason] = Counter()
        self._previous_spot: _Knock | None = None
        self._knocked_t, self._scattered = -np.inf, 0

    def hear(self, block: Block | None) -> list[Verdict]:
        """None is the end of the input."""
        if block is None:
            items: list[Verdict | Second] = [*self._screen.detector.flush()]
        else:
            items = [*self._screen.push(select_channels(block, self._site.channels))]
        return [
            item.measured().without_delays(self._site.delays_s)
            if isinstance(item, Impact)
            else item
            for item in items
            if not isinstance(item, Second)
        ]

    def begin(self) -> None:
        self._knocks, self._turned_down, self._scattered = [], Counter(), 0

    def add(self, verdict: Verdict) -> None:
        if self.is_complete or (knock := self._as_knock(verdict)) is None:
            return
        if self._previous_spot and knock.is_beside(self._previous_spot):
            return
        self._knocks.append(knock)
        while not self._knocks[0].is_beside(knock):
            self._knocks.pop(0)
            self._scattered += 1
        if self.is_complete:
            self._previous_spot = knock

    @property
    def count(self) -> int:
        """In a row at one spot."""
        return len(self._knocks)

    @property
    def is_complete(self) -> bool:
        return self.count == self.wanted

    @property
    def stamps(self) -> list[Impact]:
        """Of a complete series, but for the first, which may be the step that arrived there."""
        verdicts = [knock.verdict for knock in self._knocks[1:] if self.is_complete]
        return [verdict for verdict in verdicts if isinstance(verdict, Impact)]

    @property
    def first_channel(self) -> int | None:
        """The one that most often heard a complete series first."""
        sound = (k for k in self._knocks if self.is_complete and isinstance(k.verdict, Impact))
        firsts = Counter(self._site.channels[knock.sensor] for knock in sound)
        return max(firsts, key=firsts.__getitem__, default=None)

    @property
    def turned_down(self) -> str:
        """In words; empty if nothing was."""
        causes = [
            f"Heard {count}, turned down as {why}: {EXPLANATIONS[why]}."
            for why, count in self._turned_down.most_common()
        ]
        if self._scattered >= self.wanted and not self.is_complete:
            causes.append(f"Heard {self._scattered} more, but never {self.wanted} on one spot.")
        return " ".join(causes)

    def _as_knock(self, verdict: Verdict) -> _Knock | None:
        if not isinstance(verdict, Rejected):
            if np.isnan(verdict.arrivals_s).all():  # far too faint for a stamp
                return None
            self._knocked_t = verdict.t
            return _Knock(verdict, int(np.nanargmin(verdict.arrivals_s)), _pattern(verdict))
        is_echo = verdict.reason == Reason.TOE or verdict.t - self._knocked_t < _ONE_KNOCK_S
        if is_echo or verdict.rise_db < SURE_RISE_DB:
            return None
        self._knocked_t = verdict.t
        self._turned_down[verdict.reason] += 1
        return _Knock(verdict, verdict.sensor, None) if self._for_tapping else None


def _pattern(impact: Impact) -> Floats | None:
    if np.isfinite(impact.arrivals_s).sum() < MIN_SENSORS:
        return None
    values = pooled_times([gather(impact)])[0][0]
    pattern: Floats = (values - values.mean()) / (values.std() + 1e-12)
    return pattern
