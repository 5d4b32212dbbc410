"""Keeps the people in the room while the daemon is down."""

import time
from pathlib import Path

from footfall.pipeline import Pipeline
from footfall.service.disk import Disk
from footfall.service.state_file import load_state, save_state
from footfall.stored.people import SavedState
from footfall.track.person import WALKING

_SAVE_EVERY_S = 30.0  # while people only walk on; arriving, stopping and leaving save at once
_RETRY_S = 5.0


class PeopleKeeper:
    def __init__(self, pipeline: Pipeline, disk: Disk, path: Path | None) -> None:
        self.path = path
        self._pipeline, self._disk = pipeline, disk
        self._saved: object = []
        self._tried_s = time.monotonic()
        self._asked = self._written = 0  # saves; the disk's thread counts the second
        if (state := load_state(path)) is not None:
            state.restore(pipeline, time.time())

    def tend(self, origin_unix_s: float) -> None:
        people, waited_s = self._pipeline.tracker.people, time.monotonic() - self._tried_s
        if (
            self._summary() != self._saved
            or (waited_s > _RETRY_S and self._written != self._asked)
            or (waited_s > _SAVE_EVERY_S and any(person.state == WALKING for person in people))
        ):
            self.save(origin_unix_s)

    def save(self, origin_unix_s: float) -> None:
        self._saved, self._tried_s = self._summary(), time.monotonic()
        if (path := self.path) is None:
            return
        state, self._asked = SavedState.of(self._pipeline, origin_unix_s), self._asked + 1
        number = self._asked

        def write() -> None:
            save_state(path, state)
            self._written = number

        self._disk.submit(write)

    def _summary(self) -> object:
        people, zones = self._pipeline.tracker.people, self._pipeline.zones
        machines = [id(view) for view in self._pipeline.tracker.machines.lasting]
        return [(person.id, person.state, zones.of(person)) for person in people] + machines
