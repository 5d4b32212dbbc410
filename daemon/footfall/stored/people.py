"""Who was home, the priors for its places, and its machines, as kept across a restart."""

from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict

from footfall.detect.fingerprint import FREQUENCIES_HZ
from footfall.pipeline import Pipeline
from footfall.stored.belief import (
    Id,
    SavedChange,
    SavedHypothesis,
    SavedPerson,
    UnixTime,
    belief_of,
)
from footfall.stored.priors import SavedPriors
from footfall.stored.residents import SavedResidents

_DECIMALS = 4


class SavedMachines(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    sensors: list[tuple[int, float, float]]
    """Each one's channel and place. With any others, the fingerprints do not compare."""
    fingerprints: list[list[float]]
    """By frequency, then by sensor, the real and the imaginary part."""

    @classmethod
    def of(cls, pipeline: Pipeline) -> Self:
        vectors = (each.astype(complex).ravel() for each in pipeline.classifier.machines.lasting)
        parts = [each.view(float).round(_DECIMALS).tolist() for each in vectors]
        return cls(sensors=_sensors(pipeline), fingerprints=parts)

    def restore(self, pipeline: Pipeline) -> None:
        shape = len(FREQUENCIES_HZ), 1, len(self.sensors)
        whole = [each for each in self.fingerprints if len(each) == 2 * np.prod(shape)]
        if self.sensors == _sensors(pipeline):
            vectors = [np.clip(each, -1, 1).view(complex).reshape(shape) for each in whole]
            pipeline.classifier.machines.remember(vectors)


def _sensors(pipeline: Pipeline) -> list[tuple[int, float, float]]:
    return [(sensor.channel, *sensor.position_m) for sensor in pipeline.site.sensors]


class SavedState(BaseModel):
    """Version 1 has `next_id`, `people` and perhaps `machines`."""

    model_config = ConfigDict(allow_inf_nan=False)
    format: Literal["footfall-state"] = "footfall-state"
    version: Literal[1, 2] = 2
    next_id: Id
    people: list[SavedPerson]
    """In the hypothesis that was published."""
    rivals: list[SavedHypothesis] = []
    saved_unix_s: UnixTime | None = None
    changes: list[SavedChange] = []
    habits: SavedPriors | None = None
    machines: SavedMachines | None = None
    residents: SavedResidents | None = None

    @classmethod
    def of(cls, pipeline: Pipeline, origin_unix_s: float) -> Self:
        """`origin_unix_s` is the wall time at t = 0."""
        presence = pipeline.presence
        published, *rivals = SavedHypothesis.all_of(presence, origin_unix_s)
        return cls(
            next_id=presence.roster.next_id,
            people=published.people,
            rivals=rivals,
            saved_unix_s=origin_unix_s + presence.t,
            changes=SavedChange.all_of(presence, origin_unix_s),
            habits=SavedPriors.of(presence.scene),
            machines=SavedMachines.of(pipeline) if pipeline.classifier.machines.lasting else None,
            residents=SavedResidents.of(pipeline.gait.residents),
        )

    @property
    def last_unix_s(self) -> float | None:
        """Version 1 does not say when it was saved."""
        return self.saved_unix_s or max((each.walked_unix_s for each in self.people), default=None)

    def restore(self, pipeline: Pipeline, origin_unix_s: float) -> None:
        presence = pipeline.presence
        presence.roster.next_id = self.next_id
        if self.machines:
            self.machines.restore(pipeline)
        if self.habits:
            self.habits.restore(presence.scene)
        if self.residents:
            self.residents.restore(pipeline.gait.residents)
        hypotheses = [SavedHypothesis(log_odds=0, people=self.people), *self.rivals]
        presence.restore(belief_of(hypotheses, presence, origin_unix_s))
        for change in self.changes:
            change.restore(presence, origin_unix_s)
        presence.listen(max(origin_unix_s - (self.last_unix_s or origin_unix_s), 0), None)
