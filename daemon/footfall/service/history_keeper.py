"""Gathers the history's rows for the disk's thread, and holds them while it cannot write."""

import sqlite3
import time
from functools import partial
from math import inf
from pathlib import Path

from footfall.history import database, shifts
from footfall.history.clock_epoch import MOST_ROWS, ClockEpoch
from footfall.history.ledger import Ledger
from footfall.history.retention import oldest_kept_s
from footfall.history.rows import Row
from footfall.locate.floor import FloorModel
from footfall.messages import Message
from footfall.service.clock import Step, WallClock
from footfall.service.disk import Disk
from footfall.service.history_file import HistoryFile
from footfall.service.setup_watch import SetupWatch
from footfall.service.state_paths import users_files
from footfall.site.settings import Site

_WHAT = "the history"
_SOON_S, _AT_LEAST_S = 5.0, 60.0  # between writes, with news and without; an SD card wears
_PRUNE_EVERY_S, _DAY_S = 3600.0, 86_400.0


def history_path(site: Site, site_path: Path) -> Path | None:
    if site.history.keep_days is None:
        return None
    if site.history.file is None and site.input.driver == "replay":
        return None  # what a recording holds did not happen today
    return users_files(site, site_path)["history.file"]


class HistoryKeeper:
    """`_write` runs on the disk's thread. All else is called by the worker."""

    def __init__(self, site_path: Path, disk: Disk, clock: WallClock) -> None:
        self._site_path, self._disk, self._clock = site_path, disk, clock
        self._site: Site | None = None
        self._file: HistoryFile | None = None
        self._ledger, self._setups = Ledger(), SetupWatch()
        self._epoch, self._closed = ClockEpoch(), list[ClockEpoch]()
        self._asked_s = self._pruned_s = -inf
        self.drops = 0

    @property
    def loss(self) -> str | None:
        return self._file.loss if self._file else None

    def use(self, site: Site, floor: FloorModel) -> None:
        """At the start and after each reload."""
        path, old = history_path(site, self._site_path), self._file
        if old and path is None:
            self._disk.cancel(_WHAT)
            self._disk.submit(_WHAT, self._job(old))
            self._ledger, self._epoch, self._closed = Ledger(), ClockEpoch(), []
        if old and old.path == path:
            old.loss = None
        else:
            self._file = HistoryFile(path, may_rename=site.history.file is None) if path else None
        self._site, self._asked_s, self._pruned_s = site, -inf, -inf
        self.watch(floor)

    def watch(self, floor: FloorModel) -> None:
        """Whenever the floor model may have changed."""
        if self._site and self._file:
            self._setups.look(self._site, floor, self._now_s)

    def note_forgetting(self, floor: FloorModel) -> None:
        """With the model that is left."""
        if self._site and self._file:
            self._keep([shifts.forgetting(self._now_s)])
            self._setups.look(self._site, floor, self._now_s, follows_forget=True)

    def note_step(self, step: Step) -> None:
        if step.corrects and self._epoch.may_move:
            self._epoch.late_s += step.seconds
        else:
            self._keep(self._ledger.unfinished)
            self._closed = [each for each in (*self._closed, self._epoch) if each.waiting]
            self._ledger, self._epoch = Ledger(), ClockEpoch()
        self.save()

    def note(self, messages: list[Message]) -> None:
        if self._file is None:
            return
        for message in messages:
            assert message.time is not None
            self._keep(self._ledger.note(message, message.time - self._epoch.late_s))
        if self._clock.is_proven:
            self._epoch.may_move = False
        has_news = self._epoch.waiting or self._setups.has_news
        if time.monotonic() - self._asked_s > (_SOON_S if has_news else _AT_LEAST_S):
            self.save()

    def save(self) -> None:
        if self._file is not None:
            self._asked_s = time.monotonic()
            self._disk.keep(_WHAT, self._job(self._file))

    @property
    def _now_s(self) -> float:
        return round(self._clock.unix_s - self._epoch.late_s, 3)

    def _keep(self, rows: list[Row]) -> None:
        if sum(len(each.waiting) for each in (*self._closed, self._epoch)) < MOST_ROWS:
            self._epoch.waiting += rows
        else:
            self.drops += len(rows)

    def _job(self, file: HistoryFile) -> partial[None]:
        keep_s = ((self._site and self._site.history.keep_days) or inf) * _DAY_S
        epochs = [*self._closed, self._epoch]
        return partial(file.write, partial(self._write, epochs, self._ledger.unfinished, keep_s))

    def _write(
        self,
        epochs: list[ClockEpoch],
        unfinished: list[Row],
        keep_s: float,
        history: sqlite3.Connection,
    ) -> None:
        *closed, epoch = epochs
        for each in closed:
            each.write(history, [], [])
        epoch.write(history, unfinished, notes := self._setups.notes)
        self._setups.written(notes)
        if time.monotonic() - self._pruned_s > _PRUNE_EVERY_S:
            database.prune(history, oldest_kept_s(history, self._clock.unix_s, keep_s))
            self._pruned_s = time.monotonic()
