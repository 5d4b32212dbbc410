"""The thread that runs the core on what the ring holds."""

import queue
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from footfall.config import Site
from footfall.locate.locator import Locator
from footfall.messages import Event, Message, Status, Step, Track
from footfall.people.state import SavedState
from footfall.pipeline import Pipeline
from footfall.service.capture import Capture
from footfall.service.disk import Disk
from footfall.service.event_store import EventStore
from footfall.service.map_keeper import MapKeeper
from footfall.service.state_file import load_state, save_state, state_path
from footfall.service.threads import WatchedThread
from footfall_drivers.block import Block

_OUTBOX_BATCHES = 1000
_POLL_S = 0.1
_IDLE_BATCH_S = 0.055  # a heel cannot be judged sooner than this, so waking less delays nothing
_IDLE_REPORT_S = 1.0
_SAVE_EVERY_S = 30.0  # while people only walk on; arriving, stopping and leaving save at once


class Worker(WatchedThread):
    def __init__(
        self, site: Site, site_path: Path, capture: Capture, disk: Disk, maps: MapKeeper
    ) -> None:
        super().__init__("worker")
        self.outbox: queue.Queue[list[Message]] = queue.Queue(_OUTBOX_BATCHES)
        self._site_path, self._capture, self._disk = site_path, capture, disk
        self._pipeline, self._maps = Pipeline(site, fits_maps=False), maps
        self._changes: queue.SimpleQueue[tuple[Site, Locator]] = queue.SimpleQueue()
        self._use(site)
        self._drops, self._t = 0, 0.0
        self._latency_s: float | None = None
        self._reported_s = self._saved_s = time.monotonic()
        self._saved: list[tuple[int, str, set[str]]] = []
        if (state := load_state(self._state_path)) is not None:
            state.restore(self._pipeline.tracker, time.time())

    def configure(self, site: Site, locator: Locator) -> None:
        self._changes.put((site, locator))

    def _use(self, site: Site) -> None:
        self._state_path = state_path(site, self._site_path)
        self._maps.use(site, self._pipeline.guide)
        folder, max_bytes = site.record.events_dir, site.record.max_mb * 1e6
        self._store = None if folder is None else EventStore(folder, max_bytes, self._disk)

    def work(self) -> None:
        capture = self._capture
        while not self.stopping.is_set():
            if not self._changes.empty():
                self._pipeline.configure(*self._changes.get())
                self._use(self._pipeline.site)
            ended = not capture.is_alive()
            batch_s = 0 if self._pipeline.is_deciding else _IDLE_BATCH_S
            block = capture.ring.read(0 if ended else _POLL_S, batch_s)
            self.progress_s = now_s = time.monotonic()
            if block is not None:
                self._process(block)
            elif ended:
                self._send(self._pipeline.flush())
                break
            self._maps.tend()
            if now_s - self._reported_s > _IDLE_REPORT_S and (
                capture.problem or not capture.flowing
            ):
                self._send(self._pipeline.report(max(self._t, capture.timeline.elapsed_s(now_s))))
        if self._store is not None:
            self._store.flush()
        self._save()
        self._maps.save()

    def _process(self, block: Block) -> None:
        messages = self._pipeline.process(block)
        self._t = block.end_s
        self._latency_s = max(0.0, self._capture.timeline.elapsed_s(time.monotonic()) - self._t)
        if self._store is not None:
            self._store.add(block)
        self._send(messages)

    def _origin_unix_s(self) -> float:
        """Worked out afresh each time, so that a stepped wall clock takes effect at once."""
        return time.time() - self._capture.timeline.elapsed_s(time.monotonic())

    def _send(self, messages: list[Message]) -> None:
        if not messages:
            return
        origin_unix_s, stamped = self._origin_unix_s(), []
        for message in messages:
            if isinstance(message, Status):
                message, self._reported_s = self._with_live_facts(message), time.monotonic()
            elif self._store is not None and isinstance(message, Step | Event):
                self._store.mark(message.t, origin_unix_s + message.t)
            stamped.append(replace(message, time=origin_unix_s + message.t))
        try:
            self.outbox.put_nowait(stamped)
        except queue.Full:
            self._drops += len(stamped)
        people = [(p.id, p.state, p.zones) for p in self._pipeline.tracker.people]
        moving = any(isinstance(m, Track) and m.speed for m in messages)
        if people != self._saved or (moving and time.monotonic() - self._saved_s > _SAVE_EVERY_S):
            self._saved = people
            self._save()

    def _with_live_facts(self, status: Status) -> Status:
        capture = self._capture
        drops = self._drops + self._disk.drops
        status = replace(status, overruns=capture.ring.overruns, drops=drops)
        if capture.problem is not None:
            return replace(status, state="no_input", detail=capture.problem)
        if self._latency_s is None:
            return replace(status, state="starting", detail="opening the input")
        if capture.slow_pace is not None:
            detail = f"the input gives {capture.slow_pace:.0%} of its rate; check input.rate_hz"
            status = replace(status, state="degraded", detail=detail)
        return replace(status, latency=round(self._latency_s, 4))

    def _save(self) -> None:
        if self._state_path is not None:
            self._saved_s = time.monotonic()
            state = SavedState.of(self._pipeline.tracker, self._origin_unix_s())
            self._disk.submit(partial(save_state, self._state_path, state))
