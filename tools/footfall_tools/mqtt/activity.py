"""When someone was last heard, told seldom enough for Home Assistant's database."""

from contextlib import suppress
from datetime import UTC, datetime
from math import inf

_LEAST_APART_S = 60.0


class Activity:
    def __init__(self) -> None:
        self.latest: str | None = None
        """In ISO 8601, to the second."""
        self._told: str | None = None
        self._told_s = -inf

    def note(self, unix_s: float) -> None:
        self.latest = datetime.fromtimestamp(unix_s, UTC).isoformat(timespec="seconds")

    def resume(self, payload: bytes) -> None:
        """From what the broker retains of the bridge before this one."""
        with suppress(ValueError, OverflowError):
            when = datetime.fromisoformat(payload.decode())
            if self.latest is None and when.tzinfo is not None:
                self.note(when.timestamp())
                self._told = self.latest

    def due(self, now_s: float) -> str | None:
        """What should stand on the broker by now. The first step after a quiet minute is prompt."""
        if self._told != self.latest and now_s - self._told_s >= _LEAST_APART_S:
            self._told, self._told_s = self.latest, now_s
        return self._told
