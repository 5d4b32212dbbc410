"""Finds impacts that recur more evenly than anyone walks."""

from dataclasses import dataclass

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.detector import Detector, Second
from footfall.detect.impact import Impact
from footfall.detect.rejection import Reason, Rejected
from footfall.detect.waiting import Verdict
from footfall.pipeline import select_channels
from footfall.track.makers.screen import Screen
from footfall_drivers.block import Block

_ON_TIME_S = 0.0045  # onsets are known to a frame; a walker drifts further within a few steps
_SHORTEST_PERIOD_S = 0.04  # anything quicker is heard as steady noise
_NEIGHBOURS = 4  # other impacts may come between two ticks
_TRIED_PERIODS, _TRIED_PHASES = 6, 100
_MOST_STEPS = 600  # in the search for a period, to bound its time
_FEWEST, _FEWEST_ELECTRICAL = 12, 4  # a walker can keep time for a few steps; wiring does not walk
_LEAST_SHARE = 0.65  # of the ticks due from the first to the last
_LEAST_SHARE_ELECTRICAL = 0.35  # in a step's ringing, a glitch passes for its toe
_OVERTONES = np.arange(1, 9)[:, None]  # with these, stray times hardly pull the beat aside
_LEAST_SPAN = 0.4  # of the time listened, as steps may hide it for the rest


@dataclass(frozen=True, slots=True)
class Clockwork:
    period_s: float
    ticks: int
    is_electrical: bool

    def advice(self, rate_hz: float) -> str:
        every = f"every {self.period_s:.3f} s ({self.period_s * rate_hz:.0f} samples)"
        if self.is_electrical:
            return (
                f"A glitch in the wiring recurs {every}, {self.ticks} times. Look for a logger "
                "that pauses or draws current at each packet, or a radio or relay near the cables."
            )
        return (
            f"An impact recurs like clockwork {every}, {self.ticks} times. Look for a machine, a "
            "clock or a drip, or a logger that disturbs its inputs at each packet."
        )


class ClockworkWatch:
    def __init__(self, channels: list[int]) -> None:
        self._channels, self._verdicts = channels, list[Verdict]()
        self._screen = Screen(Detector(len(channels), agreeing=1))  # a glitch may be on one channel
        self._last: Block | None = None

    def overhear(self, block: Block) -> Block:
        items = self._screen.push(select_channels(block, self._channels))
        self._verdicts += [item for item in items if not isinstance(item, Second)]
        self._last = block
        return block

    @property
    def has_impact(self) -> bool:
        return any(isinstance(verdict, Impact) for verdict in self._verdicts)

    def advice(self) -> list[str]:
        found = self._last and find_clockwork(self._verdicts, self._last.end_s)
        return [found.advice(self._last.rate_hz)] if self._last and found else []


def find_clockwork(verdicts: list[Verdict], listened_s: float) -> Clockwork | None:
    rejected = [verdict for verdict in verdicts if isinstance(verdict, Rejected)]
    glitches_s = [item.t for item in rejected if item.reason == Reason.ELECTRICAL]
    ticks, period_s = _best_beat(glitches_s, listened_s, _LEAST_SHARE_ELECTRICAL)
    if ticks >= _FEWEST_ELECTRICAL:
        return Clockwork(period_s, ticks, is_electrical=True)
    # Apart, as an impact is timed by its first pick and the rest by their onsets.
    groups = [item.t for item in verdicts if isinstance(item, Impact)], [r.t for r in rejected]
    ticks, period_s = max(_best_beat(times_s, listened_s, _LEAST_SHARE) for times_s in groups)
    return Clockwork(period_s, ticks, is_electrical=False) if ticks >= _FEWEST else None


def _best_beat(times: list[float], listened_s: float, least_share: float) -> tuple[int, float]:
    """The most times that fall on one beat, and its period."""
    best, times_s = (0, 0.0), np.sort(times)
    for rough_s in _common_intervals_s(times_s):
        on_beat, period_s = _lock(times_s, rough_s)
        ticks_s = times_s[on_beat]
        span_s = float(np.ptp(ticks_s)) if len(ticks_s) else 0.0
        is_full = len(ticks_s) >= least_share * (span_s / period_s + 1)
        if is_full and span_s >= _LEAST_SPAN * listened_s:
            best = max(best, (len(ticks_s), period_s))
    return best


def _common_intervals_s(times_s: Floats) -> list[float]:
    apart_s = np.concatenate([times_s[n:] - times_s[:-n] for n in range(1, _NEIGHBOURS + 1)])
    apart_s = np.sort(apart_s[apart_s >= _SHORTEST_PERIOD_S])
    common: list[float] = []
    while len(apart_s) and len(common) < _TRIED_PERIODS:
        stops = apart_s.searchsorted(apart_s + 2 * _ON_TIME_S)
        start = int((stops - np.arange(len(stops))).argmax())
        common.append(float(apart_s[start : stops[start]].mean()))
        apart_s = np.delete(apart_s, slice(start, stops[start]))
    return common


def _lock(times_s: Floats, rough_s: float) -> tuple[Flags, float]:
    """Which times fall on the strongest beat of about that period, and its exact period."""
    beats = float(np.ptp(times_s)) / rough_s
    periods_s = rough_s + _ON_TIME_S * np.linspace(-1, 1, 2 * min(int(4 * beats), _MOST_STEPS) + 3)
    phasors = (np.exp(2j * np.pi * _OVERTONES * times_s / each).sum(1) for each in periods_s)
    period_s = periods_s[np.argmax([np.abs(sums).sum() for sums in phasors])]
    turns = times_s / period_s
    apart = np.abs((turns - turns[:: 1 + len(turns) // _TRIED_PHASES, None] + 0.5) % 1 - 0.5)
    phase = (apart < _ON_TIME_S / period_s).sum(1).argmax() * (1 + len(turns) // _TRIED_PHASES)
    turns -= turns[phase]
    on_beat = np.abs(turns - turns.round()) * period_s <= _ON_TIME_S
    if len(np.unique(turns[on_beat].round())) < 2:
        return on_beat, rough_s
    return on_beat, float(np.polyfit(turns[on_beat].round(), times_s[on_beat], 1)[0])
