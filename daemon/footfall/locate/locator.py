"""Turns an impact into a step, or into an event that says why not."""

from math import hypot

import numpy as np
import shapely

from footfall.arrays import Floats, Point
from footfall.detect.impact import Impact
from footfall.locate.doubt import rate_radius_m
from footfall.locate.evenness import Evenness
from footfall.locate.guide import Answer, Guide
from footfall.locate.hyperbolic import HyperbolicSearch
from footfall.locate.regions import Match, RegionTable
from footfall.messages import Event, Step
from footfall.site.geometry import grid_in, nearest_inside
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall.stored.calibration import Calibration, calibration_of
from footfall.track.makers.maker import Maker
from footfall.track.makers.toe import is_toe_by_place
from footfall_drivers.limits import MIN_SENSORS

_HYPERBOLIC_POINTS = 4000
_LEAST_RADIUS_M = 0.02  # a heel is that wide
_FINE_RATE_HZ = 2000.0  # below it, the band of a hard heel is cut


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
    def __init__(self, site: Site, calibration: Calibration | None = None) -> None:
        """`calibration` is in place of the file that the site names."""
        self.method = site.locate.method
        self._room = room = site.room.polygon
        self._ignored = shapely.union_all([zone.polygon for zone in site.zones_of("ignore")])
        calibration = calibration or calibration_of(site)
        rooms = Home(site).rooms
        self._subject = (
            site.room,
            rooms,
            site.sensors,
            self.method,
            site.locate.learn,
            calibration,
        )
        self._evenness = Evenness()
        self._last_heel: Step | None = None
        self.guide = Guide(site, calibration) if self.method == "fused" else None
        self.regions = RegionTable(room, self.guide.sensors_m if self.guide else site.sensors_m)
        if self.method == "hyperbolic":
            points_m = grid_in(room, _HYPERBOLIC_POINTS)
            self._hyperbolic = HyperbolicSearch(points_m, site.sensors_m, site.locate.speed_m_s)

    def inherit(self, older: "Locator") -> None:
        """Keep what another has learnt, if it is about the same floor."""
        if self._subject == older._subject:
            self._evenness, self.guide = older._evenness, older.guide

    def locate(self, impact: Impact) -> Step | Event:
        picks = int(np.isfinite(impact.arrivals_s).sum())
        if picks < MIN_SENSORS:
            return as_event(impact, "too_few_picks")
        match, answer = self.regions.match(impact.arrivals_s), None
        if self.guide is None:
            position_m, radius_m = self._by_arrivals(impact, match)
        else:
            answer = self.guide.answer(impact, match)
            if isinstance(answer, str):
                return as_event(impact, answer)
            best = answer.best if isinstance(answer, Answer) else answer
            position_m, radius_m = best.position_m, best.radius_m
        x, y = nearest_inside(self._room, position_m).tolist()
        if shapely.intersects_xy(self._ignored, x, y):
            return as_event(impact, "ignored")
        if self._is_toe(impact.t, (x, y)):
            return as_event(impact, "toe")
        if self.guide is None:
            self._evenness.add(impact.t, (x, y))
        elif isinstance(answer, Answer) and not impact.hints:
            self.guide.learn(impact, answer)
        step = Step(
            t=round(impact.t, 7),
            x=round(x, 4),
            y=round(y, 4),
            radius=round(max(radius_m, _LEAST_RADIUS_M), 4),
            method=self.method,
            region=match.region,
            hamming=match.hamming,
            arrivals=_listed(impact),
        )
        self._last_heel = None if Maker.STICK in impact.hints else step
        return step

    def _by_arrivals(self, impact: Impact, match: Match) -> tuple[Floats, float]:
        if self.method == "sign":
            position_m, radius_m = match.position_m, self.regions.radius_m(match)
        else:
            position_m, radius_m = self._hyperbolic.locate(impact.arrivals_s)
        radius_m = max(radius_m, self._evenness.radius_m())
        return position_m, hypot(radius_m, rate_radius_m(impact.rate_hz))

    def _is_toe(self, t: float, position_m: Point) -> bool:
        """The detector knows no positions, and can take a toe for another walker's heel."""
        heel = self._last_heel
        return bool(heel and is_toe_by_place(t - heel.t, (heel.x, heel.y), position_m))
