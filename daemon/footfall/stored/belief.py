"""The hypotheses of who is where, and why each zone last changed, as the people file has them."""

from dataclasses import replace
from math import log
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field

from footfall.presence.belief import Belief, Hypothesis
from footfall.presence.occupancy import Reason
from footfall.presence.occupant import Occupant
from footfall.presence.presence import Presence
from footfall.presence.transitions import settled
from footfall.site.settings import Place

Id = Annotated[int, Field(ge=0, lt=2**62)]  # messages have no room for more
UnixTime = Annotated[float, Field(ge=-1e11, le=1e11)]
_LEAST_KEPT = 1e-6


class SavedPerson(BaseModel):
    """Version 1 has the first four."""

    model_config = ConfigDict(allow_inf_nan=False)
    id: Id | None
    """None for someone who was not being published."""
    position_m: Place
    walked_unix_s: UnixTime
    zones: list[str]
    heard_unix_s: UnixTime | None = None
    silent_s: Annotated[float, Field(ge=0, le=1e10)] = 0.0
    """For how long since then they were listened for."""
    variance_m2: Annotated[float, Field(ge=0, le=1e4)] = 0.05
    was_followed: bool = True
    unsensed: str | None = None
    """The room with no sensors that they are in."""

    @classmethod
    def of(cls, occupant: Occupant, presence: Presence, origin_unix_s: float) -> Self:
        person = presence.roster.people.get(occupant.key)
        return cls.model_construct(
            id=person and person.id,
            position_m=(round(occupant.place_m.real, 3), round(occupant.place_m.imag, 3)),
            walked_unix_s=origin_unix_s + occupant.walked_t,
            zones=sorted(occupant.zones),
            heard_unix_s=origin_unix_s + occupant.heard_t,
            silent_s=round(occupant.silent_s(presence.t), 1),
            variance_m2=round(occupant.variance_m2, 3),
            was_followed=occupant.was_followed,
            unsensed=None if occupant.is_sensed else occupant.room,
        )

    def occupant(self, key: int, presence: Presence, origin_unix_s: float) -> Occupant | None:
        """None if their room has gone from the site. A clock that is behind makes nobody early."""
        place_m, zones = complex(*self.position_m), presence.scene.zones
        if self.unsensed is not None and self.unsensed not in zones.unsensed:
            return None
        before = [zones.whole, *self.zones] if self.zones else []
        names = zones.beyond(self.unsensed) if self.unsensed else zones.along([place_m], before)
        walked_t = min(self.walked_unix_s - origin_unix_s, 0.0)
        heard_t = min((self.heard_unix_s or self.walked_unix_s) - origin_unix_s, 0.0)
        occupant = settled(key, place_m, self.variance_m2, names, walked_t, presence.scene)
        return occupant._replace(
            heard_t=heard_t, deaf_s=-heard_t - self.silent_s, was_followed=self.was_followed
        )


class SavedHypothesis(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    log_odds: Annotated[float, Field(ge=-100, le=100)]
    """Against the hypothesis that was published."""
    people: list[SavedPerson]

    @classmethod
    def all_of(cls, presence: Presence, origin_unix_s: float) -> list[Self]:
        """The one that is published comes first."""
        (published, first), *others = presence.hypotheses
        return [
            cls(
                log_odds=round(log(weight / max(published, _LEAST_KEPT)), 2),
                people=[
                    SavedPerson.of(each, presence, origin_unix_s) for each in hypothesis.occupants
                ],
            )
            for weight, hypothesis in [(max(published, _LEAST_KEPT), first), *others]
            if weight >= _LEAST_KEPT
        ]


class SavedChange(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    zone: str
    count: int
    reason: Reason
    since_unix_s: UnixTime

    @classmethod
    def all_of(cls, presence: Presence, origin_unix_s: float) -> list[Self]:
        return [
            cls(
                zone=z.name,
                count=z.count,
                reason=Reason(z.reason),
                since_unix_s=origin_unix_s + z.since,
            )
            for z in presence.occupancy.zones.values()
        ]

    def restore(self, presence: Presence, origin_unix_s: float) -> None:
        """A restart is no change, so the last one still stands."""
        zones, since_t = presence.occupancy.zones, min(self.since_unix_s - origin_unix_s, 0.0)
        if zone := zones.get(self.zone):
            if zone.count == self.count:
                zones[self.zone] = replace(zone, reason=self.reason.value, since=since_t)
            elif zone.count < self.count:
                zones[self.zone] = replace(zone, reason=Reason.HOLD.value)


def belief_of(saved: list[SavedHypothesis], presence: Presence, origin_unix_s: float) -> Belief:
    keys, belief = dict[int, int](), []
    for hypothesis in saved:
        occupants = []
        for person in hypothesis.people:
            key = presence.new_key()
            key = key if person.id is None else keys.setdefault(person.id, key)
            if occupant := person.occupant(key, presence, origin_unix_s):
                occupants.append(occupant)
                if person.id is not None and occupant.held_until_t >= 0:
                    presence.roster.name(key, person.id)
        silences = sum(each.log_silence(0.0) for each in occupants)
        belief.append(Hypothesis(hypothesis.log_odds - silences, tuple(occupants)))
    return belief
