"""The last walk's speed and the day's median, told seldom enough for Home Assistant's database."""

import secrets
from collections import Counter
from contextlib import suppress
from datetime import date
from math import inf
from statistics import median
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from footfall.messages import Walk

_LEAST_APART_S = 60.0
_MOST_CM_S, _MOST_WALKS = 1000, 30_000  # a day cannot hold more


class Tally(BaseModel):
    """A day's walks. The broker retains it, so that a restarted bridge carries on."""

    version: Annotated[int, Field(ge=1, le=1)] = 1
    bridge: str
    day: date
    last_m_s: Annotated[float, Field(ge=0, le=_MOST_CM_S / 100)] | None = None
    walks_by_cm_s: dict[
        Annotated[int, Field(ge=0, le=_MOST_CM_S)], Annotated[int, Field(ge=1, le=_MOST_WALKS)]
    ] = {}

    @property
    def median_m_s(self) -> float | None:
        speeds_cm_s = list(Counter(self.walks_by_cm_s).elements())
        return round(median(speeds_cm_s) / 100, 3) if speeds_cm_s else None


class Speeds:
    def __init__(self, today: date) -> None:
        self._tally = self._told = Tally(bridge=secrets.token_hex(4), day=today)
        self._told_s, self._has_resumed = -inf, False

    def add(self, walk: Walk, today: date) -> None:
        """Only those that the report counts too."""
        if not (walk.short or walk.overlaps):
            speed_cm_s = min(round(100 * walk.speed), _MOST_CM_S)
            self._join(today, {speed_cm_s: 1}, speed_cm_s / 100)

    def resume(self, payload: bytes, today: date) -> None:
        """From the tally of the bridge before this one."""
        with suppress(ValidationError):
            old = Tally.model_validate_json(payload)
            if old.bridge != self._tally.bridge and not self._has_resumed:
                last_m_s = self._tally.last_m_s or old.last_m_s
                self._join(today, old.walks_by_cm_s if old.day == today else {}, last_m_s)
                self._told, self._has_resumed = self._tally, True

    def due(self, now_s: float, today: date) -> Tally:
        """What should stand on the broker by now."""
        if self._tally.day != today:
            self._join(today, {}, self._tally.last_m_s)
        if self._told is not self._tally and now_s - self._told_s >= _LEAST_APART_S:
            self._told, self._told_s = self._tally, now_s
        return self._told

    def final(self) -> Tally:
        return self._tally

    def _join(self, today: date, walks: dict[int, int], last_m_s: float | None) -> None:
        earlier = self._tally.walks_by_cm_s if self._tally.day == today else {}
        walks = dict(Counter(earlier) + Counter(walks))
        changes = {"day": today, "last_m_s": last_m_s, "walks_by_cm_s": walks}
        self._tally = self._tally.model_copy(update=changes)
