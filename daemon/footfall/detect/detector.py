"""Blocks in, one impact per footstep out."""

from collections import deque

import numpy as np

from footfall.arrays import Floats
from footfall.detect import features, gait, screening
from footfall.detect.conditioning import HIGH, Conditioner
from footfall.detect.health import Health, find_clipping
from footfall.detect.impact import Impact
from footfall.detect.picker import SEARCH_AFTER_S, SEARCH_BEFORE_S, pick
from footfall.detect.trigger import FRAME_S, SURE, Trigger, quorum
from footfall_drivers.block import Block

_ARM_S = 0.10
_REARM_S = 0.16  # long enough for the toe of a heel that fell in the gap
_HOLD_FRAMES = 10
_RETRY_FRAMES = 3
_LEAD_S = 0.004


class Detector:
    """The result does not depend on how the samples are cut into blocks."""

    def __init__(
        self, channels: int, *, with_features: bool = False, after_gap: bool = False
    ) -> None:
        self.health = Health(channels)
        self._with_features = with_features
        self._arm_s = _REARM_S if after_gap else _ARM_S
        self._stretch: _Stretch | None = None

    def push(self, block: Block) -> list[Impact]:
        if not len(block.samples):
            return []
        if self._stretch is None or not self._stretch.continues_with(block):
            self._stretch = _Stretch(block, self._arm_s, self.health, self._with_features)
            self._arm_s = _REARM_S
        return self._stretch.push(block.samples)

    @property
    def is_deciding(self) -> bool:
        """Whether an impact may be waiting for the next samples."""
        return self._stretch is not None and self._stretch.is_deciding

    def flush(self) -> list[Impact]:
        """At the end of the input: impacts still waiting to be told from a machine."""
        return [] if self._stretch is None else self._stretch.flush()

    def check_health(self, t: float) -> None:
        if self._stretch is not None:
            self._stretch.check_health(t)


class _Stretch:
    """Input with no gap in it. Nothing here can reach back before its first sample."""

    def __init__(self, first: Block, arm_s: float, health: Health, with_features: bool) -> None:
        self._source = Conditioner(first.samples.shape[1], first.rate_hz)
        self._trigger = Trigger(self._source)
        self._first_index, self._input_rate_hz = first.first_index, first.rate_hz
        self._origin_s = first.start_s - self._source.delay_s
        self._health, self._with_features = health, with_features
        self._armed_frame = self._cursor = self._source.count(arm_s) // self._trigger.hop
        picker_frames = self._source.count(SEARCH_AFTER_S) // self._trigger.hop + 1
        self._wait_frames = max(picker_frames, screening.EARLY_FRAMES)
        self._candidates: deque[int] = deque()
        self._heel: gait.Heel | None = None
        self._waiting: deque[tuple[Impact, int | None]] = deque()

    @property
    def is_deciding(self) -> bool:
        return bool(self._waiting or (self._candidates and self._candidates[-1] >= self._cursor))

    def continues_with(self, block: Block) -> bool:
        return (
            not block.gap_before
            and block.rate_hz == self._input_rate_hz
            and block.first_index == self._first_index + self._source.raw.end
        )

    def push(self, samples: Floats) -> list[Impact]:
        self._source.push(samples)
        self._candidates.extend(self._trigger.update().tolist())
        if self._heel is None and self._trigger.end >= self._armed_frame:
            self._heel = self._unseen_heel()
        while self._candidates and self._candidates[0] + self._wait_frames < self._trigger.end:
            frame = self._candidates.popleft()
            if frame >= self._cursor:
                self._cursor = frame + self._examine(frame)
        return self._release()

    def flush(self) -> list[Impact]:
        impacts = [impact for impact, _ in self._waiting]
        self._waiting.clear()
        return impacts

    def check_health(self, t: float) -> None:
        stop, end = self._trigger.end, self._source.wide.end
        if stop * FRAME_S < 0.5:
            return
        start = max(0, stop - round(1 / FRAME_S))
        energy = sum(history.span(start, stop)[:, ::3] for history in self._trigger.energy)
        quiet = np.sort(energy)[:, np.shape(energy)[1] // 3]
        self._health.check(t, np.sqrt(quiet), self._raw(end - self._source.count(0.1), end))

    def _unseen_heel(self) -> gait.Heel:
        """Whatever came while unarmed casts a shadow too, or its toe would pass for a step."""
        energy = self._trigger.energy[HIGH].span(0, self._armed_frame).max(1) / 3 + 1e-150
        t = self._time(self._armed_frame * self._trigger.hop) - 0.02
        return gait.Heel(t, energy, None, np.ones(len(energy), bool))

    def _raw(self, start: int, stop: int) -> Floats:
        """Unfiltered samples, thinned to the work rate."""
        factor = self._source.factor
        return self._source.raw.span(start * factor, stop * factor)[:, ::factor].copy()

    def _time(self, index: float) -> float:
        return self._origin_s + index / self._source.rate_hz

    def _examine(self, frame: int) -> int:
        """Queue an impact if the frame begins one. Returns how many frames to pass over."""
        source, heel = self._source, self._heel
        assert heel is not None
        index = (frame + 1) * self._trigger.hop
        t = self._time(index)
        grades = self._trigger.grades.span(frame, frame + 6)[0].tolist()
        sure = grades[0] == SURE
        if not sure and SURE in grades:
            return int(grades.index(SURE))
        shadowed = t - heel.t < gait.SHADOW_S
        crowded = heel.picks is not None and t - heel.t < gait.TOE_S
        if crowded and not sure:
            return 1
        energy = gait.added_energy(self._trigger, frame)
        if shadowed and gait.is_too_soft(heel, t, energy):
            return _RETRY_FRAMES
        if not sure and not screening.stands_out(source, index):
            return _RETRY_FRAMES
        picks = pick(source, index, crowded=crowded)
        stop = index + source.count(SEARCH_AFTER_S)
        raw = self._raw(index - source.count(SEARCH_BEFORE_S), stop)
        unmasked = ~screening.is_rounding(raw)
        if crowded:
            unmasked &= gait.clear_of_toe(heel, energy)
        picks.index[~unmasked] = np.nan
        heard = np.isfinite(picks.index)
        if heard.sum() < quorum(source.channels) or screening.is_click(source, index, heard):
            return _RETRY_FRAMES
        if shadowed and gait.is_same_place(heel, t, picks.index, energy):
            return _RETRY_FRAMES
        certain = screening.dies_at_once(self._trigger, frame)
        if not (certain and sure) and screening.follows_silence(self._trigger, frame):
            return _RETRY_FRAMES

        clipped = find_clipping(raw)
        usable = self._health.hear(t, picks.snr, clipped) & unmasked
        arrivals = np.where(usable, picks.index, np.nan)
        if np.isnan(arrivals).all():
            return _RETRY_FRAMES
        measured = None
        if self._with_features:
            begin = int(np.nanmin(arrivals)) - source.count(_LEAD_S)
            measured = features.measure(source, min(begin, stop - source.count(features.WINDOW_S)))
            measured.values[:, ~usable] = np.nan
        clear = heard & usable & ~clipped
        self._heel = gait.Heel(t, energy, picks.index, clear if clear.any() else heard)
        impact = Impact(self._origin_s + arrivals / source.rate_hz, clipped, measured)
        self._waiting.append((impact, None if certain else frame))
        return _HOLD_FRAMES

    def _release(self) -> list[Impact]:
        released = []
        while self._waiting:
            impact, frame = self._waiting[0]
            if frame is not None and frame + screening.LATE_FRAMES > self._trigger.end:
                break
            self._waiting.popleft()
            if frame is None or screening.dies_away(self._trigger, frame):
                released.append(impact)
        return released
