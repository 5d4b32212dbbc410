"""Reads the daemon's stream once, and hands it to each open page."""

import json
import queue
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from footfall.client import Subscriber
from footfall.config import Site
from footfall.geometry import bisectors
from footfall.messages import Message, Status, Step
from footfall.site_file import load_site
from footfall_drivers.errors import ConfigError

_HEAT_CELLS_ACROSS = 16
_BACKLOG = 500


class Hub(threading.Thread):
    def __init__(self, site_path: Path, subscriber: Subscriber) -> None:
        super().__init__(name="hub", daemon=True)
        self.stopping = threading.Event()
        self._site_path, self._subscriber = site_path, subscriber
        self._edited_ns = site_path.stat().st_mtime_ns
        self._plan = _plan(load_site(site_path))
        self._heat: Counter[tuple[int, int]] = Counter()
        self._pages: set[queue.Queue[str]] = set()
        self._lock = threading.Lock()

    @contextmanager
    def page(self) -> Iterator[queue.Queue[str]]:
        """A queue of JSON texts that begins with the plan."""
        inbox: queue.Queue[str] = queue.Queue(_BACKLOG)
        with self._lock:
            inbox.put(self._opening())
            self._pages.add(inbox)
        try:
            yield inbox
        finally:
            with self._lock:
                self._pages.discard(inbox)

    def run(self) -> None:
        with self._subscriber:
            while not self.stopping.is_set():
                if (message := self._subscriber.receive(0.2)) is not None:
                    with self._lock:
                        self._pass_on(message)

    def _pass_on(self, message: Message) -> None:
        texts = [json.dumps(message.to_map(), default=str)]
        if isinstance(message, Step):
            cell_m = self._plan["cell"]
            self._heat[int(message.x // cell_m), int(message.y // cell_m)] += 1
        elif isinstance(message, Status) and self._replan():
            texts.insert(0, self._opening())
        for inbox in self._pages:
            with suppress(queue.Full):  # a page that has stopped reading
                for text in texts:
                    inbox.put_nowait(text)

    def _replan(self) -> bool:
        """Follow edits to the site file. A bad one keeps the old plan, as it does in the daemon."""
        with suppress(OSError, ConfigError):
            if (edited_ns := self._site_path.stat().st_mtime_ns) != self._edited_ns:
                self._edited_ns, old = edited_ns, self._plan
                self._plan = _plan(load_site(self._site_path))
                if self._plan["room"] != old["room"]:
                    self._heat.clear()
                return True
        return False

    def _opening(self) -> str:
        return json.dumps(self._plan | {"heat": [[*cell, n] for cell, n in self._heat.items()]})


def _plan(site: Site) -> dict[str, Any]:
    room = site.room.polygon
    return {
        "type": "plan",
        "name": site.name,
        "room": list(room.exterior.coords),
        "sensors": [sensor.model_dump() for sensor in site.sensors],
        "zones": [zone.model_dump() for zone in site.zones],
        "borders": bisectors(room, site.sensors_m),
        "cell": room.area**0.5 / _HEAT_CELLS_ACROSS,
    }
