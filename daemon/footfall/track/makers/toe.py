"""Tells a new heel from the toe, or the ringing, of the last."""

from functools import lru_cache
from math import dist

import numpy as np

from footfall.arrays import TINY, Complexes, Floats, Point
from footfall.detect.conditioning import LOW
from footfall.detect.onset import Onset

TOE_S = 0.265  # a toe comes up to 250 ms after its heel, and is heard a little later than that
MERGED_S = 0.044  # two heels nearer than this share one window of picks
FEWEST_TO_TELL_PLACES = 3
_TOE_M = 0.45  # a foot's length and the error; a runner's next heel is further
_QUICKEST_WALK_S = 0.42  # only runners and second walkers come sooner
_BEAT_DB = 11.0  # the beats of a real floor rise less than this

# Each sign of a toe is counted in decibels of softness. The weights follow a logistic fit to real
# toes, and to simulated toes and second walkers, leaning towards the real.
_TOE_DB = 10.0
_USUAL_SOFTER_DB = 2.0  # from one heel to the next
_CLEAR_OF_RINGING_DB = (15.0, 25.0)  # a heel rises this far, as the noise allows
_MASKING_SENSORS = 4.5  # more of them tell places apart even in the ringing
_USUAL_DULLER_DB, _DULLNESS_WEIGHT = 8.0, 1 / 3
_USUAL_UNEVEN_DB, _RINGING_DB = 3.0, 6.0  # over the noise, at which the levels say nothing
_UNEVEN_SENSORS = 8.0  # with more of them, the coherence says it better
_SAME_PLACE_DB = 22.0  # coherence is about 0.7 a foot's length away, and 0.1 a stride away

_BAND_HZ = (30.0, 450.0)  # shorter waves would tell a heel from its own toe
_TAPER = 0.35
_PRIOR_COHERENCE, _PRIOR_WEIGHT = 0.3, 0.15  # what it tends to where all is ringing, and how firmly


def is_toe_by_place(after_s: float, heel_m: Point, sound_m: Point) -> bool:
    """By its sound alone, a toe can pass for another walker's heel."""
    return 0 < after_s < TOE_S and dist(heel_m, sound_m) < _TOE_M


def is_same_foot(heel: Onset, sound: Onset) -> bool:
    """Whether the sound is the toe or the ringing of the heel before it."""
    after_s = sound.t - heel.t
    if heel.wave is None:
        return after_s < TOE_S and softness_db(heel, sound) > _TOE_DB / 2
    if after_s < TOE_S:
        return after_s < MERGED_S or is_toe(heel, sound)
    return after_s < _QUICKEST_WALK_S and is_ringing(heel, sound)


def is_toe(heel: Onset, sound: Onset) -> bool:
    """No one sign settles it: real toes can be loud, and another walker can be light, or near."""
    assert heel.wave is not None and sound.wave is not None
    if len(heel.wave) < FEWEST_TO_TELL_PLACES:
        return True
    if (signs_db := softness_db(heel, sound) - elsewhere_db(heel, sound)) > _TOE_DB:
        return True  # as most are, which spares the dearer signs
    signs_db += masking_db(sound) + dullness_db(heel, sound)
    return (
        signs_db + _SAME_PLACE_DB * max(coherence(heel.wave, sound.wave, sound.rate_hz), 0)
        > _TOE_DB
    )


def is_ringing(heel: Onset, sound: Onset) -> bool:
    """Modes beat against each other, which gives soft swells. A runner's heel is neither."""
    return sound.clear_db - softness_db(heel, sound) < _BEAT_DB


def softness_db(heel: Onset, sound: Onset) -> float:
    """In the bands in which the heel stood out."""
    louder_db = float(sound.burst.louder_db(heel.burst) @ heel.burst.weights.sum(1))
    return max(-louder_db - _USUAL_SOFTER_DB, 0)


def elsewhere_db(heel: Onset, sound: Onset) -> float:
    """A toe is softer by as much on every sensor. Ringing or noise would make that uneven too."""
    clear = 1 - (sound.burst.over_noise_db - sound.rise_db) / _RINGING_DB
    if clear <= 0 or sound.rise_db < _BEAT_DB:
        return 0.0
    bands = np.sqrt(heel.burst.weights.sum(1) * sound.burst.weights.sum(1))
    louder_db = 10 * bands @ np.log10(sound.burst.added / heel.burst.added) / bands.sum()
    uneven_db = max(float(louder_db.std(ddof=1)) - _USUAL_UNEVEN_DB, 0)
    return min(clear, 1) * uneven_db * _UNEVEN_SENSORS / max(len(louder_db), _UNEVEN_SENSORS / 2)


def masking_db(sound: Onset) -> float:
    """A toe falls while its heel still rings, and seldom rises far out of that."""
    least_db, most_db = _CLEAR_OF_RINGING_DB
    hidden_db = min(max(sound.burst.over_noise_db, least_db), most_db) - sound.clear_db
    return max(hidden_db, 0) * _MASKING_SENSORS / len(sound.burst.added[LOW])


def dullness_db(heel: Onset, sound: Onset) -> float:
    """A sole coming down has more weight, and less click, than its heel."""
    louder_db = sound.burst.louder_db(heel.burst).tolist()
    return _DULLNESS_WEIGHT * max(float(louder_db[LOW] - louder_db[-1]) - _USUAL_DULLER_DB, 0)


def coherence(first: Floats, second: Floats, rate_hz: float) -> float:
    """About 1 for two impacts at one spot, and 0 for two far apart.

    Frequencies at which the floor still rang count less.
    """
    channels, half = len(first), (first.shape[1] - 1) // 2
    slopes = np.diff([first, second])[..., : 2 * half].reshape(2, channels, 2, half)
    spectra = slopes @ _transform(half, rate_hz)  # (impact, channel, before or after, frequency)
    powers = np.square(np.abs(spectra))
    sizes = np.sqrt(powers[:, :, 1].sum(-1))
    ungain = 1 / (sizes[0] * sizes[1] + TINY)
    before, after = np.tensordot(powers, ungain, (1, 0)).swapaxes(0, 1) + TINY
    shared = ungain @ (spectra[0, :, 1] * spectra[1, :, 1].conj())
    alike = np.square(np.abs(shared)) / (after[0] * after[1])
    alike = (channels * alike - 1) / (channels - 1)  # less what chance gives
    # Ringing lowers the coherence to `fresh` times its worth. This fits that line.
    fresh = np.maximum(1 - before / after, 0).prod(0)
    return float(
        (alike @ fresh**3 + _PRIOR_COHERENCE * _PRIOR_WEIGHT) / ((fresh**4).sum() + _PRIOR_WEIGHT)
    )


@lru_cache(maxsize=4)
def _transform(length: int, rate_hz: float) -> Complexes:
    frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)[:-1]
    frequencies_hz = frequencies_hz[(frequencies_hz > _BAND_HZ[0]) & (frequencies_hz < _BAND_HZ[1])]
    turns = np.outer(np.arange(length) / rate_hz, frequencies_hz)
    waves: Complexes = np.exp(-2j * np.pi * turns)
    from_edge = 1 - np.abs(np.linspace(-1, 1, length))
    waves *= np.sin(np.pi / 2 * np.minimum(from_edge / _TAPER, 1))[:, None] ** 2
    return waves
