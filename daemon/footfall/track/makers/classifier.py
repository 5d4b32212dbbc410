"""Has the last word on what made an impact, now that its place is known."""

from math import inf
from typing import NamedTuple

import shapely

from footfall.detect.impact import Impact, Tread
from footfall.locate.locator import Fix
from footfall.site.settings import Site
from footfall.track.makers import paw, stick, toe
from footfall.track.makers.machine import Machines
from footfall.track.makers.maker import Maker
from footfall.track.makers.neighbour import Neighbours

_REASONS = {Maker.MACHINE: "machine", Maker.NEIGHBOUR: "outside", Maker.TOE: "toe"}
"""The makers whose sounds are published as events. The others' are steps."""


class Sound(NamedTuple):
    fix: Fix
    tread: Tread | None
    maker: Maker | None
    """None if no place explains it, or if it is in an `ignore` zone."""
    tests_wiring: bool
    """It may be a step, for all that wrong wiring would make of one."""

    @property
    def reason(self) -> str | None:
        """Why it is no step, if it is none."""
        if self.maker is None:
            return "ignored" if self.fix.is_explained else "no_fit"
        return _REASONS.get(self.maker)


class Classifier:
    def __init__(self, site: Site) -> None:
        self.machines, self._neighbours = Machines(), Neighbours()
        self._last_step: Sound | None = None
        self._last_foot: Fix | None = None
        self.configure(site)

    def configure(self, site: Site) -> None:
        self._ignored = site.ignored
        self._ignores_pets = site.people.ignore_pets

    def classify(self, impact: Impact, fix: Fix, people_db: float | None) -> Sound:
        """`people_db` is the weight of the last person's tread, if anyone has been heard."""
        if fix.fingerprint and self.machines.made(fix.t, fix.fingerprint):
            return Sound(fix, impact.tread, Maker.MACHINE, tests_wiring=False)
        if self._neighbours.came_from_below(impact, fix):
            return Sound(fix, impact.tread, Maker.NEIGHBOUR, tests_wiring=False)
        is_ignored = bool(shapely.intersects_xy(self._ignored, *fix.position_m))
        if self._neighbours.fell_beyond_walls(fix):
            maker: Maker | None = Maker.NEIGHBOUR
        else:
            maker = self._on_the_floor(impact, fix, people_db)
            maker = maker if fix.is_explained and not is_ignored else None
        sound = Sound(fix, impact.tread, maker, tests_wiring=not is_ignored)
        if sound.reason is None:
            self._last_step, self._last_foot = sound, None if Maker.STICK in impact.hints else fix
        return sound

    def _on_the_floor(self, impact: Impact, fix: Fix, people_db: float | None) -> Maker:
        foot, last = self._last_foot, self._last_step
        if foot and toe.is_toe_by_place(fix.t - foot.t, foot.position_m, fix.position_m):
            return Maker.TOE
        if (tread := impact.tread) is None:
            return Maker.HEEL
        lighter_db = None if people_db is None else people_db - tread.weight_db
        after_s, pattered = fix.t - last.fix.t if last else inf, Maker.PAW in impact.hints
        if self._ignores_pets and paw.is_paw(lighter_db, after_s, pattered=pattered):
            return Maker.PAW
        if Maker.STICK in impact.hints and stick.bears_weight(tread, last.tread if last else None):
            return Maker.STICK
        return Maker.HEEL
