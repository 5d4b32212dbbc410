"""Takes arrival times and true places from an array, a data frame or a file."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from footfall.api.numbers import as_numbers
from footfall.api.recordings import FilePath
from footfall.api.warning import warn
from footfall.arrays import Floats
from footfall.site.settings import Site
from footfall.survey.truth import placed_rows
from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.tables.sheets import read_arrivals, read_truth

_LONGEST_CROSSING_S = 0.5  # a slow wave crosses the largest room in less


def arrivals_of(site: Site, arrivals_s: ArrayLike | FilePath) -> Floats:
    """A column for each of the site's sensors, in its order."""
    if isinstance(arrivals_s, str | PathLike):
        from_file, warnings = read_arrivals(Path(arrivals_s), site.channels, ReadOptions())
        for warning in warnings:
            warn(warning)
        return from_file
    rows = np.atleast_2d(as_numbers(arrivals_s, "arrivals_s")).astype(float)
    if rows.shape[1:] != (site.channels_needed,):
        is_turned = len(rows) == site.channels_needed
        raise DataError(
            f"arrivals_s has the shape {rows.shape}. It needs a row per impact, and a column for "
            f"each of channels 0 to {site.channels_needed - 1}: "
            + ("pass arrivals_s.T." if is_turned else "drop any other, and fill a gap with NaN.")
        )
    rows = np.take(rows, site.channels, axis=1)
    if np.isinf(rows).any():
        raise DataError("arrivals_s has an infinite time. Write NaN for a missed pick.")
    spreads_s = np.fmax.reduce(rows, 1) - np.fmin.reduce(rows, 1)
    if np.count_nonzero(spreads_s > _LONGEST_CROSSING_S) > len(rows) / 2:
        warn(
            f"Most rows of arrivals_s span over {_LONGEST_CROSSING_S} s, which is too long for one "
            "impact. Give seconds, and a row per impact."
        )
    return rows


def truth_of(site: Site, truth: ArrayLike | FilePath | None) -> Floats:
    """The rows of t, x and y that have a place."""
    if truth is None:
        return np.empty((0, 3))
    if isinstance(truth, str | PathLike):
        return placed_rows(site, read_truth(Path(truth), ReadOptions()), str(truth))
    rows = as_numbers(_by_heading(truth), "truth").astype(float)
    if rows.shape[1:] != (3,):
        raise DataError(
            f"truth has the shape {rows.shape}. Give a row of t, x and y for each step."
        )
    if not np.isfinite(rows[:, 0]).all():
        raise DataError("truth has a row with no time. Fill it in, or remove the row.")
    return placed_rows(site, rows, "truth", "give metres, in the order t, x, y")


def _by_heading(truth: Any) -> Any:
    headings = list(getattr(truth, "columns", ()))
    if not any(isinstance(heading, str) for heading in headings):
        return truth
    if not set("txy") <= set(headings):
        raise DataError(f"truth has the columns {headings}. Name three of them t, x and y.")
    return truth[list("txy")]
