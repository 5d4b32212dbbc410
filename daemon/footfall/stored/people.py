"""Who was in the room, as kept across a restart."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

from footfall.arrays import Point
from footfall.people.person import Person
from footfall.people.tracker import Tracker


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
    def of(cls, tracker: Tracker, origin_unix_s: float) -> Self:
        """`origin_unix_s` is the wall time at t = 0."""
        people = [
            SavedPerson(
                id=person.id,
                position_m=person.position_m,
                walked_unix_s=origin_unix_s + person.walked_t,
                zones=sorted(person.zones),
            )
            for person in tracker.people
        ]
        return cls(next_id=tracker.next_id, people=people)

    def restore(self, tracker: Tracker, origin_unix_s: float) -> None:
        tracker.next_id = self.next_id
        for person in self.people:
            walked_t = min(0.0, person.walked_unix_s - origin_unix_s)
            tracker.restore(Person(person.id, person.position_m, walked_t, zones=set(person.zones)))
        tracker.advance(0.0)
