"""Who was in the room, as kept across a restart."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

from footfall.arrays import Point
from footfall.pipeline import Pipeline
from footfall.track.person import Person


class SavedPerson(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    id: int
    position_m: Point
    walked_unix_s: float
    zones: list[str]


class SavedState(BaseModel):
    format: Literal["footfall-state"] = "footfall-state"
    version: Literal[1] = 1
    next_id: int
    people: list[SavedPerson]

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
        return cls(next_id=pipeline.tracker.next_id, people=people)

    def restore(self, pipeline: Pipeline, origin_unix_s: float) -> None:
        pipeline.tracker.next_id = self.next_id
        for saved in self.people:
            person = Person(
                saved.id, saved.position_m, min(0.0, saved.walked_unix_s - origin_unix_s)
            )
            pipeline.tracker.restore(person)
            pipeline.zones.restore(person, saved.zones)
        pipeline.advance(0.0)
