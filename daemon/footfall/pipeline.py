"""The core: blocks in, messages out. It hands each stage's values to the next, and no more.

Live input and replay run this same code. docs/architecture.md draws it.
"""

from dataclasses import replace
from math import ceil

import numpy as np

from footfall.detect.detector import Detector, Second
from footfall.detect.impact import Impact
from footfall.gait.gait import Gait
from footfall.learn.learner import forgotten, learn, learn_early
from footfall.learn.refit import refit_if_due
from footfall.learn.wiring_watch import WiringWatch
from footfall.locate.floor import FloorModel
from footfall.locate.locator import Fix, locate
from footfall.locate.uncertainty import published_radius_m
from footfall.messages import Event, Message, Status, Step, Walk
from footfall.presence.presence import Changes, Presence
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall.status import status_at
from footfall.stored.calibration import floor_of
from footfall.track.bouts import FOR_LEARNING, Bouts
from footfall.track.makers.classifier import Classifier
from footfall.track.makers.maker import Maker
from footfall.track.makers.screen import Screen
from footfall.track.tracker import Tracker
from footfall.track.tracklet import Tracklet
from footfall_drivers.block import Block
from footfall_drivers.limits import MIN_SENSORS


class Pipeline:
    def __init__(
        self, site: Site, floor: FloorModel | None = None, *, fits_maps: bool = True
    ) -> None:
        """Without `fits_maps`, the caller fits the map aside, and hands back the next `floor`."""
        self.site, self.floor, self._fits_maps = site, floor or floor_of(site), fits_maps
        self.classifier, self.presence = Classifier(site), Presence(site)
        self._tracker, self._training_bouts, self.gait = Tracker(site), Bouts(*FOR_LEARNING), Gait()
        self._screen, self._wiring_watch = screen_for(site), WiringWatch()
        self._rate_hz: float | None = None
        self._samples = self._gaps = 0
        self._input_t = self._listened_t = (
            0.0  # up to which samples came, and presence has been given
        )

    def configure(self, site: Site, floor: FloorModel) -> None:
        """Adopt new settings, keeping the people, and what was learnt where it still holds."""
        if _detector_settings(site) != _detector_settings(self.site):
            self._screen = screen_for(site)
        if floor.layout.identity != self.floor.layout.identity:
            self.floor, self._wiring_watch = floor, WiringWatch()
        if site.sensors != self.site.sensors:  # fingerprints and levels no longer compare
            self.classifier, self.presence.scene.priors.tread_db = Classifier(site), None
        self.site = site
        for stage in (self.classifier, self._tracker, self.presence):
            stage.configure(site)

    def forget(self) -> None:
        """All that was learnt of the map since the calibration, and any complaint about it."""
        self.floor, self._wiring_watch = forgotten(self.floor), WiringWatch()

    @property
    def is_deciding(self) -> bool:
        return self._screen.detector.is_deciding

    def process(self, block: Block) -> list[Message]:
        messages: list[Message] = []
        if block.samples.shape[1] < self.site.channels_needed:
            return messages  # left over from the input before a reload
        self._rate_hz = block.rate_hz
        self._gaps += block.gap_before
        self.miss_until(block.first_index / block.rate_hz)
        self._input_t, before = block.end_s, self._samples - block.first_index
        for item in self._screen.push(select_channels(block, self.site.channels)):
            if isinstance(item, Impact):
                messages += self.interpret(item)
            elif isinstance(item, Second):
                self._samples = before + ceil(item.t * block.rate_hz)
                messages += self.report(item.t)
        self._samples = before + block.end_index
        return messages

    def flush(self) -> list[Message]:
        impacts = [item for item in self._screen.detector.flush() if isinstance(item, Impact)]
        messages = [message for impact in impacts for message in self.interpret(impact)]
        self._follow(self.presence.t, self._tracker.finish())
        return [*messages, *self._finished_walks()]

    def miss_until(self, t: float) -> None:
        """No samples came until then."""
        if t > self._input_t:
            self.presence.listen(t - self._input_t, None)
            self._input_t = self._listened_t = t

    def interpret(self, impact: Impact) -> list[Message]:
        impact = impact.without_delays(self.site.delays_s)
        if self._screen.detector.health.usable.sum() < MIN_SENSORS:
            return [as_event(impact, "too_few_sensors")]
        if (fix := locate(impact, self.floor)) is None:
            return [as_event(impact, "too_few_picks")]
        sound = self.classifier.classify(impact, fix, self.presence.scene.priors.tread_db)
        changes = self._start_afresh(fix.t) if self._tracker.has_run_back(fix.t) else []
        self.presence.scene.add_sound(sound)
        if sound.tests_wiring:
            self.floor = self._wiring_watch.check(self.floor, fix)
        if sound.reason:
            return [as_event(impact, sound.reason), *changes]
        if sound.maker is Maker.HEEL:
            self.floor = learn_early(self.floor, fix)
        ended = self._tracker.advance(fix.t)
        key = self._tracker.add(sound)
        changes += self._follow(fix.t, ended)
        step = self._step(impact, fix, self.presence.likeliest_maker(key))
        return [step, *changes, *self._finished_walks()]

    def advance(self, t: float, *, repeat: bool = False) -> list[Message]:
        """What the silence until then changes. With `repeat`, also what it does not."""
        if t > self._listened_t:
            self.presence.listen(t - self._listened_t, self._deaf_rooms())
            self._listened_t = t
        changes = self._follow(t, self._tracker.advance(t))
        repeats = self.presence.repeat(t, changes) if repeat else []
        return [*changes, *repeats, *self._finished_walks()]

    def report(self, t: float) -> list[Message]:
        """The state of everything, repeated each second for late subscribers."""
        return [*self.advance(t, repeat=True), self._status(t)]

    def clear(self, t: float, zone: str | None, track: int | None = None) -> tuple[int, Changes]:
        """As `Presence.clear`. A walk under way is cut, or it would bring its walker back."""
        self.presence.scene.check_area(zone)
        changes = self._follow(t, self._tracker.finish())
        count, cleared = self.presence.clear(t, zone, track)
        return count, changes + cleared

    def _follow(self, t: float, ended: list[Tracklet]) -> Changes:
        under_way = self._tracker.under_way
        changes = self.presence.follow(t, ended, under_way)
        if ended or under_way:
            self._training_bouts.follow(ended, under_way, self.presence.walkers)
            self.gait.follow(ended, under_way, self.presence)
        return changes

    def _start_afresh(self, t: float) -> Changes:
        """The clock has run back, as between two runs in one table. Nobody is followed across."""
        self._follow(self.presence.t, self._tracker.finish())
        return self.presence.start_afresh(t)

    def _deaf_rooms(self) -> list[str | None] | None:
        """Those whose sensors have mostly failed. None if no step can be located at all."""
        health, names = self._screen.detector.health, self.presence.scene.zones.rooms
        if (usable := health.usable).all():
            return []
        return None if usable.sum() < MIN_SENSORS else [names[each] for each in health.deaf_rooms]

    def _finished_walks(self) -> list[Walk]:
        """Learn from them, and then measure them."""
        thumps_t = self.classifier.machines.first_thumps_t
        for bout in self._training_bouts.take(thumps_t):
            self.floor = learn(self.floor, [heel.fix for heel in bout.heels])
        if self._fits_maps:
            self.floor = refit_if_due(self.floor)
        return self.gait.take(thumps_t, self.floor, self.presence.scene.zones)

    def _step(self, impact: Impact, fix: Fix, track_id: int) -> Step:
        return Step(
            t=fix.t,
            x=fix.position_m[0],
            y=fix.position_m[1],
            radius=published_radius_m(
                fix.radius_m, self.floor, is_on_plate=fix.on_plate is not None
            ),
            method=self.floor.layout.method,
            region=fix.region,
            hamming=fix.hamming,
            arrivals=_listed(impact),
            track=track_id,
        )

    def _status(self, t: float) -> Status:
        status = status_at(t, self._screen.detector.health, self.floor, self.presence)
        return replace(status, rate=self._rate_hz, samples=self._samples, gaps=self._gaps)


def as_event(impact: Impact, reason: str) -> Event:
    return Event(t=round(impact.t, 7), reason=reason, arrivals=_listed(impact))


def _listed(impact: Impact) -> list[float | None]:
    return [None if t != t else round(t, 7) for t in impact.arrivals_s.tolist()]


def select_channels(block: Block, channels: list[int]) -> Block:
    if channels == list(range(block.samples.shape[1])):
        return block
    return replace(block, samples=np.take(block.samples, channels, axis=1))


def _detector_settings(site: Site) -> object:
    return site.sensors, site.locate.method, Home(site).sensor_rooms.tolist()


def screen_for(site: Site) -> Screen:
    fused = site.locate.method == "fused"
    return Screen(Detector(len(site.sensors), with_features=fused, rooms=Home(site).sensor_rooms))
