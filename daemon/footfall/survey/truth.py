"""Gives a survey's impacts their true places."""

from collections.abc import Callable

import numpy as np

from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.scoring.matching import ROUGH_MATCH_S, match_times
from footfall.site.settings import Site
from footfall_drivers.errors import DataError

HEAD_AS_CM = "head the columns x_cm and y_cm"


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
