"""The paper's yardstick: a grid search that assumes one wave speed."""

import numpy as np

from footfall.arrays import Floats
from footfall.site.geometry import distances_m


class HyperbolicSearch:
    def __init__(self, points_m: Floats, sensors_m: Floats, speed_m_s: float) -> None:
        self._points_m, self._speed_m_s = points_m, speed_m_s
        self._distances_m = distances_m(points_m, sensors_m)

    def locate(self, arrivals_s: Floats) -> tuple[Floats, float]:
        """The position, and how far from it the points lie that fit about as well."""
        known = np.isfinite(arrivals_s)
        ranges_m = self._speed_m_s * (arrivals_s[known] - arrivals_s[known].min())
        # The sum of squares over all pairs is the variance over sensors, times a constant.
        misfit_m2 = (self._distances_m[:, known] - ranges_m).var(1)
        best = int(misfit_m2.argmin())
        limit_m2 = misfit_m2[best] * (1 + 6 / max(known.sum() - 3, 1))
        rivals_m = self._points_m[misfit_m2 <= limit_m2] - self._points_m[best]
        return self._points_m[best], float(np.hypot(*rivals_m.T).max())
