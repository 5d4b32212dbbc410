"""Tells paws from feet. They are quicker, and far lighter."""

from collections.abc import Sequence

from footfall.detect.onset import Onset

BEAT_ONSETS = 3
_BEATS_S = (0.09, 0.235)  # a sprinter's steps, and a toddler's, come 0.25 s apart
_EVEN = 0.25  # relative; a heel and its toe limp by more
_ALIKE_DB = 9.0  # someone walking a dog is far louder than its beat
_PAW_DB, _PAW_S = 14.0, 0.42  # lighter than the last people, and quicker than a walk


def patters(latest: Sequence[Onset]) -> bool:
    """Whether they are alike, and on an even beat that is too quick for feet."""
    if len(latest) < BEAT_ONSETS:
        return False
    first, second, last = latest
    shorter_s, longer_s = sorted((second.t - first.t, last.t - second.t))
    if not _BEATS_S[0] < shorter_s <= longer_s < min(_BEATS_S[1], (1 + _EVEN) * shorter_s):
        return False
    return all(last.burst.louder_db(each.burst).mean() < _ALIKE_DB for each in (first, second))


def is_paw(lighter_db: float | None, after_s: float, *, pattered: bool) -> bool:
    """It is so much lighter than the last people, if any were heard, and so soon after a step."""
    if lighter_db is None:
        return pattered
    return lighter_db > _PAW_DB / 2 if pattered else lighter_db > _PAW_DB and after_s < _PAW_S
