"""The core: blocks in, messages out. Live input and replay run this same code."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, dist, floor

import numpy as np

from footfall.config import Site
from footfall.detect.detector import Detector
from footfall.detect.impact import Impact
from footfall.locate.locator import Locator, as_event
from footfall.messages import Message, Status, Step
from footfall.people.tracker import Tracker, report
from footfall.people.walker import STILL, place
from footfall.people.zones import Zones
from footfall_drivers.block import Block
from footfall_drivers.limits import MIN_SENSORS

_TOE_S, _TOE_M = 0.17, 0.75


def cut_at_seconds(block: Block) -> Iterator[tuple[Block, float | None]]:
    """Pieces of a block, each with the whole second that it ends on, if it does.

    Periodic work done there falls on the same samples at any block size.
    """
    start = block.first_index
    while start < block.end_index:
        second = floor(start / block.rate_hz) + 1
        second += ceil(second * block.rate_hz) <= start
        boundary = ceil(second * block.rate_hz)
        stop = min(boundary, block.end_index)
        samples = block.samples[start - block.first_index : stop - block.first_index]
        piece = Block(
            samples, start, block.rate_hz, block.gap_before and start == block.first_index
        )
        yield piece, float(second) if stop == boundary else None
        start = stop


class Pipeline:
    def __init__(self, site: Site, locator: Locator | None = None) -> None:
        self.site = site
        self.tracker = Tracker(site)
        self._zones = Zones(site)
        self._locator = locator or Locator(site)
        self._detector = _detector_for(site)
        self._last_step: Step | None = None
        self._rate_hz: float | None = None
        self._samples = self._gaps = 0

    def configure(self, site: Site, locator: Locator) -> None:
        """Adopt new settings, keeping the people, and what was learnt where it still holds."""
        if (site.sensors, site.locate.method) != (self.site.sensors, self.site.locate.method):
            self._detector = _detector_for(site, after_gap=True)
        locator.inherit(self._locator)
        self.site, self._locator, self._zones = site, locator, Zones(site)
        self.tracker.configure(site)

    @property
    def is_deciding(self) -> bool:
        return self._detector.is_deciding

    def process(self, block: Block) -> list[Message]:
        messages: list[Message] = []
        if block.samples.shape[1] < self.site.channels_needed:
            return messages  # left over from the input before a reload
        self._rate_hz = block.rate_hz
        self._gaps += block.gap_before
        for piece, second in cut_at_seconds(select_channels(block, self.site.channels)):
            self._samples += len(piece.samples)
            for impact in self._detector.push(piece):
                messages += self.interpret(impact)
            if second is not None:
                self._detector.check_health(second)
                messages += self.report(second)
        return messages

    def flush(self) -> list[Message]:
        return [message for impact in self._detector.flush() for message in self.interpret(impact)]

    def interpret(self, impact: Impact) -> list[Message]:
        impact = impact.without_delays(self.site.delays_s)
        if self._detector.health.usable.sum() < MIN_SENSORS:
            return [as_event(impact, "too_few_sensors")]
        step = self._locator.locate(impact)
        if not isinstance(step, Step):
            return [step]
        heel = self._last_step
        if heel and 0 < step.t - heel.t < _TOE_S and dist(place(step), place(heel)) < _TOE_M:
            return []
        self._last_step = step
        track_id, tracks = self.tracker.add(step)
        zones = self._zones.update(self.tracker.people, step.t)
        return [replace(step, track=track_id), *tracks, *zones]

    def report(self, t: float) -> list[Message]:
        """The state of everything, repeated each second for late subscribers."""
        tracks = self.tracker.advance(t)
        changed, people = {track.id for track in tracks}, self.tracker.people
        tracks += [report(p, t) for p in people if p.state == STILL and p.id not in changed]
        return [*tracks, *self._zones.update(people, t, repeat=True), self._status(t)]

    def _status(self, t: float) -> Status:
        health = self._detector.health
        sensors = [
            {"channel": channel, "health": state}
            for channel, state in zip(self.site.channels, health.states, strict=True)
        ]
        detail = ", ".join(
            f"channel {s['channel']} is {s['health']}" for s in sensors if s["health"] != "ok"
        )
        state = "degraded" if detail else "running"
        if health.usable.sum() < MIN_SENSORS:
            state, detail = "too_few_sensors", f"fewer than three good sensors: {detail}"
        return Status(
            t=t,
            state=state,
            detail=detail,
            rate=self._rate_hz,
            sensors=sensors,
            zones=self._zones.names,
            samples=self._samples,
            gaps=self._gaps,
        )


def select_channels(block: Block, channels: list[int]) -> Block:
    if channels == list(range(block.samples.shape[1])):
        return block
    return replace(block, samples=np.take(block.samples, channels, axis=1))


def _detector_for(site: Site, *, after_gap: bool = False) -> Detector:
    fused = site.locate.method == "fused"
    return Detector(len(site.sensors), with_features=fused, after_gap=after_gap)
