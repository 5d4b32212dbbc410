"""What the worker does for each command of the control socket."""

from collections.abc import Callable
from typing import Any

import numpy as np

from footfall.arrays import Point
from footfall.learn.backlog import known_spots_m, waiting_steps, with_spot
from footfall.messages import Message
from footfall.pipeline import Pipeline
from footfall.service.control import Request
from footfall.service.history_keeper import HistoryKeeper
from footfall.service.listening import Listening, learning_floor
from footfall.service.logs import log
from footfall.service.map_keeper import MapKeeper
from footfall_drivers.errors import UsageError

_MOST_PAYLOAD = 60  # characters, in a status


class Commands:
    def __init__(
        self,
        pipeline: Pipeline,
        maps: MapKeeper,
        history: HistoryKeeper,
        listening: Listening,
        send: Callable[[list[Message]], None],
    ) -> None:
        self._pipeline, self._maps, self._listening, self._send = pipeline, maps, listening, send
        self._history = history
        self._unread: dict[str, str] = {}

    def obey(self, request: Request, t: float) -> dict[str, Any]:
        try:
            return self._answer(request, t)
        except UsageError as error:
            return {"error": str(error)}

    def _answer(self, request: Request, t: float) -> dict[str, Any]:
        match request.command:
            case "clear":
                return {"cleared": self._clear(t, request.zone, request.track)}
            case "here":
                self._send([*self._pipeline.presence.someone_is_in(t, request.zone)])
                log.info("someone is here", zone=request.zone)
                return {"here": True}
            case "sense":
                self._sense(t, request)
                return {"sensed": True}
            case "unread":
                self._note_unread(request)
                return {"sensed": False}
            case "forget":
                return {"forgotten": self._forget()}
            case "map":
                return self._map()
            case "unstamp":
                floor = learning_floor(self._pipeline)
                self._pipeline.floor = with_spot(floor, np.array(_place_m(request)), None)
                return self._map()
            case "tap":
                self._listening.tap()
            case "stamp":
                self._listening.stamp(_place_m(request))
            case "stop":
                self._listening.stop()
        return self._listening.heard()

    def _clear(self, t: float, zone: str | None, track: int | None) -> int:
        count, changes = self._pipeline.clear(t, zone, track)
        self._send([*changes])
        log.info("cleared", zone=zone, people=count)
        return count

    def _forget(self) -> bool:
        if was_learning := self._maps.forget(self._pipeline):
            self._history.note_forgetting(self._pipeline.floor)
        return was_learning

    def _sense(self, t: float, request: Request) -> None:
        if request.zone is None or request.active is None:
            raise UsageError('Say which and how, like "zone": "front door", "active": true.')
        presence, is_news = self._pipeline.presence, request.changed
        self._send([*presence.sense(t, request.zone, is_active=request.active, is_news=is_news)])
        self._unread.pop(request.zone, None)

    def _note_unread(self, request: Request) -> None:
        self._pipeline.presence.scene.check_switch(request.zone or "")
        if contact := self._pipeline.presence.scene.contacts.get(request.zone or ""):
            contact.is_open = None
        self._unread[request.zone or ""] = (request.payload or "")[:_MOST_PAYLOAD]

    @property
    def problem(self) -> str | None:
        """Of the contacts and motion sensors whose last payload was not understood."""
        zones = {zone.name for zone in self._pipeline.site.zones if zone.contact or zone.motion}
        told = (
            f"the sensor of {zone!r} sent {payload!r}, which is not understood; "
            "check the sensor, and its key and value"
            for zone, payload in self._unread.items()
            if zone in zones
        )
        return "; ".join(told) or None

    def _map(self) -> dict[str, Any]:
        floor = learning_floor(self._pipeline)
        fitted, unfitted = floor.map, waiting_steps(floor.backlog)
        return {
            "fitted": fitted.positions_m[~fitted.steps.is_known].round(2).tolist()
            if fitted
            else [],
            "waiting": unfitted.fused_m.round(2).tolist() if unfitted else [],
            "spots": known_spots_m(floor).tolist(),
            "folded": bool(fitted and fitted.is_folded),
            "settled": self._maps.is_settled(floor),
        }


def _place_m(request: Request) -> Point:
    if request.at is None:
        raise UsageError('Say where, like "at": [1.2, 3.4].')
    return request.at
