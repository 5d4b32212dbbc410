"""Turns an impact into a step, or into an event that says why not."""

import numpy as np
import shapely

from footfall.config import Site
from footfall.detect.impact import Impact
from footfall.geometry import grid_in, nearest_inside
from footfall.locate.calibration import load_calibration
from footfall.locate.floor import Floor
from footfall.locate.fused import FusedFit, Solution
from footfall.locate.hyperbolic import HyperbolicSearch
from footfall.locate.regions import RegionTable
from footfall.messages import Event, Step
from footfall_drivers.limits import MIN_SENSORS

_HYPERBOLIC_POINTS = 4000
_NO_FIT_UNEXPLAINED = 0.6
_NO_FIT_DISORDER = 0.2  # share of the pairs that no region explains
_OUTSIDE_GAIN, _OUTSIDE_GAIN_BY_PICKS = 1.25, 2.5  # picks alone mislead more easily


def as_event(impact: Impact, reason: str) -> Event:
    return Event(t=round(impact.t, 7), reason=reason, arrivals=_listed(impact))


def _listed(impact: Impact) -> list[float | None]:
    return [None if t != t else round(t, 7) for t in impact.arrivals_s.tolist()]


class Locator:
    def __init__(self, site: Site) -> None:
        self.method = site.locate.method
        self._room = room = site.room.polygon
        self._ignored = shapely.union_all([zone.polygon for zone in site.zones_of("ignore")])
        self._radius_scale, surveyed = 1.0, False
        floor = Floor(site.sensors_m, float(np.sqrt(room.area)))
        calibration = None
        if site.locate.calibration is not None:
            calibration = load_calibration(site.locate.calibration, site)
            if self.method == "fused":
                floor, surveyed = calibration.floor_for(site), calibration.floor is not None
                self._radius_scale = calibration.radius_scale
        self._subject = (site.room, site.sensors, self.method, calibration)
        self.regions = RegionTable(room, floor.sensors_m)
        if self.method == "fused":
            self._fused = FusedFit(room, floor, surveyed=surveyed)
        elif self.method == "hyperbolic":
            points_m = grid_in(room, _HYPERBOLIC_POINTS)
            self._hyperbolic = HyperbolicSearch(points_m, site.sensors_m, site.locate.speed_m_s)

    def inherit(self, older: "Locator") -> None:
        """Keep what another has learnt, if it is about the same floor."""
        if self.method == "fused" and self._subject == older._subject:
            self._fused = older._fused

    def locate(self, impact: Impact) -> Step | Event:
        picks = int(np.isfinite(impact.arrivals_s).sum())
        if picks < MIN_SENSORS:
            return as_event(impact, "too_few_picks")
        match, solution = self.regions.match(impact.arrivals_s), None
        if self.method == "sign":
            position_m, radius_m = match.position_m, self.regions.radius_m(match)
        elif self.method == "hyperbolic":
            position_m, radius_m = self._hyperbolic.locate(impact.arrivals_s)
        else:
            solution = self._fused.solve(impact)
            position_m, radius_m = solution.position_m, solution.radius_m * self._radius_scale
            if reason := self._objection(solution, match.hamming / (picks * (picks - 1) / 2)):
                return as_event(impact, reason)
        x, y = nearest_inside(self._room, position_m).tolist()
        if shapely.intersects_xy(self._ignored, x, y):
            return as_event(impact, "ignored")
        if solution is not None:
            self._fused.learn(solution)
        return Step(
            t=round(impact.t, 7),
            x=round(x, 4),
            y=round(y, 4),
            radius=round(max(radius_m, 0.02), 4),
            method=self.method,
            region=match.region,
            hamming=match.hamming,
            arrivals=_listed(impact),
        )

    def _objection(self, solution: Solution, disorder: float) -> str | None:
        unexplained = solution.unexplained
        if unexplained > 0.99 or (
            unexplained > _NO_FIT_UNEXPLAINED and disorder > _NO_FIT_DISORDER
        ):
            return "no_fit"
        by_picks = len(solution.lesson.slopes) == 1
        if solution.outside_gain > (_OUTSIDE_GAIN_BY_PICKS if by_picks else _OUTSIDE_GAIN):
            return "outside"
        return None
