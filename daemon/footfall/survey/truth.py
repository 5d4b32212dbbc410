"""Matches rows of true times and places to what was found."""

from collections.abc import Callable

import numpy as np

from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.site.settings import Site
from footfall_drivers.errors import DataError

ROUGH_MATCH_S = 0.2  # for times that a person noted
HEAD_AS_CM = "head the columns x_cm and y_cm"


def match_times(true_s: Floats, found_s: Floats, within_s: float) -> list[tuple[int, int]]:
    """Pairs of indices, one to one, the closest in time taken first."""
    order = np.argsort(found_s)
    lows, highs = np.searchsorted(found_s[order], [true_s - within_s, true_s + within_s])
    near = sorted(
        (abs(found_s[found] - true_s[true]), true, int(found))
        for true, (low, high) in enumerate(zip(lows, highs, strict=True))
        for found in order[low:high]
    )
    pairs: dict[int, int] = {}
    taken = set()
    for _, true, found in near:
        if true not in pairs and found not in taken:
            pairs[true] = found
            taken.add(found)
    return sorted(pairs.items())


def placed_rows(site: Site, truth: Floats, name: str, mend: str = HEAD_AS_CM) -> Floats:
    """The rows of t, x and y that have a place. `mend` says what to do about centimetres."""
    placed: Floats = truth[np.isfinite(truth).all(1)]
    left, bottom, right, top = site.room.polygon.buffer(2).bounds
    if ((placed[:, 1:] < (left, bottom)) | (placed[:, 1:] > (right, top))).any():
        raise DataError(
            f"{name} has positions far outside the room. If they are centimetres, {mend}."
        )
    return placed


def surveyed(
    site: Site, impacts: list[Impact], truth: Floats, name: str, say: Callable[[str], object]
) -> tuple[list[Impact], Floats]:
    """All the impacts, and the place of each, or NaN."""
    pairs = match_times(truth[:, 0], np.array([impact.t for impact in impacts]), ROUGH_MATCH_S)
    if len(pairs) < len(truth):
        say(
            f"{len(truth) - len(pairs)} of the {len(truth)} rows of {name} have no impact "
            f"within {ROUGH_MATCH_S} s of their time."
        )
    positions_m = np.full((len(impacts), 2), np.nan)
    positions_m[[found for _, found in pairs]] = truth[[true for true, _ in pairs], 1:]
    return [impact.without_delays(site.delays_s) for impact in impacts], positions_m
