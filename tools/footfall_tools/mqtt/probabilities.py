"""Each zone's probability, told coarsely and seldom enough for Home Assistant's database."""

from typing import NamedTuple

from footfall.messages import Zone

_STEP_PERCENT = 5
_LEAST_CHANGE_PERCENT = 4  # over half a step, so that a value between two does not flicker
_LEAST_APART_S = 60.0


class _Told(NamedTuple):
    percent: int
    occupied: bool
    at_s: float


class Probabilities:
    def __init__(self) -> None:
        self._told: dict[str, _Told] = {}

    def due_percent(self, zone: Zone, now_s: float) -> int | None:
        """What should stand on the broker by now. It never lags a change of occupancy."""
        told = self._told.pop(zone.name, None)
        if zone.probability is None:
            return None
        percent = 100 * zone.probability
        if (
            told is None
            or told.occupied != zone.occupied
            or (
                now_s - told.at_s >= _LEAST_APART_S
                and abs(percent - told.percent) >= _LEAST_CHANGE_PERCENT
            )
        ):
            told = _Told(_STEP_PERCENT * round(percent / _STEP_PERCENT), zone.occupied, now_s)
        self._told[zone.name] = told
        return told.percent
