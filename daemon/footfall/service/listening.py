"""The tap test and the stamping of known spots, while the daemon runs on."""

import time
from typing import Any

import numpy as np
import shapely

from footfall.arrays import Point
from footfall.learn.learner import learn_spot
from footfall.learn.wiring_watch import MISFIT
from footfall.locate.floor import FloorModel
from footfall.pipeline import Pipeline
from footfall.survey.series import PATIENCE_S, Series
from footfall_drivers.block import Block
from footfall_drivers.errors import UsageError


class Listening:
    """One series at a time. It ends by itself, as whoever asked for it may have gone."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._series: Series | None = None
        self._place_m: Point | None = None
        self._until_s, self._refusal = 0.0, ""

    def tap(self) -> None:
        """Wait for knocks beside the next sensor."""
        series = self._series if self._is_tapping else None
        self._begin(series or Series(self._pipeline.site, for_tapping=True), None)

    def stamp(self, place_m: Point) -> None:
        site, floor = self._pipeline.site, learning_floor(self._pipeline)
        if floor.misfit:
            raise UsageError(f"Nothing is learnt while {MISFIT}: {floor.misfit}.")
        if not shapely.intersects_xy(site.room.polygon, *place_m):
            raise UsageError("That spot is outside the outline. Choose one on the floor.")
        self._begin(Series(site), place_m)

    def stop(self) -> None:
        self._series = None

    def hear(self, block: Block) -> None:
        if (series := self._series) is None:
            return
        is_whole = block.samples.shape[1] >= self._pipeline.site.channels_needed
        if is_whole and (self._is_waiting or self._is_tapping):
            for verdict in series.hear(block):
                series.add(verdict)
            if series.is_complete and self._place_m is not None:
                self._teach(series, self._place_m)

    def heard(self) -> dict[str, Any]:
        if (series := self._series) is None:
            return {"state": "idle"}
        state = "done" if series.is_complete and not self._refusal else "missed"
        return {
            "state": "waiting" if self._is_waiting else state,
            "count": series.count,
            "wanted": series.wanted,
            "channel": series.first_channel,
            "why": self._refusal or series.turned_down,
        }

    @property
    def _is_waiting(self) -> bool:
        is_open = self._series is not None and not self._series.is_complete
        return is_open and time.monotonic() < self._until_s

    @property
    def _is_tapping(self) -> bool:
        """Between two sensors too, as one detector serves the whole test."""
        return self._place_m is None and time.monotonic() < self._until_s

    def _begin(self, series: Series, place_m: Point | None) -> None:
        series.begin()
        self._series, self._place_m, self._refusal = series, place_m, ""
        self._until_s = time.monotonic() + PATIENCE_S

    def _teach(self, series: Series, place_m: Point) -> None:
        try:
            floor = learning_floor(self._pipeline)
            self._pipeline.floor = learn_spot(floor, series.stamps, np.array(place_m))
        except UsageError as error:
            self._refusal = str(error)


def learning_floor(pipeline: Pipeline) -> FloorModel:
    if not pipeline.floor.layout.learns_map:
        raise UsageError('No map is being learnt. That needs method = "fused" and learn = true.')
    return pipeline.floor
