"""What an impact shows of its maker: how heavy, how hard of heel, and whether on paws."""

from collections import deque
from typing import NamedTuple

import numpy as np

from footfall.arrays import Flags
from footfall.detect.gait import Sound

_BEATS_S = (0.09, 0.235)  # a sprinter's steps, and a toddler's, come 0.25 s apart
_EVEN = 0.25  # relative; a heel and its toe limp by more
_ALIKE_DB = 9.0  # someone walking a dog is far louder than its beat


class Tread(NamedTuple):
    weight_db: float
    """In the lowest band, which a soft sole changes least. Only one site's can be compared."""
    tone_db: float
    """The highest band over the lowest."""
    patters: bool = False
    """It is the third of like onsets, on an even beat that is too quick for feet."""
    is_tap: bool = False
    """It sounds like a walking stick, after the heel before it."""


class Treads:
    def __init__(self) -> None:
        self._sounds: deque[Sound] = deque(maxlen=3)

    def hear(self, sound: Sound) -> None:
        """Every onset, as the detector takes most of a dog's for toes."""
        self._sounds.append(sound)

    def latest(self, sensors: Flags) -> Tread:
        levels_db = (10 * np.log10(self._sounds[-1].burst.added[:, sensors]).mean(1)).tolist()
        return Tread(levels_db[0], levels_db[-1] - levels_db[0], self._patters())

    def _patters(self) -> bool:
        if len(self._sounds) < 3:
            return False
        first, second, last = self._sounds
        shorter_s, longer_s = sorted((second.t - first.t, last.t - second.t))
        if not _BEATS_S[0] < shorter_s <= longer_s < min(_BEATS_S[1], (1 + _EVEN) * shorter_s):
            return False
        return all(last.burst.louder_db(each.burst).mean() < _ALIKE_DB for each in (first, second))
