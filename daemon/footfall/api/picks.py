"""Arrival times by channel, as they lie in the samples."""

from collections.abc import Sequence

import numpy as np

from footfall.arrays import Floats
from footfall.messages import Event, Step
from footfall.site.settings import Site


def picks_of(impacts: Sequence[Step | Event], site: Site | None) -> Floats:
    """A row for each, and a column per channel. Without a site, the `arrivals` as they are.

    A message's `arrivals` go by the site's order of sensors, and have each `delay_s` taken off.
    """
    if site is None:
        picks_s = np.full(
            (len(impacts), max((len(i.arrivals) for i in impacts), default=0)), np.nan
        )
        for row, impact in zip(picks_s, impacts, strict=True):
            row[: len(impact.arrivals)] = np.array(impact.arrivals, float)
        return picks_s
    picks_s = np.full((len(impacts), site.channels_needed), np.nan)
    arrivals_s = np.array([each.arrivals for each in impacts], float).reshape(-1, len(site.sensors))
    picks_s[:, site.channels] = arrivals_s + site.delays_s
    return picks_s
