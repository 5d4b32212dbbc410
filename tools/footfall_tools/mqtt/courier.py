"""Takes commands to the daemon on a thread of its own, so that a slow daemon holds nothing up."""

import queue
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from footfall.service.control import send_command
from footfall.service.logs import Throttle
from footfall_drivers.errors import FootfallError

_MOST_WAITING = 256  # twice what 64 zones can have to say at once
_FRESH_EVENT_S = 2.0  # the daemon times an event on arrival, so a later one would mislead it
_FRESH_PRESS_S = 10.0  # by then, the room may no longer be as the owner saw it


@dataclass(frozen=True, slots=True)
class Errand:
    command: str
    zone: str
    fields: dict[str, object] = field(default_factory=dict)

    def after(self, waited_s: float) -> "Errand | None":
        """What is still worth saying."""
        if self.command in ("clear", "here") and waited_s > _FRESH_PRESS_S:
            return None
        if self.command == "sense" and waited_s > _FRESH_EVENT_S:
            return Errand(self.command, self.zone, self.fields | {"changed": False})
        return self


class Courier:
    def __init__(self, site_path: Path) -> None:
        self._site_path, self._throttle = site_path, Throttle()
        self._waiting: queue.Queue[tuple[float, Errand]] = queue.Queue(_MOST_WAITING)
        self._has_lost = threading.Event()
        threading.Thread(target=self._work, name="courier", daemon=True).start()

    def send(self, errand: Errand) -> None:
        try:
            self._waiting.put_nowait((time.monotonic(), errand))
        except queue.Full:
            self._lose(errand, "too many commands are waiting for it")

    def take_loss(self) -> bool:
        """Whether the daemon has missed something. Not until there is room to say it again."""
        if not (self._has_lost.is_set() and self._waiting.empty()):
            return False
        self._has_lost.clear()
        return True

    def _work(self) -> None:
        while True:
            sent_s, errand = self._waiting.get()
            if (due := errand.after(time.monotonic() - sent_s)) is None:
                self._lose(errand, "it was too slow")
                continue
            try:
                send_command(self._site_path, due.command, due.zone, **due.fields)
            except (FootfallError, OSError) as error:
                self._lose(errand, str(error))

    def _lose(self, errand: Errand, cause: str) -> None:
        self._has_lost.set()
        facts = {"command": errand.command, "zone": errand.zone, "cause": cause}
        self._throttle.say(errand.command, "error", "cannot tell the daemon", **facts)
