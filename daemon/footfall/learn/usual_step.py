"""What the usual length of a step says of a scale that nobody has measured."""

from math import exp, hypot, inf, sqrt
from typing import NamedTuple

import numpy as np

from footfall.arrays import Floats

_STEP_M_S = 0.345  # over the period: people take longer steps as they take quicker ones
_WALKING_PERIODS_S = (0.45, 0.7)  # that holds least for running and for a slow walk
_STEP_UNCERTAINTY, _ODD_PACE = 0.08, 3  # relative, between people; and times that at other periods
# Steps further from the usual than this soon cease to count. People shuffle, but nobody takes
# giant steps, so on a rough floor only shorter ones are put down to the household.
_ODD_HOUSEHOLD, _ODD_IF_SHORTER = 0.15, 0.38


class Rescaling(NamedTuple):
    factor: float
    """From the fused scale to the likeliest."""
    uncertainty: float
    """Relative."""


def rescaling(lengths_m: Floats, periods_s: Floats, fused_uncertainty: float) -> Rescaling:
    """For steps that are so long at the fused scale."""
    usual = (periods_s > _WALKING_PERIODS_S[0]) & (periods_s < _WALKING_PERIODS_S[1])
    step_uncertainty = _STEP_UNCERTAINTY
    if usual.mean() < 1 / _ODD_PACE:
        usual, step_uncertainty = np.ones(len(usual), bool), _STEP_UNCERTAINTY * _ODD_PACE
    wanted = float(np.median(np.log(_STEP_M_S / periods_s / lengths_m)[usual]))
    odd = min(hypot(fused_uncertainty, _ODD_HOUSEHOLD), _ODD_IF_SHORTER if wanted > 0 else inf)
    step_uncertainty *= max(1, abs(wanted) / odd) ** 4
    share = fused_uncertainty**2 / (fused_uncertainty**2 + step_uncertainty**2)
    return Rescaling(exp(share * wanted), step_uncertainty * sqrt(share))
