"""Measures each finished walk."""

from statistics import median

import numpy as np

from footfall.gait.pace import Pace, paces, within_walls
from footfall.gait.path import speed_m_s
from footfall.learn.usual_step import rescaling
from footfall.locate.floor import FloorModel
from footfall.locate.uncertainty import fused_scale_uncertainty, rests_on_plates
from footfall.messages import ASSUMED, MEASURED, ROUGH, Walk
from footfall.track.bouts import Bout

_FEWEST_STEPS, _LEAST_M = 4, 0.6  # less is shifting one's feet
_TRUSTED_STEPS, _TRUSTED_M = 6, 1.5  # in less, setting off and stopping are most of it
_ONE_WALK = 1.5  # one walk meets the floor's local quirks, so its scale is that much less sure


def measure(bout: Bout, floor: FloorModel) -> list[Walk]:
    walks = []
    for pace in paces(within_walls(bout.heels)):
        if len(heels := pace.heels) < _FEWEST_STEPS:
            continue
        times_s, places_m = np.array([h.t for h in heels]), np.array([h.place_m for h in heels])
        variance_m2 = median(heel.variance_m2 for heel in heels)
        distance_m = speed_m_s(times_s, places_m, variance_m2) * pace.duration_s
        if distance_m >= _LEAST_M:
            scale, factor = _scale(pace, distance_m, floor)
            walks.append(_walk(bout, pace, distance_m * factor, scale))
    return walks


def _scale(pace: Pace, distance_m: float, floor: FloorModel) -> tuple[str, float]:
    """With no map or plate to go by, each walk leans on the usual step as a map would."""
    if floor.layout.method != "fused":
        return ROUGH, 1.0
    if floor.map is not None and not floor.map.is_folded:
        return ASSUMED if floor.map.scale_uncertainty else MEASURED, 1.0
    if floor.layout.calibrated.is_surveyed:
        return MEASURED, 1.0
    if rests_on_plates(floor) and not any(p.plate.is_young for p in floor.panels.fitted.values()):
        return ASSUMED, 1.0
    length_m, period_s = np.array([[distance_m], [pace.duration_s]]) / sum(pace.periods)
    uncertainty = fused_scale_uncertainty(floor, np.array([h.fix.radius_m for h in pace.heels]))
    return ROUGH, rescaling(length_m, period_s, _ONE_WALK * uncertainty).factor


def _walk(bout: Bout, pace: Pace, distance_m: float, scale: str) -> Walk:
    first_t, last_t, count = pace.heels[0].t, pace.heels[-1].t, sum(pace.periods)
    variability = pace.variability
    return Walk(
        t=first_t,
        track=bout.track,
        duration=round(pace.duration_s, 3),
        steps=count + 1,
        distance=round(distance_m, 3),
        speed=round(distance_m / pace.duration_s, 3),
        cadence=round(count / pace.duration_s, 3),
        step_length=round(distance_m / count, 3),
        variability=None if variability is None else round(variability, 4),
        short=len(pace.heels) < _TRUSTED_STEPS or distance_m < _TRUSTED_M,
        overlaps=any(first_t < t < last_t for t in bout.others_t),
        scale=scale,
    )
