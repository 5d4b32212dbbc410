"""What one sensor heard: its steps, how far they stand above the noise, and its troubles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from scipy import ndimage

from footfall.api.runs import impacts_in
from footfall.arrays import Flags, Floats
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MIN_RATE_HZ
from footfall_tools.trial import troubles
from footfall_tools.trial.trace import STEP_BAND_HZ, Trace
from footfall_tools.trial.walks import FEWEST_STEPS, find_walks

SHORTEST_S = 3.0
# bench/trial.py shows what four sensors find on either side of these.
GOOD_DB, _GOOD_DETECTED = 15.0, 0.6
_ONSET_S = (-0.35, 0.1)  # from a step's loudest moment; a sole may brush the floor first
_MOST_IMPACTS_A_STEP = 6  # amid more knocking, a few knocks keep time by chance
_PEAK_FRAMES = 10  # the step band is loudest within so many of all bands together


class Grade(StrEnum):
    GOOD = "good"
    MARGINAL = "marginal"
    NOTHING = "nothing heard"


@dataclass(frozen=True, slots=True)
class FoundStep:
    t: float
    above_noise_db: float
    is_detected: bool
    """By the daemon's own detector, from this one sensor."""
    is_clipped: bool


@dataclass(frozen=True, slots=True)
class Analysis:
    channel: int
    start_s: float
    """Of `wave` in its recording. The times of steps and impacts are the recording's."""
    wave: Trace
    """In the steps' band, and without any hum."""
    above_noise_db: Floats
    """At each frame."""
    steps: list[FoundStep]
    lone_impacts_s: list[float]
    """Those that were in no walk."""
    recorded_hz: float
    hum_hz: int | None
    has_automatic_gain: bool
    is_gated: bool
    is_dead: bool
    has_machine: bool
    was_carried: bool


def usual_db(steps: Sequence[FoundStep]) -> float:
    return float(np.median([step.above_noise_db for step in steps]))


def grade_of(steps: Sequence[FoundStep], fewest: int = FEWEST_STEPS) -> Grade:
    if len(steps) < fewest:
        return Grade.NOTHING
    is_detected = np.mean([step.is_detected for step in steps]) >= _GOOD_DETECTED
    return Grade.GOOD if is_detected and usual_db(steps) >= GOOD_DB else Grade.MARGINAL


def best_analysis(
    samples: Floats,
    rate_hz: float,
    start_s: float = 0.0,
    channel: int | None = None,
    *,
    is_phone: bool = False,
) -> Analysis:
    """Each channel is tried alone, unless one is given. A phone's are its axes, in m/s²."""
    if len(samples) < SHORTEST_S * rate_hz:
        raise DataError(
            f"That is {len(samples) / rate_hz:.1f} s of samples, and a trial needs at least "
            f"{SHORTEST_S:g}. Record a few seconds of quiet, and then ten steps or more."
        )
    is_carried = troubles.carried(samples, rate_hz) if is_phone else None
    channels = range(samples.shape[1]) if channel is None else [channel]
    analyses = (
        _analyse(at, Trace.of(samples[:, at], rate_hz), start_s, is_carried) for at in channels
    )
    return max(analyses, key=_merit)


def _merit(analysis: Analysis) -> tuple[float, bool, int]:
    total_db = sum(step.above_noise_db for step in analysis.steps)
    return total_db, not analysis.is_dead, len(analysis.lone_impacts_s)


def _analyse(channel: int, raw: Trace, start_s: float, is_carried: Flags | None) -> Analysis:
    work, is_silent = raw.at_work_rate(), raw.silence()
    hum_hz = troubles.mains_hum_hz(work)
    clean = work.without_hum(hum_hz) if hum_hz else work
    above_db = clean.level_db(STEP_BAND_HZ) - clean.noise_db(STEP_BAND_HZ, is_silent)
    blocks = (raw if raw.rate_hz >= MIN_RATE_HZ else work).blocks()
    impacts_s = np.array([impact.t for impact in impacts_in(blocks, [0])])

    walks = find_walks(clean, raw.rate_hz, is_silent)
    is_phone, is_walking = is_carried is not None, np.zeros_like(is_silent)
    frames, was_carried = list[int](), False
    for walk in walks:
        is_walking[walk.frames[0] : walk.frames[-1]] = True
        on_floor = walk.frames if is_carried is None else walk.frames[~is_carried[walk.frames]]
        was_carried |= len(on_floor) < FEWEST_STEPS
        if not walk.is_machine and len(on_floor) >= FEWEST_STEPS:
            frames += on_floor.tolist()
    in_rhythm = sum(len(walk.frames) for walk in walks)
    if len(impacts_s) > _MOST_IMPACTS_A_STEP * in_rhythm:
        frames = []

    times_s = raw.times_s[frames]
    lags_s = impacts_s[:, None] - times_s
    is_own = (lags_s > _ONSET_S[0]) & (lags_s < _ONSET_S[1])
    peaks_db = ndimage.maximum_filter1d(above_db, 2 * _PEAK_FRAMES)[frames]
    facts = peaks_db.tolist(), is_own.any(0).tolist(), troubles.clipped(raw, times_s.tolist())
    return Analysis(
        channel,
        start_s,
        replace(clean, samples=clean.band(STEP_BAND_HZ)),
        above_db,
        [FoundStep(*each) for each in zip((start_s + times_s).tolist(), *facts, strict=True)],
        (start_s + impacts_s[~is_own.any(1)]).tolist(),
        raw.rate_hz,
        hum_hz,
        # A phone's gain is fixed, and its gaps are told when it is read.
        has_automatic_gain=not is_phone and troubles.has_automatic_gain(raw, is_walking, is_silent),
        is_gated=not is_phone and troubles.is_gated(is_silent),
        is_dead=not np.ptp(raw.samples),
        has_machine=any(walk.is_machine for walk in walks),
        was_carried=was_carried,
    )
