"""Where a walker is and is going, from noisy steps. Points are complex numbers, in metres."""

from math import exp, pi
from typing import NamedTuple

_SPEED_M_S = 0.75  # the spread along each axis, of someone who may be going any way
_SWAY_M = 0.09  # feet fall either side of the path
_DRIFT_M2_S3 = 0.06  # how speed and direction wander on a straight walk
_TURNS, _OUTLIERS = 0.17, 0.015  # shares of the steps; an outlier is placed far from where it fell
_LEAST_TURN_M_S = 0.25  # so that a shuffler can turn too
_OUTLIER_M = 1.5


def normal_2d(offset_m: complex, variance_m2: float) -> float:
    """A round normal density, per square metre."""
    return exp(-(offset_m.real**2 + offset_m.imag**2) / (2 * variance_m2)) / (2 * pi * variance_m2)


class Motion(NamedTuple):
    """A Kalman filter with steady velocity. Both axes share the three variances."""

    place_m: complex
    velocity_m_s: complex
    place_m2: float
    both_m2_s: float
    velocity_m2_s2: float

    @classmethod
    def starting(cls, place_m: complex, variance_m2: float) -> "Motion":
        return cls(place_m, 0j, variance_m2 + _SWAY_M**2, 0.0, _SPEED_M_S**2)

    def predict(self, elapsed_s: float) -> "Motion":
        place_m, velocity_m_s, place_m2, both, velocity2 = self
        drift = _DRIFT_M2_S3 * elapsed_s
        return Motion(
            place_m + velocity_m_s * elapsed_s,
            velocity_m_s,
            place_m2 + (2 * both + (velocity2 + drift / 3) * elapsed_s) * elapsed_s,
            both + (velocity2 + drift / 2) * elapsed_s,
            velocity2 + drift,
        )

    def update(self, to_m: complex, variance_m2: float, elapsed_s: float) -> tuple[float, "Motion"]:
        """The density of a step there, and the motion after it. It may be a turn or an outlier."""
        variance_m2 += _SWAY_M**2
        any_way = 0.5 * abs(self.velocity_m_s) ** 2 + self.velocity_m2_s2 + _LEAST_TURN_M_S**2
        straight = self.predict(elapsed_s)
        turned = Motion(self.place_m, 0j, self.place_m2, 0.0, any_way).predict(elapsed_s)
        on = (1 - _TURNS - _OUTLIERS) * normal_2d(
            to_m - straight.place_m, straight.place_m2 + variance_m2
        )
        off = _TURNS * normal_2d(to_m - turned.place_m, turned.place_m2 + variance_m2)
        outlier = _OUTLIERS * normal_2d(to_m - straight.place_m, _OUTLIER_M**2 + variance_m2)
        if outlier > on + off:
            # Either it is misplaced or the earlier ones were. The next step will tell.
            widened = straight._replace(place_m2=straight.place_m2 + _OUTLIER_M**2)
            return on + off + outlier, widened._corrected(to_m, _OUTLIER_M**2)
        return on + off + outlier, (straight if on > off else turned)._corrected(to_m, variance_m2)

    def _corrected(self, at_m: complex, variance_m2: float) -> "Motion":
        place_m, velocity_m_s, place_m2, both, velocity2 = self
        total_m2 = place_m2 + variance_m2
        innovation = (at_m - place_m) / total_m2
        return Motion(
            place_m + place_m2 * innovation,
            velocity_m_s + both * innovation,
            place_m2 * variance_m2 / total_m2,
            both * variance_m2 / total_m2,
            velocity2 - both**2 / total_m2,
        )
