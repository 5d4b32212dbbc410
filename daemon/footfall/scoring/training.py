"""Recognises the steps that a calibration was learnt from, by the intervals between them.

Nobody repeats a run of intervals to the millisecond. They outlast renaming, converting and cutting
a recording, and a table of positions has them too.
"""

import numpy as np

from footfall.arrays import Flags, Floats, Indices

_SAME_PICK_S = 2e-6  # the same samples give the same times, but for rounding
_CONVERTED_S = 0.003  # resampling or a new noise floor moves a pick by less
_SAME_STEP_S = 0.02  # once the clocks are lined up; a few picks move this far
_WIDER = 10  # near misses show what chance would give, where hits are too few to count
_LOG_ODDS = np.log(1e5)  # against any run that convinces arising by chance


def training_steps(training_s: list[Floats], found_s: Floats) -> Flags | None:
    """Which found steps are in any series of training times. Each series has its own clock.

    None if none is, but the steps are too few or too regular to rule that out.
    """
    order = np.argsort(found_s)
    is_training, can_tell = np.zeros(len(found_s), bool), False
    for series_s in training_s:
        if min(len(series_s), len(found_s)) > 1:
            is_in_series, is_telling = _in_series(np.sort(series_s), found_s[order])
            is_training[order] |= is_in_series
            can_tell |= is_telling
    return is_training if can_tell or is_training.any() else None


def _in_series(series_s: Floats, found_s: Floats) -> tuple[Flags, bool]:
    """Follows every run of the series' intervals through the found times, which may have extras.

    An interval's evidence is -log of the share of found steps that some step follows by as much.
    A metronome's beat is therefore no evidence.
    """
    count, tolerances_s = len(found_s), (_SAME_PICK_S, _CONVERTED_S)
    enough = _LOG_ODDS + np.log(count * len(series_s))
    runs = np.zeros((len(tolerances_s), count))  # the evidence of the run that ends at each step
    is_training, weakest = np.zeros(count, bool), []
    for end_s, interval_s in zip(series_s[1:], np.diff(series_s), strict=True):
        nearest, apart_s = _nearest(found_s, found_s + interval_s)
        apart_s[nearest == np.arange(count)] = np.inf
        before, runs = runs, np.zeros_like(runs)
        for row, tolerance_s in enumerate(tolerances_s):
            hits = np.flatnonzero(apart_s <= tolerance_s)
            near_misses = max(1, int(np.count_nonzero(apart_s <= _WIDER * tolerance_s)))
            evidence = np.log((count - 1) / max(len(hits) - 1, near_misses / _WIDER))
            runs[row, nearest[hits]] = before[row, hits] + evidence
        weakest.append(evidence)
        for end in np.flatnonzero((runs.max(0) > enough) & ~is_training):
            is_training |= _nearest(series_s, found_s - found_s[end] + end_s)[1] <= _SAME_STEP_S
    longest = min(count, len(series_s)) - 1
    return is_training, bool(longest * np.median(weakest) > enough)


def _nearest(sorted_s: Floats, sought_s: Floats) -> tuple[Indices, Floats]:
    """For each time sought, the index of the nearest, and how far that is."""
    after = np.searchsorted(sorted_s, sought_s).clip(1, len(sorted_s) - 1)
    nearest = after - (sought_s - sorted_s[after - 1] < sorted_s[after] - sought_s)
    return nearest, np.abs(sorted_s[nearest] - sought_s)
