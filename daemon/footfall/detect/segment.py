"""Finds the onsets of an unbroken segment of input, and examines each that it is asked to."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect import electrical, fading, noise
from footfall.detect.burst import Burst
from footfall.detect.earshot import in_earshot
from footfall.detect.features import take_window
from footfall.detect.fingerprint import take_fingerprint
from footfall.detect.front_end import LEAD_S, FrontEnd
from footfall.detect.health import Health, find_clipping
from footfall.detect.impact import Impact, Tread
from footfall.detect.onset import WINDOW_S, Context, Onset, Opening
from footfall.detect.picker import SEARCH_AFTER_S, SEARCH_BEFORE_S, Picks, pick
from footfall.detect.rejection import Reason
from footfall.detect.spectra import take_spectra
from footfall.detect.trigger import Peak, rise_db
from footfall.detect.waiting import Verdict, Waiting
from footfall_drivers.block import Block

_PICKED_S = (-SEARCH_BEFORE_S, SEARCH_AFTER_S)
_TRIGGER_LAG_S = 0.012  # behind the start of a heel that is too dull to be picked
_ONE_SENSORS_SNR = 15.0  # so loud a step would reach the others
_OPENING_S = 0.3  # by then, an impact at the very start has died away enough to show
_HEALTH_AFTER_S = 0.5  # the noise is not known sooner
_LATEST_S = (-0.06, 0.0)  # three cycles of hum


class Segment:
    def __init__(self, first: Block, health: Health, with_features: bool, agreeing: int) -> None:
        self._front, self._health = FrontEnd(first, agreeing), health
        self._with_features, self._agreeing = with_features, agreeing
        self._rate_hz, self._next_index = first.rate_hz, first.first_index
        self._start_s = first.start_s
        self._wait_frames = self._front.energy.frames(SEARCH_AFTER_S) + 1
        self._peaks: deque[Peak] = deque()
        self.waiting = Waiting(self._front.energy, self._front.whitener.energy)
        self._frame, self._earshot, self._room = 0, health.usable, 0  # of the latest onset
        self._has_opened = False
        self._opening: Floats | None = None

    @property
    def is_deciding(self) -> bool:
        return bool(self._peaks) or self.waiting.is_holding or self._front.trigger.is_rising

    def continues_with(self, block: Block) -> bool:
        follows = (block.rate_hz, block.first_index) == (self._rate_hz, self._next_index)
        return follows and not block.gap_before

    def append(self, samples: Floats) -> None:
        self._next_index += len(samples)
        self._peaks.extend(self._front.push(samples))

    def decide_until(self, input_index: int) -> Iterator[Opening | Onset | Verdict]:
        """All that the samples before that one settle."""
        front, end = self._front, self._front.frames_before(input_index)
        if not self._has_opened and end >= front.ready_frame:
            self._opening = front.energy.mean(front.first_frame, (0, LEAD_S))
            self._has_opened = True
            yield Opening(self._start_s, self._opening)
        while self._peaks and self._peaks[0].frame + self._wait_frames <= end:
            peak = self._peaks.popleft()
            self._advance(peak.frame + self._wait_frames)
            yield self._onset_at(peak)
        self._advance(end)
        yield from self.waiting.release()

    def flush(self) -> list[Verdict]:
        front, end = self._front, self._front.energy.end
        self._judge_opening(end)
        for peak in [*self._peaks, *front.trigger.flush()]:
            burst = Burst.at(front.energy, peak.frame, end)
            onset = Onset(front.frame_time(peak.frame), peak.rise_db, burst)
            self.waiting.reject(onset, Reason.CUT_OFF)
        self._peaks.clear()
        return self.waiting.flush()

    def check_health(self, t: float, input_index: int) -> None:
        if t - self._start_s >= _HEALTH_AFTER_S:
            front, end = self._front, self._front.frames_before(input_index)
            level = np.sqrt(front.energy.quiet(front.first_frame, end))
            self._health.check(level, front.thinned(end - 1, _LATEST_S))

    def _onset_at(self, peak: Peak) -> Onset:
        front, frame, health = self._front, peak.frame, self._health
        burst = Burst.at(front.energy, frame, frame + self._wait_frames)
        stands_out = noise.stands_out(peak, burst, expected=self.waiting.expects_step(frame))
        added, level = burst.added, burst.noise
        if stands_out and peak.rise_db < noise.SURE_RISE_DB:
            added, level = front.whitener.added(frame) * level[:1], level[:1]
        self._frame = frame
        self._earshot, self._room = in_earshot(added, level, health.rooms, health.usable)
        wave, rooms = front.wide(frame, WINDOW_S).copy(), health.rooms[self._earshot].tolist()
        t, rate_hz = front.frame_time(frame), front.source.rate_hz
        whitened_db = peak.whitened_db if stands_out else 0.0
        return Onset(t, peak.rise_db, burst, wave, rate_hz, frozenset(rooms), whitened_db)

    def examine(self, onset: Onset, context: Context) -> Reason | None:
        """Why the latest onset is no impact. If it may be one, it is watched until it fades."""
        front, frame, earshot = self._front, self._frame, self._earshot
        if weakness := self._weakness(onset, context):
            return weakness
        masker = None if context.replaces else context.masker
        picks = pick(front.source, front.index(frame), earshot, crowded=masker is not None)
        raw = front.thinned(frame, _PICKED_S)
        heard = np.isfinite(picks.index) & ~noise.is_rounding(raw) & earshot
        clipped = find_clipping(raw)
        rings_on = onset.stands_out and front.whitener.rings_on(frame)
        if heard.sum() < self._agreeing:
            heard[:] = False  # so few picks are more likely the noise's
            if not rings_on or picks.snr.max() > _ONE_SENSORS_SNR:
                return Reason.TOO_FEW
        elif self._is_electrical(picks, heard, clipped, rings_on):
            return Reason.ELECTRICAL
        usable = self._health.note_impact(onset.t, picks.snr, clipped, earshot)
        if masker:
            usable &= onset.burst.clear_of(masker.burst)
        if not usable.any() or (heard.any() and not (heard & usable).any()):
            return Reason.TOO_FEW
        if context.masker and context.replaces:
            self.waiting.withdraw(context.masker, Reason.SCUFF)
        self._opening = None
        arrivals = np.where(heard & usable, picks.index, np.nan)
        self.waiting.watch(
            self._measure(onset, arrivals, usable, clipped, context),
            onset,
            frame,
            is_light=context.is_light,
        )
        return None

    def _weakness(self, onset: Onset, context: Context) -> Reason | None:
        """A weak sound is a step only if it stands out in the band that carries a step's weight."""
        follows_impact = context.masker is not None and not self.waiting.holds(context.masker)
        expected = follows_impact or self.waiting.expects_step(self._frame)
        if not context.suspicion and noise.is_plain(onset.rise_db, onset.burst, expected=expected):
            return None
        if onset.stands_out:
            raw = self._front.raw(self._frame, electrical.WINDOW_S)
            return Reason.ELECTRICAL if electrical.has_click(raw, self._rate_hz) else None
        is_own_past = onset.t - self._start_s < 2 * LEAD_S
        return context.suspicion or (Reason.TOO_EARLY if is_own_past else Reason.FAINT)

    def _is_electrical(self, picks: Picks, heard: Flags, clipped: Flags, rings_on: bool) -> bool:
        front, frame, rate_hz = self._front, self._frame, self._front.source.rate_hz
        alike = electrical.is_one_waveform(picks.waves[heard], picks.snr[heard])
        if not (alike or electrical.are_together(picks.index[heard].tolist(), rate_hz)):
            return False
        wide = front.wide(frame, electrical.WINDOW_S)[heard]
        if alike:
            return not electrical.is_floors_answer(wide, rate_hz, is_lasting=rings_on)
        return (
            (clipped.any() and electrical.is_one_clipped_waveform(wide, rate_hz))
            or electrical.leaves_no_ringing(wide, rate_hz)
            or electrical.is_instant(front.raw(frame, electrical.WINDOW_S)[heard], self._rate_hz)
        )

    def _measure(
        self, onset: Onset, arrivals: Floats, usable: Flags, clipped: Flags, context: Context
    ) -> Impact:
        front, earshot, window, fingerprint, spectra = self._front, self._earshot, None, None, None
        is_timed = onset.rise_db >= noise.SURE_RISE_DB and np.isfinite(arrivals).any()
        begun = front.index(self._frame) - front.source.count(_TRIGGER_LAG_S)
        if self._with_features:
            first = int(np.fmin.reduce(arrivals)) if np.isfinite(arrivals).any() else begun
            last = front.index(self._frame) + front.source.count(SEARCH_AFTER_S)
            window = take_window(front.source, first, last, usable)
            fingerprint = take_fingerprint(front.source, first, last, self._health.usable, earshot)
            spectra = take_spectra(front.source, last, self._health.usable & ~clipped)
        levels_db = (10 * np.log10(onset.burst.added[:, usable]).mean(1)).tolist()
        return Impact(
            np.asarray(front.time(arrivals)),
            clipped,
            rate_hz=self._rate_hz,
            fingerprint=fingerprint,
            window=window,
            earshot=None if earshot.all() else earshot,
            room=self._room,
            tread=Tread(levels_db[0], levels_db[-1] - levels_db[0]),
            spectra=spectra,
            hints=context.hints,
            onset_s=np.nan if is_timed else float(front.time(begun)),
        )

    def _advance(self, end: int) -> None:
        opened = self._front.first_frame + self._front.energy.frames(_OPENING_S)
        if end >= opened:
            self._judge_opening(opened)
        self.waiting.look_until(end)

    def _judge_opening(self, end: int) -> None:
        """Say so if the samples begin in an impact, as then it has no onset to be found."""
        opening, self._opening = self._opening, None
        if opening is not None:
            later = self._front.energy.mean(end, (-fading.LOOKS_S[0], 0))
            fall_db = float(rise_db(opening, later))
            if fall_db >= noise.SURE_RISE_DB:
                burst = Burst.between(later, opening, later)
                self.waiting.reject(Onset(self._start_s, fall_db, burst), Reason.TOO_EARLY)
