"""What the worker does for each command of the control socket."""

from collections.abc import Callable
from typing import Any

import numpy as np

from footfall.arrays import Point
from footfall.messages import Message, Track
from footfall.pipeline import Pipeline
from footfall.service.control import Request
from footfall.service.listening import Listening, learning_guide
from footfall.service.logs import log
from footfall.service.map_keeper import MapKeeper
from footfall_drivers.errors import UsageError

_NAMES = "clear, forget, reload, map, tap, stamp, unstamp, heard and stop"


class Commands:
    def __init__(
        self,
        pipeline: Pipeline,
        maps: MapKeeper,
        listening: Listening,
        send: Callable[[list[Message]], None],
    ) -> None:
        self._pipeline, self._maps, self._listening, self._send = pipeline, maps, listening, send

    def obey(self, request: Request, t: float) -> dict[str, Any]:
        try:
            return self._answer(request, t)
        except UsageError as error:
            return {"error": str(error)}

    def _answer(self, request: Request, t: float) -> dict[str, Any]:
        match request.command:
            case "clear":
                return {"cleared": self._clear(t, request.zone, request.track)}
            case "forget":
                return {"forgotten": self._maps.forget()}
            case "map":
                return self._map()
            case "unstamp":
                learning_guide(self._pipeline).mapper.set_spot(np.array(_place_m(request)), None)
                return self._map()
            case "tap":
                self._listening.tap()
            case "stamp":
                self._listening.stamp(_place_m(request))
            case "stop":
                self._listening.stop()
            case other if other != "heard":
                raise UsageError(f"The commands are {_NAMES}.")
        return self._listening.heard()

    def _clear(self, t: float, zone: str | None, track: int | None) -> int:
        if zone is not None and zone not in self._pipeline.zone_names:
            names = ", ".join(map(repr, self._pipeline.zone_names))
            raise UsageError(f"No area is named {zone!r}. The daemon has {names}.")
        messages = self._pipeline.clear(t, zone, track)
        self._send(messages)
        count = sum(isinstance(message, Track) for message in messages)
        log.info("cleared", zone=zone, people=count)
        return count

    def _map(self) -> dict[str, Any]:
        mapper = learning_guide(self._pipeline).mapper
        atlas, unfitted = mapper.atlas, mapper.unfitted
        return {
            "fitted": atlas.positions_m[~atlas.steps.is_known].round(2).tolist() if atlas else [],
            "waiting": unfitted.fused_m.round(2).tolist() if unfitted else [],
            "spots": mapper.spots_m.tolist(),
            "folded": bool(atlas and atlas.is_folded),
            "settled": mapper.is_settled,
        }


def _place_m(request: Request) -> Point:
    if request.at is None:
        raise UsageError('Say where, like "at": [1.2, 3.4].')
    return request.at
