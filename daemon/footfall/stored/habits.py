"""What was learnt of a home's habits and its contacts, as the people file has it."""

from dataclasses import astuple
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field

from footfall.presence.contacts import Contact
from footfall.presence.habits import Counts
from footfall.presence.surroundings import Surroundings

_Count = Annotated[float, Field(ge=0, le=1e12)]
_DECIMALS = 2


class SavedHabits(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    listened_s: _Count
    tread_db: Annotated[float, Field(ge=-300, le=300)] | None
    counts: list[tuple[tuple[int, int] | str, tuple[_Count, _Count, _Count, _Count, _Count]]]
    """For each cell, door or unsensed room: its signs, waited_s, departures, steps and strays."""
    trust: dict[str, Annotated[float, Field(ge=0, lt=1)]]
    """In each door's contact."""

    @classmethod
    def of(cls, around: Surroundings) -> Self:
        habits = around.habits
        return cls.model_construct(
            listened_s=round(habits.listened_s),
            tread_db=habits.tread_db,
            counts=[
                (cell, tuple(round(count, _DECIMALS) for count in astuple(counts)))
                for cell, counts in habits.counts.items()
            ],
            trust={
                door: round(contact.trust, _DECIMALS) for door, contact in around.contacts.items()
            },
        )

    def restore(self, around: Surroundings) -> None:
        around.habits.listened_s, around.habits.tread_db = self.listened_s, self.tread_db
        around.habits.counts.update((cell, Counts(*counts)) for cell, counts in self.counts)
        around.contacts = {door: Contact(trust=trust) for door, trust in self.trust.items()}
