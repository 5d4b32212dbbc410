"""Joins steps into tracklets. Whose they are is for `presence` to say."""

from math import inf

import shapely

from footfall.locate.uncertainty import step_variance_m2
from footfall.site.settings import Site
from footfall.track.hypotheses import Hypotheses
from footfall.track.makers.classifier import Sound
from footfall.track.measurement import Measurement
from footfall.track.tracklet import Tracklet
from footfall.track.walker import Walker

_LULL_S = 1.0  # in which any walker would have been heard
# Steps beyond a wall are placed just inside it, where no heel falls.
_AT_WALL_M, _AT_WALL_PER_RADIUS = 0.15, 0.12
_MOST_AT_WALL = 0.2  # of the site's width, which may be a corridor's


class Tracker:
    def __init__(self, site: Site) -> None:
        self._hypotheses = Hypotheses()
        self._tracklets: dict[int, tuple[Walker, Tracklet]] = {}
        self._steps, self._last_t, self._busy_from_t = 0, -inf, 0.0
        self.configure(site)

    def configure(self, site: Site) -> None:
        self._walls = site.room.polygon.exterior
        self._most_at_wall_m = _MOST_AT_WALL * 2 * site.room.polygon.area / self._walls.length

    @property
    def under_way(self) -> list[Tracklet]:
        """The walks of the likeliest hypothesis. One that has not changed is the same object."""
        before, self._tracklets = self._tracklets, {}
        for walker in self._hypotheses.all[0].walkers:
            self._tracklets[id(walker)] = before.get(id(walker)) or (walker, walker.tracklet)
        return sorted((each for _, each in self._tracklets.values()), key=lambda each: each.key)

    def has_run_back(self, t: float) -> bool:
        """Whether the clock has, as between two runs in one table."""
        return t < self._last_t - _LULL_S

    def advance(self, t: float) -> list[Tracklet]:
        """Those that the silence until then has ended, in the order in which they did."""
        ended = (run.tracklet for run in self._hypotheses.advance(t))
        return sorted(ended, key=lambda each: each.steps[-1].t)

    def finish(self) -> list[Tracklet]:
        """The input has ended, and so has all that was under way."""
        self._last_t = -inf
        return self.advance(inf)

    def add(self, sound: Sound) -> int:
        """A step, after `advance` to its time. Returns the key of its tracklet."""
        self._hypotheses.add(self._measured(sound))
        makers = (each.maker for each in self._hypotheses.all if each.maker is not None)
        return next(makers, self._steps)

    def _measured(self, sound: Sound) -> Measurement:
        assert sound.maker is not None
        fix = sound.fix
        t = max(fix.t, self._last_t)  # of two that nearly coincide, the later may come first
        if t - self._last_t > _LULL_S:
            self._busy_from_t = t
        self._steps, self._last_t = self._steps + 1, t
        wall_m = float(shapely.distance(self._walls, shapely.points(fix.position_m)))
        near_m = min(_AT_WALL_M + _AT_WALL_PER_RADIUS * fix.radius_m, self._most_at_wall_m)
        return Measurement(
            fix,
            self._steps,
            t,
            complex(*fix.position_m),
            step_variance_m2(fix.radius_m),
            wall_m < near_m,
            wall_m,
            t - self._busy_from_t,
            sound.tread,
            sound.maker,
        )
