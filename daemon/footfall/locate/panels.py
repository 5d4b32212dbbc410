"""The pieces of floor that move as one, and the plate that stands for each.

A slab is one panel, and so are joists. A screed that was laid room by room is one to a room.
Which it is shows in how far each room's heels are heard.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.spectra import Spectra
from footfall.locate.plate import Plate

Earshot = tuple[int, ...] | None
"""Some of the site's sensors. None for all."""
_FEWEST_JUDGED, _LIGHT_SHARE = 8, 0.2
_BEST_SHARE = 0.4  # a stranger's feet, or clutter, leave some heels well explained
SHARP_M = 0.25  # no plate does better than a fused radius so small
_LATEST_HEELS = 48
_REACHES = 0.1  # the next room gets a quarter or more on one floor, and a twentieth across a joint


class PlateSample(NamedTuple):
    """One heel, as a plate is fitted to it."""

    room: int
    spectra: Spectra
    """At all of the site's sensors."""
    is_confined: bool
    fused_m: Floats
    radius_m: float


@dataclass(frozen=True, eq=False)
class Panel:
    plate: Plate
    heels: int
    """How many have fallen on it since it last changed."""
    due_heels: int
    """At so many, the plate is fitted again."""
    has_changed: bool = False
    """The plate has lately failed, and too few heels have fallen since for a settled one."""
    misfit_ratios: tuple[float, ...] = ()
    """How many times the usual misfit the latest had. The plate was not fitted to them."""
    levels_db: tuple[float, ...] = ()
    """Of the latest that it explained."""

    @cached_property
    def misfit_ratio(self) -> float:
        """Over 1 if even the better of the latest heels fit worse than they used to."""
        enough = len(self.misfit_ratios) >= _FEWEST_JUDGED
        return max(float(np.quantile(self.misfit_ratios, _BEST_SHARE)), 1.0) if enough else 1.0

    @cached_property
    def light_db(self) -> float:
        """The level of this household's light heels."""
        enough = len(self.levels_db) >= _FEWEST_JUDGED
        return float(np.quantile(self.levels_db, _LIGHT_SHARE)) if enough else -np.inf


@dataclass(frozen=True, eq=False)
class Panels:
    heard: Mapping[int, Floats] = field(default_factory=dict)
    """By room: how much of its heels' power each sensor has heard."""
    fitted: Mapping[Earshot, Panel] = field(default_factory=dict)
    """By the sensors that stand on each."""
    samples: Mapping[tuple[int, ...], PlateSample] = field(default_factory=dict)
    """The latest in each of the cells that were last walked on."""

    @cached_property
    def rooms(self) -> dict[Earshot, list[int]]:
        """Those that each panel carries."""
        reaches = {room: heard >= _REACHES * heard.max() for room, heard in self.heard.items()}
        found: dict[Earshot, list[int]] = {}
        for room, panel in reaches.items():
            for reach in [*reaches.values()] * 2:  # twice, for rooms that a third joins
                panel = panel | reach if (panel & reach).any() else panel
            found.setdefault(earshot_of(panel), []).append(room)
        return found

    @cached_property
    def are_needed(self) -> bool:
        """Whether the fused method has lately been rough enough for a plate to do better."""
        latest = list(self.samples.values())[-_LATEST_HEELS:]
        return median(heel.radius_m for heel in latest) > SHARP_M if latest else bool(self.fitted)

    @property
    def have_changed(self) -> bool:
        return any(panel.has_changed for panel in self.fitted.values())

    def are_spanned_by(self, earshot: Earshot) -> bool:
        """Whether those sensors stand on more than one."""
        return sum(overlap(key, earshot) for key in self.rooms) > 1

    def under(self, room: int) -> Earshot:
        return next((key for key, rooms in self.rooms.items() if room in rooms), None)


def overlap(one: Earshot, other: Earshot) -> bool:
    return one is None or other is None or not set(one).isdisjoint(other)


def earshot_of(reached: Flags | None) -> Earshot:
    return None if reached is None or reached.all() else tuple(reached.nonzero()[0].tolist())
