"""How likely a walk's cadence and step length are from a resident, and from anyone else."""

from collections import deque
from math import log

import numpy as np

from footfall.arrays import Floats
from footfall.messages import Walk

REMEMBERED_WALKS = 200  # two or three days of one person's

# All are logarithms of a cadence in hertz and a step in metres, at home.
_ONE_PERSON = np.array([0.05, 0.16])  # the deviations from one walk to the next
_BRISK, _BRISK_SPREAD = np.log([1.85, 0.58]), np.array([0.11, 0.24])
_FRAIL, _FRAIL_SPREAD = np.log([1.35, 0.36]), np.array([0.25, 0.5])
# A resident may turn frail overnight, which must not be taken for a visit.
_TURNS_FRAIL, _TURNS_BRISK, _FRAIL_VISITORS = 0.1, 0.01, 0.03
_PRIOR_WALKS = 1.0  # like a visitor's, so that the first few do not settle it
_ROUGH_POWER = 0.5  # of the odds, for a walk that is short or beside another


class GaitModel:
    def __init__(self) -> None:
        self.gaits: deque[tuple[float, float]] = deque(maxlen=REMEMBERED_WALKS)
        """The cadence and step length of the latest walks that no visitor could have made."""

    def learn(self, walk: Walk) -> None:
        if not (walk.short or walk.overlaps):
            self.gaits.append((walk.cadence, walk.step_length))

    def stranger_odds(self, walk: Walk) -> float:
        """How much likelier it is from an unknown visitor than from a resident."""
        gait = np.array([log(walk.cadence), log(walk.step_length)])
        brisk = _densities(gait, _BRISK, _BRISK_SPREAD)
        frail = _densities(gait, _FRAIL, _FRAIL_SPREAD)
        known = _densities(gait, np.log(np.reshape(self.gaits, (-1, 2))), _ONE_PERSON).sum()
        usual = (known + _PRIOR_WALKS * brisk) / (len(self.gaits) + _PRIOR_WALKS)
        resident = usual + _TURNS_FRAIL * frail + _TURNS_BRISK * brisk
        odds = float((brisk + _FRAIL_VISITORS * frail) / resident)
        return pow(odds, _ROUGH_POWER) if walk.short or walk.overlaps else odds


def _densities(gait: Floats, usual: Floats, spread: Floats) -> Floats:
    return np.asarray(np.exp(-np.square((gait - usual) / spread).sum(-1) / 2) / spread.prod())
