"""Who was in the room, and which machines stand in it, as kept across a restart."""

from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from footfall.arrays import Point
from footfall.detect.fingerprint import FREQUENCIES_HZ
from footfall.pipeline import Pipeline
from footfall.track.person import Person

_DECIMALS = 4


class SavedPerson(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    id: int
    position_m: Point
    walked_unix_s: float
    zones: list[str]


class SavedMachines(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    sensors: list[tuple[int, float, float]]
    """Each one's channel and place. With any others, the fingerprints do not compare."""
    fingerprints: list[list[float]]
    """By frequency, then by sensor, the real and the imaginary part."""

    @classmethod
    def of(cls, pipeline: Pipeline) -> Self:
        views = (view.astype(complex).ravel() for view in pipeline.tracker.machines.lasting)
        parts = [view.view(float).round(_DECIMALS).tolist() for view in views]
        return cls(sensors=_sensors(pipeline), fingerprints=parts)

    def restore(self, pipeline: Pipeline) -> None:
        shape = len(FREQUENCIES_HZ), 1, len(self.sensors)
        whole = [each for each in self.fingerprints if len(each) == 2 * np.prod(shape)]
        if self.sensors == _sensors(pipeline):
            views = [np.clip(each, -1, 1).view(complex).reshape(shape) for each in whole]
            pipeline.tracker.machines.remember(views)


def _sensors(pipeline: Pipeline) -> list[tuple[int, float, float]]:
    return [(sensor.channel, *sensor.position_m) for sensor in pipeline.site.sensors]


class SavedState(BaseModel):
    format: Literal["footfall-state"] = "footfall-state"
    version: Literal[1] = 1
    next_id: int
    people: list[SavedPerson]
    machines: SavedMachines | None = None

    @classmethod
    def of(cls, pipeline: Pipeline, origin_unix_s: float) -> Self:
        """`origin_unix_s` is the wall time at t = 0."""
        people = [
            SavedPerson(
                id=person.id,
                position_m=person.position_m,
                walked_unix_s=origin_unix_s + person.walked_t,
                zones=sorted(pipeline.zones.of(person)),
            )
            for person in pipeline.tracker.people
        ]
        machines = SavedMachines.of(pipeline) if pipeline.tracker.machines.lasting else None
        return cls(next_id=pipeline.tracker.next_id, people=people, machines=machines)

    def restore(self, pipeline: Pipeline, origin_unix_s: float) -> None:
        pipeline.tracker.next_id = self.next_id
        if self.machines:
            self.machines.restore(pipeline)
        for saved in self.people:
            person = Person(
                saved.id, saved.position_m, min(0.0, saved.walked_unix_s - origin_unix_s)
            )
            pipeline.tracker.restore(person)
            pipeline.zones.restore(person, saved.zones)
        pipeline.advance(0.0)
