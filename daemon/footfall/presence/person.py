"""Someone who is counted on the sensed floor."""

from typing import NamedTuple

from footfall.arrays import Point
from footfall.messages import Track

WALKING, STILL, LEFT, LOST = "walking", "still", "left", "lost"


class Person(NamedTuple):
    id: int
    position_m: Point
    walked_t: float
    state: str
    speed_m_s: float
    cadence_hz: float
    zones: frozenset[str]
    hold_s: float
    """For how long after `walked_t` they are counted, if nothing more is heard."""

    def report(self, t: float) -> Track:
        is_walking = self.state == WALKING
        return Track(
            t=t,
            id=self.id,
            state=self.state,
            x=round(self.position_m[0], 3),
            y=round(self.position_m[1], 3),
            speed=round(self.speed_m_s * is_walking, 2),
            cadence=round(self.cadence_hz * is_walking, 2),
        )
