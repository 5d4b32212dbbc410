"""Finds walking in one channel by its rhythm.

Traffic jolts too, and so does a hand on the phone. But only in a walk does the level rise and fall
in the same way again and again, about twice a second.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from footfall.arrays import Flags, Floats, Indices
from footfall.detect.conditioning import carries
from footfall_tools.trial.trace import FRAMES_HZ, Trace

# Each counts alike, as one that rings on would fill the gaps between the steps.
_OCTAVES_HZ = ((10.0, 25.0), (25.0, 50.0), (50.0, 100.0), (100.0, 200.0))
_TREND_S = 0.25  # what changes more slowly is the walker's coming and going
_PERIODS = np.arange(round(0.35 * FRAMES_HZ), round(1.15 * FRAMES_HZ))  # brisk to shuffling
_WINDOW_S = 2.5
_CHANCE_DB = 2.0  # noise wavers by about this, so a rhythm no deeper counts for half
_LEAST_SIMILARITY = 0.55  # real walks reach 0.65 to 0.9; cars and noise stay under 0.5
_AS_LIKE = 0.75  # a period that fits this well is preferred to its double
_APART = 0.6  # of the period; a nearer peak is the toe
_LONE = 1.5  # periods from any other peak
_LEAST_PROMINENCE_DB = 5.0
FEWEST_STEPS = 5  # a few knocks can keep time by chance
_LATE, _ON_TIME_SHARE = 0.2, 0.5  # of the period; and the rest are starts, stops and turns
_MACHINE_S, _MACHINE_DB = 0.012, 1.0  # nobody's steps are this even in both time and level


@dataclass(frozen=True, slots=True)
class Walk:
    frames: Indices
    """At which each step is loudest."""
    is_machine: bool


def find_walks(trace: Trace, recorded_hz: float, is_silent: Flags) -> list[Walk]:
    """`recorded_hz` is the rate before any resampling."""
    levels_db = [
        np.maximum(trace.level_db(band_hz), trace.noise_db(band_hz, is_silent))
        for band_hz in _OCTAVES_HZ
        if carries(band_hz, recorded_hz)
    ]
    level_db = np.mean(levels_db, 0)
    similarity = _similarity(level_db - ndimage.gaussian_filter1d(level_db, _TREND_S * FRAMES_HZ))
    is_rhythmic = similarity.max(0) > _LEAST_SIMILARITY
    spans, _ = ndimage.label(ndimage.maximum_filter1d(is_rhythmic, round(_WINDOW_S * FRAMES_HZ)))
    walks: list[Walk] = []
    for (span,) in ndimage.find_objects(spans):
        fits = similarity[:, span][:, is_rhythmic[span]].mean(1)
        is_peak = fits == ndimage.maximum_filter1d(fits, _PERIODS[0])
        period = int(_PERIODS[np.argmax(is_peak & (fits >= _AS_LIKE * fits.max()))])
        first = max(span.start - period, 0)
        peaks, _ = signal.find_peaks(
            level_db[first : span.stop + period],
            distance=_APART * period,
            prominence=_LEAST_PROMINENCE_DB,
            wlen=2 * period,
        )
        frames = _accompanied(peaks + first, period)
        frames = frames[frames > (walks[-1].frames[-1] if walks else -1)]
        if _keeps_time(frames, period):
            walks.append(Walk(frames, _is_machine(frames, level_db[frames])))
    return walks


def _similarity(swing_db: Floats) -> Floats:
    """Shaped (period, frame): how like the level around a frame is to that one period later."""
    window, similarity = round(_WINDOW_S * FRAMES_HZ), np.zeros((len(_PERIODS), len(swing_db)))
    for row, period in zip(similarity, _PERIODS, strict=True):
        now, later = swing_db[:-period], swing_db[period:]
        shared, own = ndimage.uniform_filter1d(
            [now * later, (now**2 + later**2) / 2], window, mode="constant"
        )
        row[period // 2 :][: len(now)] = shared / (own + _CHANCE_DB**2)
    return similarity


def _accompanied(frames: Indices, period: int) -> Indices:
    """Less the lone peaks, which noise makes just before and after a walk."""
    is_near = np.diff(frames, prepend=-np.inf, append=np.inf) < _LONE * period
    return frames[is_near[:-1] | is_near[1:]]


def _keeps_time(frames: Indices, period: int) -> bool:
    """Most steps do, and `FEWEST_STEPS` of them in a row."""
    on_time = np.abs(np.diff(frames) / period - 1) < _LATE
    runs = np.bincount(ndimage.label(on_time)[0], minlength=1)[1:]
    return bool(runs.max(initial=0) >= FEWEST_STEPS - 1 and on_time.mean() > _ON_TIME_SHARE)


def _is_machine(frames: Indices, levels_db: Floats) -> bool:
    """By the usual deviation, as a door may slam while it runs."""
    intervals_s = np.diff(frames) / FRAMES_HZ
    time_s, level_db = (
        np.percentile(np.abs(x - np.median(x)), 80) for x in (intervals_s, levels_db)
    )
    return bool(time_s < _MACHINE_S and level_db < _MACHINE_DB)
