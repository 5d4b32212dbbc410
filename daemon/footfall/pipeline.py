"""The core: blocks in, messages out. Live input and replay run this same code."""

from dataclasses import replace
from math import ceil

import numpy as np

from footfall.detect.detector import Detector, Second
from footfall.detect.impact import Impact
from footfall.gait.walks import measure
from footfall.locate.guide import Guide
from footfall.locate.locator import Locator, as_event
from footfall.locate.miswiring import MISFIT
from footfall.messages import Message, Status, Step, Walk
from footfall.people.person import STILL
from footfall.people.tracker import Tracker
from footfall.people.zones import Zones
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall.track.makers.screen import Screen
from footfall_drivers.block import Block
from footfall_drivers.limits import MIN_SENSORS


class Pipeline:
    def __init__(
        self, site: Site, locator: Locator | None = None, *, fits_maps: bool = True
    ) -> None:
        """Without `fits_maps`, the caller takes the mapper's jobs and runs them aside."""
        self._fits_maps = fits_maps
        self.site = site
        self.tracker = Tracker(site)
        self._zones = Zones(site)
        self._locator = locator or Locator(site)
        self._screen = Screen(_detector_for(site))
        self._rate_hz: float | None = None
        self._samples = self._gaps = 0

    def configure(self, site: Site, locator: Locator) -> None:
        """Adopt new settings, keeping the people, and what was learnt where it still holds."""
        if _hearing(site) != _hearing(self.site):
            self._screen = Screen(_detector_for(site))
        locator.inherit(self._locator)
        self.site, self._locator, self._zones = site, locator, Zones(site)
        self.tracker.configure(site)

    @property
    def guide(self) -> Guide | None:
        return self._locator.guide

    @property
    def zone_names(self) -> list[str]:
        return self._zones.names

    @property
    def is_deciding(self) -> bool:
        return self._screen.detector.is_deciding

    def process(self, block: Block) -> list[Message]:
        messages: list[Message] = []
        if block.samples.shape[1] < self.site.channels_needed:
            return messages  # left over from the input before a reload
        self._rate_hz = block.rate_hz
        self._gaps += block.gap_before
        before = self._samples - block.first_index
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
        return [*messages, *self._ended_walks(unfinished=True)]

    def interpret(self, impact: Impact) -> list[Message]:
        impact = impact.without_delays(self.site.delays_s)
        if self._screen.detector.health.usable.sum() < MIN_SENSORS:
            return [as_event(impact, "too_few_sensors")]
        step = self._locator.locate(impact)
        if not isinstance(step, Step):
            return [step]
        if self._fits_maps and self.guide:
            self.guide.mapper.fit_if_due(self.guide.plan)
        track_id, tracks = self.tracker.add(step, impact.tread, impact.hints)
        zones = self._zones.update(self.tracker.people, step.t)
        return [replace(step, track=track_id), *tracks, *zones, *self._ended_walks()]

    def report(self, t: float) -> list[Message]:
        """The state of everything, repeated each second for late subscribers."""
        tracks = self.tracker.advance(t)
        changed, people = {track.id for track in tracks}, self.tracker.people
        tracks += [p.report(t) for p in people if p.state == STILL and p.id not in changed]
        zones = self._zones.update(people, t, repeat=True)
        return [*tracks, *zones, *self._ended_walks(), self._status(t)]

    def clear(self, t: float, zone: str | None, track: int | None = None) -> list[Message]:
        """Nobody is in that zone, or in any. With a `track`, only that person is not."""
        anywhere = zone in (None, self._zones.whole)
        tracks = self.tracker.remove(
            t, lambda person: (anywhere or zone in person.zones) and track in (None, person.id)
        )
        return [*tracks, *self._zones.update(self.tracker.people, t)]

    def _ended_walks(self, *, unfinished: bool = False) -> list[Walk]:
        """None while the steps do not fit the site file, as their speeds would be nonsense."""
        bouts = self.tracker.bouts.take(unfinished=unfinished)
        if not bouts or (self.guide and self.guide.misfit):
            return []
        return [walk for bout in bouts for walk in measure(bout, self.guide)]

    def _status(self, t: float) -> Status:
        health = self._screen.detector.health
        sensors = [
            {"channel": channel, "health": state}
            for channel, state in zip(self.site.channels, health.states, strict=True)
        ]
        detail = ", ".join(
            f"channel {s['channel']} is {s['health']}" for s in sensors if s["health"] != "ok"
        )
        if cause := self.guide and self.guide.misfit:
            detail = f"{MISFIT}: {cause}" + f"; {detail}" * bool(detail)
        state = "degraded" if detail else "running"
        if health.usable.sum() < MIN_SENSORS:
            state, detail = "too_few_sensors", f"fewer than three good sensors: {detail}"
        return Status(
            t=t,
            state=state,
            detail=detail,
            observing=state != "too_few_sensors" and not cause,
            rate=self._rate_hz,
            sensors=sensors,
            zones=self._zones.names,
            samples=self._samples,
            gaps=self._gaps,
            map=self.guide.summary() if self.guide else None,
            people=[
                {
                    "id": person.id,
                    "zones": [self._zones.whole, *sorted(person.zones)],
                    "walked": round(person.walked_t, 3),
                    "hold": self.tracker.hold_s(person),
                }
                for person in self.tracker.people
            ],
        )


def select_channels(block: Block, channels: list[int]) -> Block:
    if channels == list(range(block.samples.shape[1])):
        return block
    return replace(block, samples=np.take(block.samples, channels, axis=1))


def _hearing(site: Site) -> object:
    """All that the detector depends on."""
    return site.sensors, site.locate.method, Home(site).sensor_rooms.tolist()


def _detector_for(site: Site) -> Detector:
    fused = site.locate.method == "fused"
    return Detector(len(site.sensors), with_features=fused, rooms=Home(site).sensor_rooms)
