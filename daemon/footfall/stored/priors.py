"""The priors for a home's places and the trust in its contacts, as the people file has them."""

from dataclasses import astuple
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field

from footfall.presence.contacts import Contact
from footfall.presence.priors import Counts
from footfall.presence.scene import Scene

_Count = Annotated[float, Field(ge=0, le=1e12)]
_DECIMALS = 2


class SavedPriors(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    listened_s: _Count
    tread_db: Annotated[float, Field(ge=-300, le=300)] | None
    counts: list[tuple[tuple[int, int] | str, tuple[_Count, _Count, _Count, _Count, _Count]]]
    """For each cell, door or unsensed room: its signs, waited_s, departures, steps and clutter."""
    trust: dict[str, Annotated[float, Field(ge=0, lt=1)]]
    """In each door's contact."""

    @classmethod
    def of(cls, scene: Scene) -> Self:
        priors = scene.priors
        return cls.model_construct(
            listened_s=round(priors.listened_s),
            tread_db=priors.tread_db,
            counts=[
                (cell, tuple(round(count, _DECIMALS) for count in astuple(counts)))
                for cell, counts in priors.counts.items()
            ],
            trust={
                door: round(contact.trust, _DECIMALS) for door, contact in scene.contacts.items()
            },
        )

    def restore(self, scene: Scene) -> None:
        scene.priors.listened_s, scene.priors.tread_db = self.listened_s, self.tread_db
        scene.priors.counts.update((cell, Counts(*counts)) for cell, counts in self.counts)
        scene.contacts = {door: Contact(trust=trust) for door, trust in self.trust.items()}
