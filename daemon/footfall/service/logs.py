"""Logging to standard error: readable on a terminal, JSON otherwise."""

import sys
import time
from typing import Any

import structlog

log = structlog.get_logger()
_FIRST_QUIET_S, _LONGEST_QUIET_S = 10.0, 3600.0


def configure_logging() -> None:
    renderer: Any = structlog.processors.JSONRenderer()
    if sys.stderr.isatty():
        renderer = structlog.dev.ConsoleRenderer()
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            renderer,
        ],
        logger_factory=lambda *_: structlog.WriteLogger(sys.stderr),
    )


class Throttle:
    """Keeps a fault that lasts, or comes and goes, from flooding the log.

    Each line under a key doubles the quiet time before the next.
    """

    def __init__(self) -> None:
        self._keys: dict[str, tuple[float, float, int]] = {}  # last line, quiet time, held back

    def say(self, key: str, level: str, text: str, **fields: object) -> None:
        now_s = time.monotonic()
        last_s, quiet_s, held = self._keys.get(key, (-float("inf"), 0.0, 0))
        if now_s - last_s < quiet_s:
            self._keys[key] = (last_s, quiet_s, held + 1)
            return
        fresh = now_s - last_s > 2 * _LONGEST_QUIET_S
        quiet_s = _FIRST_QUIET_S if fresh else min(2 * quiet_s, _LONGEST_QUIET_S)
        self._keys[key] = (now_s, quiet_s, 0)
        getattr(log, level)(text, **fields, **({"unlogged": held} if held else {}))
