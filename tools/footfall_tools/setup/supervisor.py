"""Runs the daemon, or the bridge, for as long as a site is being set up."""

import json
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from footfall.stored.files import edited_ns
from footfall_drivers.child import Child

_POLL_S = 0.2
_STOP_S = 3.0  # to save its map and its people
Tell = Callable[[str, str, str], None]


def footfall_command(name: str, site_path: Path) -> list[str]:
    return [sys.executable, "-P", "-m", "footfall_tools", name, "--config", str(site_path)]


class Supervisor(threading.Thread):
    """One that fails is tried again when the site file is saved."""

    def __init__(
        self, name: str, site_path: Path, settings: Callable[[], object], tell: Tell
    ) -> None:
        """It runs while there are `settings`, and afresh when they change."""
        super().__init__(name=name, daemon=True)
        self._site_path, self._settings, self._tell = site_path, settings, tell
        self._stopping = threading.Event()

    def __enter__(self) -> None:
        self.start()

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self.join(2 * _STOP_S)

    def run(self) -> None:
        failed_on = None
        self._tell(self.name, "off", "")
        while not self._stopping.wait(_POLL_S):
            if (settings := self._settings()) and edited_ns(self._site_path) != failed_on:
                has_failed = self._run_once(settings)
                failed_on = edited_ns(self._site_path) if has_failed else None

    def _run_once(self, settings: object) -> bool:
        """Returns whether it ended by itself."""
        self._tell(self.name, "starting", "")
        child, latest = Child(footfall_command(self.name, self._site_path)), ""
        try:
            while not self._stopping.is_set() and self._settings() == settings:
                output, said = child.read(_POLL_S)
                for line in said.decode(errors="replace").splitlines():
                    print(f"{self.name}: {(latest := _in_words(line))}", file=sys.stderr)
                    self._tell(self.name, "running", latest)
                if output is None:
                    self._tell(self.name, "failed", _in_words(child.last_words()[1]) or latest)
                    return True
            child.ask_to_stop(_STOP_S)
            self._tell(self.name, "off", "")
            return False
        finally:
            child.kill()


def _in_words(line: str) -> str:
    try:
        entry = json.loads(line)
        return ": ".join(str(entry[key]) for key in ("event", "detail", "cause") if entry.get(key))
    except (ValueError, AttributeError):
        return line.removeprefix("footfall: ")
