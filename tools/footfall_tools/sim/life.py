"""What else shakes a home's floor, and a day's comings and goings with the truth about them."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from footfall.arrays import Floats, Point
from footfall_tools.sim.walks import NOBODY, Footfall, Gait, route

_BOUNCE_KEEPS = 0.72  # of its speed, and so of the time to the next


def bounces(t: float, place_m: Point, drift_m_s: Point = (0.4, 0.2)) -> list[Footfall]:
    """Something hard falls, and bounces away."""
    kept = _BOUNCE_KEEPS ** np.arange(6)
    times_s = 0.45 * (kept.cumsum() - kept)
    return [
        _knock(t + after_s, tuple(np.add(place_m, np.multiply(drift_m_s, after_s))), force, 0.0004)
        for after_s, force in zip(times_s.tolist(), kept.tolist(), strict=True)
    ]


def scrape(t: float, place_m: Point, rng: np.random.Generator) -> list[Footfall]:
    """A chair is pulled, and its legs stick and slip."""
    times_s = t + rng.uniform(0.012, 0.03, 24).cumsum()
    return [_knock(at_s, place_m, rng.uniform(0.02, 0.1), 0.0007) for at_s in times_s.tolist()]


def slam(t: float, place_m: Point) -> list[Footfall]:
    """A door shuts, and its latch clicks."""
    return [_knock(t, place_m, 4.0, 0.003), _knock(t + 0.04, place_m, 0.4, 0.0005)]


def washer(t: float, place_m: Point, seconds: float, rng: np.random.Generator) -> list[Footfall]:
    """Wet clothes tumble."""
    times_s = t + rng.uniform(0.4, 1.2, int(seconds / 0.8)).cumsum()
    return [_knock(at_s, place_m, rng.uniform(0.3, 1.2), 0.003) for at_s in times_s.tolist()]


def music(t: float, place_m: Point, seconds: float, beat_s: float = 0.52) -> list[Footfall]:
    """A kick drum from a loudspeaker on the floor, at a walking pace."""
    return [_knock(at_s, place_m, 0.8, 0.002) for at_s in np.arange(t, t + seconds, beat_s)]


def _knock(t: float, place_m: tuple[float, ...], force: float, heel_s: float) -> Footfall:
    return Footfall(t, place_m[0], place_m[1], NOBODY, force, toe=0.0, heel_s=heel_s)


@dataclass
class Life:
    """A script, written in the order of time."""

    outline: shapely.Polygon
    seed: int = 0
    t: float = 2.0
    sounds: list[Footfall] = field(default_factory=list)
    paths: dict[int, list[Footfall]] = field(default_factory=dict)
    """Each person's steps, inside and out."""

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)

    def walk(self, who: int, way_m: list[Point], gait: Gait, then_s: float | None = 8.0) -> None:
        """With `then_s` None, the next thing starts at the same time."""
        sounds = route(way_m, self.t, gait, self.rng, who)
        if who != NOBODY:
            self.paths.setdefault(who, []).extend(s for s in sounds if s.walker == who)
        self.add(sounds, then_s)

    def add(self, sounds: list[Footfall], then_s: float | None = 3.0) -> None:
        self.sounds += sounds
        if then_s is not None:
            self.t = max(sound.t for sound in self.sounds) + then_s

    @property
    def steps_inside(self) -> list[Footfall]:
        steps = [step for path in self.paths.values() for step in path]
        inside = [step for step in steps if shapely.contains_xy(self.outline, step.x, step.y)]
        return sorted(inside, key=lambda step: step.t)

    def counts(self, zone: shapely.Geometry, times_s: Floats) -> Floats:
        """At each time, of those whose latest step fell in it."""
        total = np.zeros(len(times_s))
        for path in self.paths.values():
            steps_s, x, y = np.array([(step.t, step.x, step.y) for step in path]).T
            is_inside = np.r_[False, shapely.contains_xy(zone, x, y)]
            total += is_inside[np.searchsorted(steps_s, times_s, "right")]
        return total
