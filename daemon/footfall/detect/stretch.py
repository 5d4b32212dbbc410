"""Takes each onset of an unbroken stretch of input through the decisions, in order."""

from collections import deque

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect import electrical, fading, features, gait, noise, prints
from footfall.detect.burst import Burst
from footfall.detect.earshot import in_earshot
from footfall.detect.gait import Sound
from footfall.detect.health import Health, find_clipping
from footfall.detect.hearing import LEAD_S, Hearing
from footfall.detect.impact import Impact
from footfall.detect.picker import SEARCH_AFTER_S, SEARCH_BEFORE_S, Picks, pick
from footfall.detect.rejection import Reason
from footfall.detect.tread import Treads
from footfall.detect.trigger import Onset, rise_db
from footfall.detect.waiting import Verdict, Waiting
from footfall_drivers.block import Block

_PICKED_S = (-SEARCH_BEFORE_S, SEARCH_AFTER_S)
_OPENING_S = 0.3  # by then, an impact at the very start has died away enough to show
_HEALTH_AFTER_S = 0.5  # the noise is not known sooner
_LATEST_S = (-0.06, 0.0)  # three cycles of hum


class Stretch:
    def __init__(
        self,
        first: Block,
        health: Health,
        with_features: bool,
        agreeing: int,
        earlier: "Stretch | None",
    ) -> None:
        self._hearing, self._health = Hearing(first, agreeing), health
        self._with_features, self._agreeing = with_features, agreeing
        self._rate_hz, self._next_index = first.rate_hz, first.first_index
        self._start_s = first.start_s
        energy = self._hearing.energy
        self._wait_frames = energy.frames(SEARCH_AFTER_S) + 1
        self._onsets: deque[Onset] = deque()
        self._waiting = Waiting(energy)
        self._treads = Treads()
        self._heels: dict[int, Sound] = {}
        """The last that each room has heard."""
        self._tap: Sound | None = None
        self._after_tap: Sound | None = None
        self._heels_before_gap: dict[int, Sound] = earlier._heels if earlier else {}
        self._opening: Floats | None = None

    @property
    def is_deciding(self) -> bool:
        return bool(self._onsets) or self._waiting.is_holding or self._hearing.trigger.is_rising

    def continues_with(self, block: Block) -> bool:
        follows = (block.rate_hz, block.first_index) == (self._rate_hz, self._next_index)
        return follows and not block.gap_before

    def hear(self, samples: Floats) -> None:
        self._next_index += len(samples)
        self._onsets.extend(self._hearing.push(samples))

    def decide_until(self, input_index: int) -> list[Verdict]:
        """All that the samples before that one settle."""
        end = self._hearing.frames_before(input_index)
        if not self._heels and end >= self._hearing.ready_frame:
            self._open()
        while self._onsets and self._onsets[0].frame + self._wait_frames <= end:
            onset = self._onsets.popleft()
            self._advance(onset.frame + self._wait_frames)
            self._examine(onset)
        self._advance(end)
        return self._waiting.release()

    def flush(self) -> list[Verdict]:
        self._judge_opening(self._hearing.energy.end)
        hearing, end = self._hearing, self._hearing.energy.end
        for onset in [*self._onsets, *hearing.trigger.flush()]:
            burst = Burst.at(hearing.energy, onset.frame, end)
            sound = Sound(hearing.frame_time(onset.frame), onset.rise_db, burst, None)
            self._reject(sound, Reason.CUT_OFF)
        self._onsets.clear()
        return self._waiting.flush()

    def check_health(self, t: float, input_index: int) -> None:
        if t - self._start_s >= _HEALTH_AFTER_S:
            hearing, end = self._hearing, self._hearing.frames_before(input_index)
            level = np.sqrt(hearing.energy.quiet(hearing.first_frame, end))
            self._health.check(t, level, hearing.thinned(end - 1, _LATEST_S))

    def _examine(self, onset: Onset) -> None:
        hearing, frame, health = self._hearing, onset.frame, self._health
        burst = Burst.at(hearing.energy, frame, frame + self._wait_frames)
        wave = hearing.wide(frame, prints.WINDOW_S).copy()
        sound = Sound(hearing.frame_time(frame), onset.rise_db, burst, wave)
        self._treads.hear(sound)
        earshot = in_earshot(burst, health.rooms, health.usable)
        rooms = set(health.rooms[earshot].tolist())
        heel = max((self._heels[room] for room in rooms), key=lambda each: each.t)
        replaces = self._waiting.holds(heel) and gait.was_forerunner(heel, sound)
        follows_tap = heel is self._tap and gait.is_tap(sound, heel)  # a stick has no toe
        if not (replaces or follows_tap) and gait.is_same_foot(heel, sound, hearing.source.rate_hz):
            return self._reject(sound, Reason.TOE)
        if weakness := self._weakness(heel, sound, frame):
            return self._reject(sound, weakness)
        crowded = gait.is_crowded(heel, sound) and not replaces
        picks = pick(hearing.source, hearing.index(frame), earshot, crowded=crowded)
        raw = hearing.thinned(frame, _PICKED_S)
        heard = np.isfinite(picks.index) & ~noise.is_rounding(raw) & earshot
        if heard.sum() < self._agreeing:
            return self._reject(sound, Reason.TOO_FEW)
        clipped = find_clipping(raw)
        if self._is_electrical(frame, picks, heard, clipped):
            return self._reject(sound, Reason.ELECTRICAL)
        usable = health.hear(sound.t, picks.snr, clipped, earshot)
        if crowded:
            usable &= gait.clear_of_toe(heel, sound)
        if not (heard & usable).any():
            return self._reject(sound, Reason.TOO_FEW)
        if replaces:
            self._waiting.withdraw(heel, Reason.SCUFF)
        self._heels |= dict.fromkeys(rooms, sound)
        # A stick falls at every other step. At each, it would be a real heel's click and its sole.
        is_tap = heel is not self._after_tap and gait.is_tap(heel, sound)
        self._tap, self._after_tap = sound if is_tap else None, sound if follows_tap else None
        self._opening = None
        arrivals = np.where(heard & usable, picks.index, np.nan)
        impact = self._measure(frame, arrivals, usable, clipped, earshot)
        return self._waiting.watch(impact, sound, frame)

    def _reject(self, sound: Sound, reason: Reason) -> None:
        self._waiting.pass_on(sound.rejected(reason))

    def _weakness(self, heel: Sound, sound: Sound, frame: int) -> Reason | None:
        """A weak sound is a step only if it stands out in the band that carries a step's weight."""
        follows_heel = gait.is_crowded(heel, sound) and not self._waiting.holds(heel)
        expected = follows_heel or self._waiting.expects_step(frame)
        if gait.is_scuff(heel, sound):
            weakness = Reason.SCUFF
        elif noise.is_plain(sound.rise_db, sound.burst, expected=expected):
            return None
        elif sound.t - self._start_s < 2 * LEAD_S:  # it is part of its own past
            return Reason.TOO_EARLY
        else:
            weakness = Reason.FAINT
        if not expected and noise.is_in_swell(sound.rise_db, sound.burst):
            return weakness
        return (
            None if noise.stands_out(*self._hearing.low_band(frame, noise.WINDOW_S)) else weakness
        )

    def _is_electrical(self, frame: int, picks: Picks, heard: Flags, clipped: Flags) -> bool:
        hearing, rate_hz = self._hearing, self._hearing.source.rate_hz
        alike = electrical.is_one_waveform(picks.waves[heard], picks.snr[heard])
        if not (alike or electrical.are_together(picks.index[heard].tolist(), rate_hz)):
            return False
        wide = hearing.wide(frame, electrical.WINDOW_S)[heard]
        if alike:
            return not electrical.is_slow_swing(wide, rate_hz)
        return (
            (clipped.any() and electrical.is_one_clipped_waveform(wide, rate_hz))
            or electrical.leaves_no_ringing(wide, rate_hz)
            or electrical.is_instant(hearing.raw(frame, electrical.WINDOW_S)[heard], self._rate_hz)
        )

    def _measure(
        self,
        frame: int,
        arrivals: Floats,
        usable: Flags,
        clipped: Flags,
        earshot: Flags,
    ) -> Impact:
        hearing, window, mark = self._hearing, None, None
        if self._with_features:
            first = int(np.fmin.reduce(arrivals))
            last = hearing.index(frame) + hearing.source.count(SEARCH_AFTER_S)
            window = features.take_window(hearing.source, first, last, usable)
            mark = prints.take_print(hearing.source, first, last, self._health.usable, earshot)
        return Impact(
            np.asarray(hearing.time(arrivals)),
            clipped,
            rate_hz=self._rate_hz,
            mark=mark,
            window=window,
            earshot=None if earshot.all() else earshot,
            tread=self._treads.latest(usable)._replace(is_tap=self._tap is not None),
        )

    def _open(self) -> None:
        """A heel may have fallen just before the samples began, and its toe be yet to come."""
        hearing = self._hearing
        self._opening = level = hearing.energy.mean(hearing.first_frame, (0, LEAD_S))
        self._heels = {
            room: gait.unheard_heel(self._start_s, level, self._heels_before_gap.get(room))
            for room in self._health.rooms.tolist()
        }

    def _advance(self, end: int) -> None:
        opened = self._hearing.first_frame + self._hearing.energy.frames(_OPENING_S)
        if end >= opened:
            self._judge_opening(opened)
        self._waiting.look_until(end)

    def _judge_opening(self, end: int) -> None:
        """Say so if the samples begin in an impact, as then it has no onset to be found."""
        opening, self._opening = self._opening, None
        if opening is not None:
            later = self._hearing.energy.mean(end, (-fading.LOOKS_S[0], 0))
            fall_db = float(rise_db(opening, later))
            if fall_db >= noise.SURE_RISE_DB:
                burst = Burst.between(later, opening, later)
                self._reject(Sound(self._start_s, fall_db, burst, None), Reason.TOO_EARLY)
