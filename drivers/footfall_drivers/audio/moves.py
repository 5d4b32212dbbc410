"""Notices PulseAudio moving our stream to another source. ALSA's plugin cannot forbid that."""

import os
import re
import shutil
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

_PIPED: dict[str, Any] = {
    "stdout": subprocess.PIPE,
    "stderr": subprocess.DEVNULL,
    "text": True,
    "errors": "replace",
    "env": os.environ | {"LC_ALL": "C"},
}


def watch_for_moves(on_move: Callable[[], None]) -> None:
    """Call it once the stream has started. It does nothing unless that goes through PulseAudio."""
    if shutil.which("pactl") and _is_pulse_client():
        threading.Thread(target=_watch, args=[on_move], daemon=True).start()


def _is_pulse_client() -> bool:
    """Listing the devices loads the library, but only a stream keeps its thread running."""
    return any(
        name.read_text().strip() == "threaded-ml" for name in Path("/proc/self/task").glob("*/comm")
    )


def _watch(on_move: Callable[[], None]) -> None:
    with subprocess.Popen(["pactl", "subscribe"], **_PIPED) as events:
        assert events.stdout is not None
        if (first := _own_source()) is None:
            events.kill()
            return
        for line in events.stdout:
            if "source-output" in line and _own_source() not in (first, None):
                on_move()


def _own_source() -> str | None:
    listing = subprocess.run(["pactl", "list", "source-outputs"], check=False, **_PIPED).stdout
    for stream in listing.split("Source Output #"):
        found = re.search(r"^\s*Source: (\d+)", stream, re.MULTILINE)
        if found and f'application.process.id = "{os.getpid()}"' in stream:
            return found[1]
    return None
