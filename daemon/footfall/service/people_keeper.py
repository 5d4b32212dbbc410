"""Keeps the people in the room while the daemon is down."""

import time
from pathlib import Path

from footfall.pipeline import Pipeline
from footfall.presence.person import WALKING
from footfall.service.disk import Disk
from footfall.service.state_file import load_state, save_state
from footfall.stored.people import SavedState

_SAVE_EVERY_S = 30.0  # while people only walk on; arriving, stopping and leaving save at once
_SAVE_SIGNS_S = 600.0  # while they only fidget, or other sounds teach the habits; an SD card wears
_RETRY_S = 5.0


class PeopleKeeper:
    def __init__(self, pipeline: Pipeline, disk: Disk, path: Path | None) -> None:
        self.path = path
        self._pipeline, self._disk = pipeline, disk
        self._saved: object = []
        self._tried_s = time.monotonic()
        self._news_t = 0.0
        self._asked = self._written = 0  # saves; the disk's thread counts the second
        if (state := load_state(path)) is not None:
            state.restore(pipeline, time.time())

    def tend(self, origin_unix_s: float) -> None:
        people, waited_s = self._pipeline.presence.people, time.monotonic() - self._tried_s
        if (
            self._summary() != self._saved
            or (waited_s > _RETRY_S and self._written != self._asked)
            or (waited_s > _SAVE_EVERY_S and any(person.state == WALKING for person in people))
            or (waited_s > _SAVE_SIGNS_S and self._pipeline.presence.news_t != self._news_t)
        ):
            self.save(origin_unix_s)

    def save(self, origin_unix_s: float) -> None:
        self._saved, self._tried_s = self._summary(), time.monotonic()
        self._news_t = self._pipeline.presence.news_t
        if (path := self.path) is None:
            return
        state, self._asked = SavedState.of(self._pipeline, origin_unix_s), self._asked + 1
        number = self._asked

        def write() -> None:
            save_state(path, state)
            self._written = number

        self._disk.submit(write)

    def _summary(self) -> object:
        people, zones = self._pipeline.presence.people, self._pipeline.presence.occupancy.zones
        occupied = [(zone.name, zone.count) for zone in zones.values() if zone.count]
        machines = [id(view) for view in self._pipeline.classifier.machines.lasting]
        return [*((p.id, p.state, p.zones) for p in people), *occupied, *machines]
