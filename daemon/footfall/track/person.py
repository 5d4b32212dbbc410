"""Someone who is counted."""

from dataclasses import dataclass

from footfall.arrays import Point
from footfall.messages import Track

WALKING, STILL, LEFT, LOST = "walking", "still", "left", "lost"


@dataclass(frozen=True, slots=True)
class Person:
    id: int
    position_m: Point
    walked_t: float
    state: str = STILL
    speed_m_s: float = 0.0
    cadence_hz: float = 0.0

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
