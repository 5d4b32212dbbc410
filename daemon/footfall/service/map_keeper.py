"""Fits the map aside, so that no step waits for it, and keeps it while the daemon is down."""

import queue
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import footfall.map.fitting  # noqa: F401  (at the first fit, loading SciPy could stall capture)
from footfall.locate.guide import Guide
from footfall.map.atlas import Atlas
from footfall.map.mapper import Job, Mapper
from footfall.service.disk import Disk
from footfall.service.logs import log
from footfall.service.map_file import load_map, map_path, save_map
from footfall.service.threads import WatchedThread
from footfall.site.settings import Site
from footfall.stored.map import BadMapError, StoredMap, decode, encode

_POLL_S = 1.0
_SAVE_EVERY_S = 3600.0  # between fits; an SD card wears


class MapKeeper(WatchedThread):
    """`work` is its own thread's. All else is called by the worker, which owns the mapper."""

    def __init__(self, site_path: Path, disk: Disk) -> None:
        super().__init__("map")
        self._site_path, self._disk = site_path, disk
        self._jobs: queue.SimpleQueue[tuple[Mapper, Job]] = queue.SimpleQueue()
        self._fitted: queue.SimpleQueue[tuple[Mapper, Atlas | None]] = queue.SimpleQueue()
        self._kept: tuple[Site, Guide] | None = None
        self._path: Path | None = None
        self._saved_s, self._saved = time.monotonic(), (0, 0)

    def work(self) -> None:
        while not self.stopping.is_set():
            with suppress(queue.Empty):
                mapper, job = self._jobs.get(timeout=_POLL_S)
                self._fitted.put((mapper, job()))

    def use(self, site: Site, guide: Guide | None) -> None:
        """At the start and after each reload. A new guide takes up what was stored."""
        old, old_path = self._kept, self._path
        is_new = old is None or old[1] is not guide
        if is_new:
            self.save()
        self._kept = (site, guide) if guide and guide.learns else None
        self._path = map_path(site, self._site_path) if self._kept else None
        if guide and is_new and self._path is not None:
            # The file may be behind, as the disk's thread has yet to write it.
            stored = _carried_over(*old, site, guide) if old and old_path == self._path else None
            if (stored := stored or load_map(self._path, site, guide.origin)) is not None:
                guide.mapper = Mapper(stored.atlas, stored.unfitted)
            self._saved = _size(guide.mapper)

    def forget(self) -> bool:
        """Returns whether a map was being learnt."""
        if self._kept is not None:
            self._kept[1].forget()
            log.info("the map is forgotten; learning afresh")
            self.save(always=True)
        return self._kept is not None

    def tend(self) -> None:
        if self._kept is None:
            return
        guide = self._kept[1]
        while not self._fitted.empty():
            mapper, atlas = self._fitted.get()
            mapper.adopt(atlas)
            if mapper is guide.mapper and atlas is not None:
                log.info("the map is fitted", **guide.summary())
                self.save(always=True)
        if (job := guide.mapper.take_job(guide.plan)) is not None:
            self._jobs.put((guide.mapper, job))
        if time.monotonic() - self._saved_s > _SAVE_EVERY_S:
            self.save()

    def save(self, *, always: bool = False) -> None:
        self._saved_s = time.monotonic()
        if self._kept is None or self._path is None:
            return
        site, guide = self._kept
        if always or _size(guide.mapper) != self._saved:
            self._saved = _size(guide.mapper)
            self._disk.submit(partial(save_map, self._path, _stored(guide), site))


def _stored(guide: Guide) -> StoredMap:
    return StoredMap(guide.mapper.atlas, guide.mapper.unfitted, guide.origin)


def _carried_over(old_site: Site, old_guide: Guide, site: Site, guide: Guide) -> StoredMap | None:
    """None unless the sensors and the calibration are the same."""
    if old_guide.origin == guide.origin:
        with suppress(BadMapError):
            return decode(encode(_stored(old_guide), old_site), site)
    return None


def _size(mapper: Mapper) -> tuple[int, int]:
    return mapper.steps_learnt, mapper.unfitted_count
