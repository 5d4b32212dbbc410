"""What tells the residents' walks from a visitor's, as the people file has it."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field

from footfall.gait.residents import Residents

_Measure = Annotated[float, Field(gt=0, le=1e4)]


class SavedResidents(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    gaits: list[tuple[_Measure, _Measure]]
    """Cadences in hertz and steps in metres, with no times."""
    seconds_by_count: dict[Annotated[int, Field(ge=1)], Annotated[float, Field(ge=0, le=1e12)]]

    @classmethod
    def of(cls, residents: Residents) -> Self:
        seconds = {count: round(each_s, 1) for count, each_s in residents.seconds_by_count.items()}
        return cls.model_construct(gaits=list(residents.gait_model.gaits), seconds_by_count=seconds)

    def restore(self, residents: Residents) -> None:
        residents.gait_model.gaits.extend(self.gaits)
        residents.seconds_by_count = self.seconds_by_count
