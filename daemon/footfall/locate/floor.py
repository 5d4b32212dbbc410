"""The floor model: all that is known of a floor at one moment. Learning makes the next one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from footfall.arrays import Floats, Point
from footfall.locate.fingerprint_map import FingerprintMap, MapSteps
from footfall.locate.hyperbolic import HyperbolicSearch
from footfall.locate.panels import Earshot, Panels
from footfall.locate.propagation import Propagation
from footfall.locate.regions import RegionTable
from footfall.locate.subarray import Subarray
from footfall.site.geometry import grid_in
from footfall.site.home import Home
from footfall.site.settings import Site

MOST_SUBARRAYS = 24  # more than the rooms of a home that one converter can serve
_HYPERBOLIC_POINTS = 4000


class Calibrated(NamedTuple):
    """What a calibration gives a floor to begin with."""

    origin: str = ""
    """Names the calibration."""
    propagation: Propagation | None = None
    is_surveyed: bool = False
    """The propagation was fitted to known places, and so has the true scale."""
    radius_scale: float | None = None
    map: FingerprintMap | None = None


class Layout:
    """What follows from the site file and the calibration alone."""

    def __init__(self, site: Site, calibrated: Calibrated) -> None:
        self._home, settings = Home(site), site.locate
        self.outline, self.channels, self.calibrated = site.room.polygon, site.channels, calibrated
        self.method, self.learns_map = (
            settings.method,
            settings.learn and settings.method == "fused",
        )
        method = settings.method, settings.learn, settings.speed_m_s
        self.identity = site.room, self._home.rooms, site.sensors, method, calibrated.origin
        """What was learnt holds for any layout with the same."""
        self.propagation = calibrated.propagation or Propagation.plain(site.sensors_m, self.outline)
        self.regions = RegionTable(self.outline, self.propagation.sensors_m)
        self.walls, self.sensor_rooms = self._home.walls, self._home.sensor_rooms
        self.unlearnt = lru_cache(MOST_SUBARRAYS)(self._subarray)
        if self.method == "hyperbolic":
            points_m = grid_in(self.outline, _HYPERBOLIC_POINTS)
            self.hyperbolic = HyperbolicSearch(points_m, site.sensors_m, settings.speed_m_s)

    def _subarray(self, earshot: Earshot) -> Subarray:
        if earshot is None:
            is_surveyed = self.calibrated.is_surveyed
            return Subarray.of(self.outline, self.propagation, is_surveyed=is_surveyed)
        sensors, home = np.array(earshot), self._home
        rooms = [home.rooms[index].polygon for index in np.unique(home.sensor_rooms[sensors])]
        outline = shapely.union_all(rooms).intersection(self.outline)
        if not isinstance(outline, shapely.Polygon) or outline.is_empty:  # walls lie between them
            outline = shapely.union_all(rooms).convex_hull
        propagation = Propagation.plain(self.propagation.sensors_m[sensors], outline)
        return Subarray.of(outline, propagation, sensors)


class Addition(NamedTuple):
    steps: MapSteps | None
    spot_m: Floats | None = None
    """A known spot that these steps replace. With no steps, it is no longer known."""


@dataclass(frozen=True)
class Backlog:
    """What waits for the map's next fit."""

    additions: tuple[Addition, ...] = ()
    last_t: float = -np.inf
    """Of the latest step, as a long walk comes in parts."""
    unmapped: int = 0
    """How many steps the map had nothing alike for."""

    @cached_property
    def count(self) -> int:
        return sum(len(steps) for steps, _ in self.additions if steps)

    @cached_property
    def changed_spots_m(self) -> list[Floats]:
        return [spot_m for _, spot_m in self.additions if spot_m is not None]


@dataclass(frozen=True, slots=True, eq=False)
class FloorModel:
    layout: Layout
    map: FingerprintMap | None = None
    subarrays: Mapping[Earshot, Subarray] = field(default_factory=dict)
    """Those that have been walked on."""
    panels: Panels = field(default_factory=Panels)
    unevenness_m: tuple[float, ...] = ()
    """How much each of the latest steps differed in length from the one before."""
    reversed_sensors: frozenset[int] = frozenset()
    """Those that have been wired the other way round since the map was learnt."""
    misfit: str | None = None
    """Why the steps do not fit the site file, while they do not."""
    is_suspect: bool = False
    """The latest did not, though it may be too soon to say so."""
    # Only learning reads the rest.
    backlog: Backlog = field(default_factory=Backlog)
    trail: tuple[tuple[float, Point], ...] = ()
    """The time and place of the last two steps."""
    were_mapped: tuple[bool, ...] = ()
    """For each of the latest steps, whether the map had something alike."""

    def subarray(self, earshot: Earshot) -> Subarray:
        return self.subarrays.get(earshot) or self.layout.unlearnt(earshot)
