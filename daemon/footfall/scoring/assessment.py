"""Scores for users: with the calibration named, and with warnings of what would mislead."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from footfall.arrays import Floats
from footfall.scoring.clocks import better_offset_s
from footfall.scoring.provenance import Provenance
from footfall.scoring.score import Score, score
from footfall.scoring.steps import Found, places_m, times_s
from footfall.site.settings import Site

_OTHER_UNIT = 30  # times the spread: centimetres give 100, and no mere error gives this
_LEAST_SPREAD_M = 0.1  # stamps on one spot have no spread to compare
_SWAPPED_SHARE = 1 / 3  # of the error, left once x and y change places
_FEWEST_PLACES = 4


def assess(
    truth: Floats,
    steps: Sequence[Found],
    calibration: Provenance,
    within_s: float,
    offset_s: float,
    site: Site | None,
) -> Score:
    """The warnings name the commands' flags."""
    result = score(truth, steps, within_s, offset_s)
    warnings = [
        *_of_times(result, truth[:, 0] + offset_s, times_s(steps)),
        *_of_places(result),
        *filter(None, [calibration.warning() if steps else None]),
    ]
    return replace(result, calibration=calibration, warnings=tuple(warnings), site=site)


def _of_times(result: Score, true_s: Floats, found_s: Floats) -> Iterator[str]:
    if not len(true_s):
        yield "The truth has no steps, so every found step counts as extra."
    elif not len(found_s):
        yield "There are no found steps, so every true step counts as missed."
    elif (more_s := better_offset_s(true_s, found_s, result.within_s)) is not None:
        offset_s = result.offset_s + more_s
        yield (
            f"The two clocks seem to differ: the steps pair up better with {offset_s:.3f} s added "
            f"to the true times. If so, set --offset to {offset_s:.3f}."
        )
    elif result.matched < min(len(true_s), len(found_s)) / 2:
        yield (
            f"Few steps are within {result.within_s:g} s of each other. The true times run from "
            f"{true_s.min():.2f} to {true_s.max():.2f} s, and the found ones from "
            f"{found_s.min():.2f} to {found_s.max():.2f} s. Check that both are seconds of one "
            "recording, or set --offset or --within."
        )


def _of_places(result: Score) -> Iterator[str]:
    is_placed = np.isfinite(result.errors_m)
    if unplaced := np.count_nonzero(~is_placed):
        yield (
            f"{unplaced} of the {result.matched} matched steps have no x and y in one of the "
            "tables, so their errors are not measured."
        )
    if np.count_nonzero(is_placed) < _FEWEST_PLACES:
        return
    true_m = places_m([true for true, _ in result.pairs])[is_placed]
    found_m = places_m([found for _, found in result.pairs])[is_placed]
    least_m, most_m = sorted(float(np.hypot(*each.std(0))) for each in (true_m, found_m))
    if least_m > _LEAST_SPREAD_M and most_m > _OTHER_UNIT * least_m:
        yield (
            f"One table's places are spread {most_m / least_m:.0f} times as widely as the other's. "
            "If they are not metres, head the columns with their unit, as in x_cm and y_cm."
        )
    elif np.hypot(*(found_m[:, ::-1] - true_m).T).mean() < _SWAPPED_SHARE * result.mean_error_m:
        yield "The errors would be far smaller with x and y swapped. Check both tables' headings."
