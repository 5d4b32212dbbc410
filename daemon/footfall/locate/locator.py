"""Turns an impact into a step, or into an event that says why not."""

from math import dist, hypot, inf, isfinite

import numpy as np
import shapely

from footfall.config import Site
from footfall.detect.gait import TOE_S
from footfall.detect.impact import Impact
from footfall.geometry import grid_in, nearest_inside
from footfall.locate.calibration import load_calibration
from footfall.locate.doubt import UnknownFloor
from footfall.locate.evenness import Evenness
from footfall.locate.floor import Floor
from footfall.locate.fused import FusedFit
from footfall.locate.hyperbolic import HyperbolicSearch
from footfall.locate.regions import RegionTable
from footfall.locate.solution import Solution
from footfall.messages import Event, Step
from footfall_drivers.limits import MIN_SENSORS

_HYPERBOLIC_POINTS = 4000
_NO_FIT_UNEXPLAINED = 0.6
_NO_FIT_DISORDER = 0.2  # share of the pairs that no region explains
_OUTSIDE_GAIN, _OUTSIDE_GAIN_BY_PICKS = 1.25, 2.5  # picks alone mislead more easily
_NOTHING_EXPLAINED = 0.99
_TOE_M = 0.45  # a foot's length and the error; a runner's next heel is further
_LEAST_RADIUS_M = 0.02  # a heel is that wide
_FINE_RATE_HZ = 2000.0  # below it, the band of a hard heel is cut
_RADIUS_M_HZ = 60.0  # over the rate: picks are good to a fraction of a sample


def low_rate_note(rate_hz: float) -> str | None:
    if rate_hz >= _FINE_RATE_HZ:
        return None
    return (
        f"At {rate_hz:g} Hz, positions are coarser than at {_FINE_RATE_HZ:g} Hz or more. "
        "The radius allows for that."
    )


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
        self._evenness = Evenness()
        is_unknown = self.method == "fused" and calibration is None
        self._unknown_floor = UnknownFloor(floor) if is_unknown else None
        self._last_step: Step | None = None
        self.regions = RegionTable(room, floor.sensors_m)
        if self.method == "fused":
            self._fused = FusedFit(room, floor, surveyed=surveyed)
        elif self.method == "hyperbolic":
            points_m = grid_in(room, _HYPERBOLIC_POINTS)
            self._hyperbolic = HyperbolicSearch(points_m, site.sensors_m, site.locate.speed_m_s)

    def inherit(self, older: "Locator") -> None:
        """Keep what another has learnt, if it is about the same floor."""
        if self._subject == older._subject:
            self._evenness, self._unknown_floor = older._evenness, older._unknown_floor
            if self.method == "fused":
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
        if self._is_toe(impact.t, (x, y)):
            return as_event(impact, "toe")
        self._evenness.add(impact.t, (x, y))
        if solution is not None:
            self._fused.learn(solution)
        self._last_step = Step(
            t=round(impact.t, 7),
            x=round(x, 4),
            y=round(y, 4),
            radius=round(self._widened_m(radius_m, solution, impact.rate_hz), 4),
            method=self.method,
            region=match.region,
            hamming=match.hamming,
            arrivals=_listed(impact),
        )
        return self._last_step

    def _is_toe(self, t: float, position_m: tuple[float, float]) -> bool:
        """The detector knows no positions, and can take a toe for another walker's heel."""
        heel = self._last_step
        return bool(heel and 0 < t - heel.t < TOE_S and dist(position_m, (heel.x, heel.y)) < _TOE_M)

    def _widened_m(
        self, radius_m: float, solution: Solution | None, rate_hz: float | None
    ) -> float:
        if self._unknown_floor and solution and not solution.is_by_picks_alone:
            radius_m = self._unknown_floor.radius_m(solution, self._evenness)
        else:
            radius_m = max(radius_m, self._evenness.radius_m())
        return max(hypot(radius_m, _RADIUS_M_HZ / (rate_hz or inf)), _LEAST_RADIUS_M)

    def _objection(self, solution: Solution, disorder: float) -> str | None:
        unexplained = solution.unexplained
        if not isfinite(unexplained + solution.radius_m + solution.position_m.sum()):
            return "no_fit"
        if unexplained > _NOTHING_EXPLAINED or (
            unexplained > _NO_FIT_UNEXPLAINED and disorder > _NO_FIT_DISORDER
        ):
            return "no_fit"
        by_picks = solution.is_by_picks_alone
        if solution.outside_gain > (_OUTSIDE_GAIN_BY_PICKS if by_picks else _OUTSIDE_GAIN):
            return "outside"
        return None
