"""Tells a walking stick from a heel. It bears little weight, and has a hard tip."""

from collections.abc import Sequence
from statistics import median

from footfall.detect.conditioning import LOW
from footfall.detect.impact import Tread
from footfall.detect.onset import Onset
from footfall.detect.waiting import STRIDE_S
from footfall.track.makers.toe import FEWEST_TO_TELL_PLACES, MERGED_S

_TAP_AFTER_S = 0.48  # those with a stick walk slowly, and set it down late in the step
_LIGHTER_DB, _SHARPER_DB = 7.0, 4.0
_SCRAPE_DB = 15.0  # a tap that is lighter still is more often a chair, as someone sits down


def is_tap(heel: Onset, sound: Onset) -> bool:
    """By the sound alone, beside a heel that fell before it or just after."""
    after_s = sound.t - heel.t
    if heel.wave is None or len(heel.wave) < FEWEST_TO_TELL_PLACES:
        return False
    if not (_TAP_AFTER_S < after_s < STRIDE_S or after_s < -MERGED_S):
        return False
    lighter_db = heel.burst.louder_db(sound.burst).tolist()
    return _sounds_like_tap(lighter_db[LOW], lighter_db[LOW] - lighter_db[-1])


def bears_weight(tap: Tread, before: Tread | None) -> bool:
    """Whether a tap is heavy enough for a stick, beside the step before it."""
    return before is None or before.weight_db - tap.weight_db < _SCRAPE_DB


def taps_among(treads: Sequence[Tread | None]) -> list[bool]:
    """Of one walk's, in hindsight. Its first tap had no heel to be compared with."""
    if not (heard := [tread for tread in treads if tread]):
        return [False] * len(treads)
    weight_db, tone_db = median(t.weight_db for t in heard), median(t.tone_db for t in heard)
    return [
        bool(tread and _sounds_like_tap(weight_db - tread.weight_db, tread.tone_db - tone_db))
        for tread in treads
    ]


def _sounds_like_tap(lighter_db: float, sharper_db: float) -> bool:
    return lighter_db > _LIGHTER_DB and sharper_db > _SHARPER_DB
