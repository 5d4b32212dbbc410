"""Onsets by formula."""

import numpy as np

from footfall.detect.burst import Burst
from footfall.detect.onset import Onset

RATE = 5000
ONES = np.ones((3, 4))


def hiss(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def sound(t, level_db=40.0, rise=40.0, wave=None):
    """`level_db` is over the noise, for all bands or for each."""
    added = ONES * 10 ** (np.reshape(level_db, (-1, 1)) / 10)
    return Onset(
        t, rise, Burst(added, ONES, ONES / 12), hiss(4, 440) if wave is None else wave, RATE
    )
