"""Tells a sole that brushes the floor from a step."""

from footfall.detect.conditioning import HIGH, LOW
from footfall.detect.onset import Onset
from footfall.detect.waiting import STRIDE_S
from footfall.track.makers.toe import TOE_S

_SCUFF_DB = 11.0  # one walker's steps seldom differ by this in the bands that carry their weight
_SCUFF_MARGIN_DB = 5.0  # a light walker's heel rises out of the quiet by more than it is softer
_LIGHT_DB = 9.0  # in the lowest band; holding back a heel by mistake only delays it
_FORERUNNER_DB = 8.0  # two people's heels differ by less


def is_scuff(heel: Onset, sound: Onset) -> bool:
    """Whether it has far less weight than the heel, and is not clear of its ringing either."""
    if heel.wave is None or sound.t - heel.t > STRIDE_S:
        return False
    softer_db = -sum(sound.burst.louder_db(heel.burst)[:HIGH].tolist()) / HIGH
    return bool(softer_db > max(_SCUFF_DB, sound.rise_db - _SCUFF_MARGIN_DB))


def is_light(heel: Onset, sound: Onset) -> bool:
    """Whether it has so little of the heel's weight that a heel may be about to follow it."""
    if heel.wave is None or not TOE_S < sound.t - heel.t < STRIDE_S:
        return False
    return bool(sound.burst.louder_db(heel.burst)[LOW] < -_LIGHT_DB)


def was_forerunner(earlier: Onset, sound: Onset) -> bool:
    """Whether the earlier one was only the sole brushing the floor before this heel."""
    louder_db = sound.burst.louder_db(earlier.burst)
    is_sharper = sound.rise_db > earlier.rise_db and louder_db.mean() > _FORERUNNER_DB
    return sound.t - earlier.t < TOE_S and bool(is_sharper or louder_db[LOW] > _SCUFF_DB)
