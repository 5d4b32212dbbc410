"""Takes people's sounds through the tracker, presence and gait, with no audio and no locating."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from footfall.arrays import Point
from footfall.detect.impact import Tread
from footfall.gait.gait import Gait
from footfall.messages import Message, Walk, Zone
from footfall.presence.presence import Presence
from footfall.site.settings import Site
from footfall.stored.calibration import floor_of
from footfall.track.makers.classifier import Sound
from footfall.track.makers.maker import Maker
from footfall.track.tracker import Tracker
from footfall.track.tracklet import Tracklet
from footfall_tools.sim.walks import Footfall, along
from rigs.impacts import HEEL, fix_at

_ERROR_M, _RADIUS_M, _BUSY_S = 0.08, 0.25, 8


class Flat:
    """Sounds that fall outside the outline go unheard."""

    def __init__(self, site: Site, seed: int = 0) -> None:
        self.tracker, self.presence, self.t = Tracker(site), Presence(site), 0.0
        self.messages: list[Message] = []
        self.gait, self.walks, self._floor = Gait(), list[Walk](), floor_of(site)
        self._outline, self._rng = site.room.polygon, np.random.default_rng(seed)

    def zone(self, name: str = "room") -> Zone:
        return self.presence.occupancy.zones[name]

    def counts(self, *names: str) -> list[int]:
        return [self.zone(name).count for name in names]

    def hear(self, sounds: Iterable[Footfall], then_s: float = 6.0) -> None:
        for each in sorted(sounds, key=lambda sound: sound.t):
            self.wait(each.t - self.t)
            if shapely.contains_xy(self._outline, each.x, each.y):
                x, y = self._rng.normal((each.x, each.y), _ERROR_M).tolist()
                tread = Tread(HEEL.weight_db + 20 * np.log10(each.force), HEEL.tone_db)
                sound = Sound(fix_at(each.t, x, y, _RADIUS_M), tread, Maker.HEEL, True)
                self.presence.scene.add_sound(sound)
                ended = self.tracker.advance(each.t)
                self.tracker.add(sound)
                self._follow(each.t, ended)
        self.wait(then_s)

    def walk(self, way_m: Sequence[Point], then_s: float = 6.0) -> None:
        self.hear(along(way_m, self.t + 0.5), then_s)

    def fidget(self, place_m: Point, every_s: float, times: int) -> None:
        times_s = self.t + every_s * np.arange(1, times + 1)
        self.hear([Footfall(t, *place_m, force=0.15) for t in times_s.tolist()])

    def wait(self, seconds: float) -> None:
        """By the second while a walk may be ending, and then in longer strides."""
        start_t, end_t = self.t, self.t + seconds
        while (t := int(self.t) + (1 if self.t - start_t < _BUSY_S else _BUSY_S)) <= end_t:
            self.presence.listen(t - self.t, self.presence.scene.deaf)
            self.t, ended = t, self.tracker.advance(t)
            self._follow(t, ended)
        self.t = end_t

    def _follow(self, t: float, ended: list[Tracklet]) -> None:
        self.messages += self.presence.follow(t, ended, self.tracker.under_way)
        self.gait.follow(ended, self.tracker.under_way, self.presence)
        self.walks += self.gait.take((), self._floor, self.presence.scene.zones)
