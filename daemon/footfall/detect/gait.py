"""Tells a new heel from the other sounds of a foot: its toe, its ringing and its scuffs."""

from dataclasses import dataclass

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.burst import Burst
from footfall.detect.conditioning import HIGH, LOW
from footfall.detect.prints import likeness
from footfall.detect.rejection import Reason, Rejected

TOE_S = 0.265  # a toe comes up to 250 ms after its heel, and is heard a little later than that
STRIDE_S = 1.5  # the longest that a walk waits for its next step
_QUICKEST_WALK_S = 0.42  # only runners and second walkers come sooner
_BEAT_DB = 11.0  # the beats of a real floor rise less than this
_MERGED_S = 0.044  # two heels nearer than this share one window of picks
_FEWEST_TO_TELL_PLACES = 3
_SCUFF_DB = 11.0  # one walker's steps seldom differ by this in the bands that carry their weight
_SCUFF_MARGIN_DB = 5.0  # a light walker's heel rises out of the quiet by more than it is softer
_CLEAR_OF_TOE = 0.6  # of the last heel's energy, which few toes have
_ENOUGH_CLEAR = 5  # to locate by
_FORERUNNER_DB = 8.0  # two people's heels differ by less
_TAP_AFTER_S = 0.48  # those with a stick walk slowly, and set it down late in the step
_TAP_LIGHTER_DB, _TAP_SHARPER_DB = 7.0, 4.0  # a stick bears little weight, and has a hard tip

# Each sign of a toe is counted in decibels of softness. The weights follow a logistic fit to real
# toes, and to simulated toes and second walkers, leaning towards the real.
_TOE_DB = 10.0
_USUAL_SOFTER_DB = 2.0  # from one heel to the next
_CLEAR_OF_RINGING_DB = (17.0, 25.0)  # a heel rises this far, as the noise allows
_MASKING_SENSORS = 4.5  # more of them tell places apart even in the ringing
_USUAL_DULLER_DB, _DULLNESS_WEIGHT = 8.0, 1 / 3
_SAME_PLACE_DB = 22.0  # likeness is about 0.7 a foot's length away, and 0.1 a stride away


@dataclass(frozen=True, slots=True)
class Sound:
    t: float
    rise_db: float
    burst: Burst
    wave: Floats | None
    """Over `prints.WINDOW_S`. None for a heel that may have fallen before the samples began."""

    def rejected(self, reason: Reason) -> Rejected:
        return Rejected(self.t, reason, self.rise_db, self.burst.loudest_sensor)


def unheard_heel(t: float, level: Floats, last_heard: Sound | None) -> Sound:
    """As loud as the last before the gap, or as the ringing with which the samples begin."""
    if (
        last_heard is not None
        and last_heard.wave is not None
        and t - last_heard.t < STRIDE_S
        and last_heard.burst.added.shape == level.shape
    ):
        return Sound(t, 0.0, last_heard.burst, None)
    return Sound(t, 0.0, Burst(level, level, np.full(level.shape, 1 / level.size)), None)


def is_crowded(heel: Sound, sound: Sound) -> bool:
    """Whether it comes so soon after a heel that was heard that the toe may be mixed in."""
    return heel.wave is not None and sound.t - heel.t < TOE_S


def is_same_foot(heel: Sound, sound: Sound, rate_hz: float) -> bool:
    """Whether the sound is the toe or the ringing of the heel before it."""
    after_s = sound.t - heel.t
    if heel.wave is None:
        return after_s < TOE_S and softness_db(heel, sound) > _TOE_DB / 2
    if after_s < TOE_S:
        return after_s < _MERGED_S or is_toe(heel, sound, rate_hz)
    return after_s < _QUICKEST_WALK_S and is_ringing(heel, sound)


def is_toe(heel: Sound, sound: Sound, rate_hz: float) -> bool:
    """No one sign settles it: real toes can be loud, and another walker can be light, or near."""
    assert heel.wave is not None and sound.wave is not None
    if len(heel.wave) < _FEWEST_TO_TELL_PLACES:
        return True
    if (signs_db := softness_db(heel, sound)) > _TOE_DB:
        return True  # as most are, which spares the dearer signs
    signs_db += masking_db(sound) + dullness_db(heel, sound)
    return signs_db + _SAME_PLACE_DB * max(likeness(heel.wave, sound.wave, rate_hz), 0) > _TOE_DB


def is_ringing(heel: Sound, sound: Sound) -> bool:
    """Modes beat against each other, which gives soft swells. A runner's heel is neither."""
    return sound.rise_db - softness_db(heel, sound) < _BEAT_DB


def softness_db(heel: Sound, sound: Sound) -> float:
    """In the bands in which the heel stood out."""
    louder_db = float(sound.burst.louder_db(heel.burst) @ heel.burst.weights.sum(1))
    return max(-louder_db - _USUAL_SOFTER_DB, 0)


def masking_db(sound: Sound) -> float:
    """A toe falls while its heel still rings, and seldom rises far out of that."""
    least_db, most_db = _CLEAR_OF_RINGING_DB
    hidden_db = min(max(sound.burst.over_noise_db, least_db), most_db) - sound.rise_db
    return max(hidden_db, 0) * _MASKING_SENSORS / len(sound.burst.added[LOW])


def dullness_db(heel: Sound, sound: Sound) -> float:
    """A sole coming down has more weight, and less click, than its heel."""
    louder_db = sound.burst.louder_db(heel.burst).tolist()
    return _DULLNESS_WEIGHT * max(float(louder_db[LOW] - louder_db[-1]) - _USUAL_DULLER_DB, 0)


def clear_of_toe(heel: Sound, sound: Sound) -> Flags:
    """The channels on which a new heel outweighs the last one's toe, if enough of them do."""
    clear: Flags = sound.burst.added[-1] > _CLEAR_OF_TOE * heel.burst.added[-1]
    return clear if clear.sum() >= _ENOUGH_CLEAR else np.ones(len(clear), bool)


def is_scuff(heel: Sound, sound: Sound) -> bool:
    """Whether it has far less weight than the heel, and is not clear of its ringing either."""
    if heel.wave is None or sound.t - heel.t > STRIDE_S:
        return False
    softer_db = -sum(sound.burst.louder_db(heel.burst)[:HIGH].tolist()) / HIGH
    return bool(softer_db > max(_SCUFF_DB, sound.rise_db - _SCUFF_MARGIN_DB))


def was_forerunner(earlier: Sound, sound: Sound) -> bool:
    """Whether the earlier one was only the sole brushing the floor before this heel."""
    return (
        sound.t - earlier.t < TOE_S
        and sound.rise_db > earlier.rise_db
        and bool(sound.burst.louder_db(earlier.burst).mean() > _FORERUNNER_DB)
    )


def is_tap(heel: Sound, sound: Sound) -> bool:
    """Whether the sound is a walking stick, beside a heel that fell before it or just after."""
    after_s = sound.t - heel.t
    if heel.wave is None or len(heel.wave) < _FEWEST_TO_TELL_PLACES:
        return False
    if not (_TAP_AFTER_S < after_s < STRIDE_S or after_s < -_MERGED_S):
        return False
    lighter_db = heel.burst.louder_db(sound.burst).tolist()
    return sounds_like_tap(lighter_db[LOW], lighter_db[LOW] - lighter_db[-1])


def sounds_like_tap(lighter_db: float, sharper_db: float) -> bool:
    """By how it compares with a heel."""
    return lighter_db > _TAP_LIGHTER_DB and sharper_db > _TAP_SHARPER_DB
