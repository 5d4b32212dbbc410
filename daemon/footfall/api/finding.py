"""Finds the steps of a whole array, recording or table in one call."""

from numpy.typing import ArrayLike

from footfall.api.calibrating import Calibration, floor_for
from footfall.api.recordings import FilePath, Recording, blocks_for
from footfall.api.results import Results
from footfall.api.runs import impacts_at, interpreted, replayed
from footfall.api.tables import arrivals_of
from footfall.api.warning import warn
from footfall.pipeline import Pipeline
from footfall.site.settings import Site


def replay(
    site: Site,
    samples: ArrayLike | Recording,
    rate_hz: float | None = None,
    *,
    calibration: Calibration | FilePath | None = None,
) -> Results:
    """The steps, walks and other messages that `footfall replay` gives.

    `samples` is a recording, or is shaped (frames, channels) and needs `rate_hz`.
    """
    floor = floor_for(site, calibration)
    results = Results(replayed(site, blocks_for(site, samples, rate_hz), floor))
    # Whoever looks only at the steps would never learn of a dead sensor or a swapped cable.
    if troubled := [status for status in results.statuses if status.detail]:
        warn(f"At {troubled[-1].t:g} s, {troubled[-1].detail}. The statuses say for how long.")
    return results


def locate_arrivals(
    site: Site,
    arrivals_s: ArrayLike | FilePath,
    *,
    calibration: Calibration | FilePath | None = None,
) -> Results:
    """The messages that `footfall locate` gives.

    `arrivals_s` is shaped (impacts, channels), on one clock, with NaN for a missed pick.
    """
    pipeline = Pipeline(site, floor_for(site, calibration))
    return Results(interpreted(pipeline, impacts_at(arrivals_of(site, arrivals_s))))
