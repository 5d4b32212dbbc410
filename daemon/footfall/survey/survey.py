"""Impacts whose positions are known, and how well a floor explains them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.impact import Impact
from footfall.locate.evidence import IS_TIME, TRUST, centred, gather
from footfall.locate.propagation import Propagation
from footfall.locate.regression import fit_line


@dataclass(frozen=True, slots=True)
class Survey:
    positions_m: Floats
    values: Floats
    """Shaped (impact, feature, sensor), as are the weights."""
    weights: Floats

    @classmethod
    def of(cls, impacts: list[Impact], positions_m: Floats) -> Self:
        gathered = [gather(impact) for impact in impacts]
        weights = np.array([item.weights * item.clarity[:, None] for item in gathered]) + 1e-9
        return cls(positions_m, np.array([item.values for item in gathered]), weights)

    def subset(self, chosen: Flags) -> Self:
        return type(self)(self.positions_m[chosen], self.values[chosen], self.weights[chosen])

    def pooled(self) -> Self:
        """The time features averaged into one, which is quicker to search with."""
        rows = len(self.values[0])
        spread = np.sqrt(np.average(self.values**2, axis=(0, 2), weights=self.weights)) + 1e-12
        weights = self.weights * (TRUST * IS_TIME)[:rows, None] ** 2
        values = centred(self.values, self.weights) / spread[:, None]
        total = weights.sum(1, keepdims=True)
        return type(self)(self.positions_m, (weights * values).sum(1, keepdims=True) / total, total)

    def misfit(self, propagation: Propagation) -> float:
        """Mean log of the share of each impact's variance that the floor leaves unexplained."""
        ranges = propagation.plain_ranges(self.positions_m)[:, None]
        left = (self.weights * fit_line(ranges, self.values, self.weights)[1] ** 2).sum(-1)
        whole = (self.weights * centred(self.values, self.weights) ** 2).sum(-1)
        return float(np.log(left / (whole + 1e-30) + 0.003).mean())
