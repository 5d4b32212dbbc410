"""Finds the steps of a whole array, recording or table in one call."""

from numpy.typing import ArrayLike

from footfall.api.calibrating import Calibration, floor_for
from footfall.api.recordings import FilePath, Recording, blocks_of, source_for
from footfall.api.results import Results, Run
from footfall.api.runs import impacts_at, interpreted, replayed
from footfall.api.tables import arrivals_of
from footfall.api.warning import warn
from footfall.api.windows import Rereader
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
    floor, named = floor_for(site, calibration)
    source = source_for(site, samples, rate_hz)
    waveforms = Rereader(lambda: blocks_of(source), source.rate_hz, source.channels)
    results = Results(replayed(site, blocks_of(source), floor), Run(site, named, waveforms))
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
    floor, named = floor_for(site, calibration)
    impacts = impacts_at(arrivals_of(site, arrivals_s))
    return Results(interpreted(Pipeline(site, floor), impacts), Run(site, named))
