"""One person's recent steps, and how well another step would follow them."""

from collections import deque
from dataclasses import dataclass, field
from itertools import pairwise
from math import dist, exp, pi, sqrt
from statistics import fmean, median

from footfall.messages import Step

Point = tuple[float, float]
TENTATIVE, WALKING, STILL, LEFT, LOST = "tentative", "walking", "still", "left", "lost"
_USUAL_PERIOD_S, _USUAL_STRIDE_M = 0.58, 0.62
_PERIODS_S = (0.3, 1.3)
_STEPS_SINCE = (
    (1, 0.85),
    (2, 0.1),
    (3, 0.03),
    (4, 0.02),
    (5, 0.01),
)  # and how likely: some steps are missed
_STRAIGHT_ON = 0.75
_STEADY_PACE = 0.9
_RESTART_DENSITY, _RESTART_M = 0.02, 0.6
_RADIUS2_OVER_VARIANCE = 4.6  # for a circle that holds 90% of a normal distribution


def place(step: Step) -> Point:
    return step.x, step.y


@dataclass(slots=True)
class Walker:
    id: int
    position_m: Point
    walked_t: float
    """When it last really went somewhere. Thumps nearby do not count."""
    state: str = TENTATIVE
    steps: deque[Step] = field(default_factory=lambda: deque(maxlen=7))
    """Since it last stood still."""
    crossed_door: int | None = None
    zones: set[str] = field(default_factory=set)
    period_s: float = _USUAL_PERIOD_S
    stride_m: float = _USUAL_STRIDE_M
    _beats: int = 0

    def density(self, step: Step) -> float:
        """Probability per second and square metre that this walker makes the step."""
        here, blur_m2 = place(step), step.radius**2 / _RADIUS2_OVER_VARIANCE
        restart = _RESTART_DENSITY * _disc(dist(here, self.position_m), _RESTART_M**2 + blur_m2)
        if not self.steps:
            return restart
        last = self.steps[-1]
        elapsed_s, apart_m = step.t - last.t, dist(here, place(last))
        if elapsed_s < 0.2:
            return 0.0
        blur_m2 += last.radius**2 / _RADIUS2_OVER_VARIANCE
        total, heading = restart, self.heading_m()
        for strides, chance in _STEPS_SINCE:
            if abs(elapsed_s - strides * self.period_s) > 1:
                continue
            timing = _bell(elapsed_s - strides * self.period_s, strides * 0.18**2)
            if self._beats:
                jitter_s2 = strides * (0.05 * self.period_s) ** 2 * (1 + strides / self._beats)
                steady = _bell(elapsed_s - strides * self.period_s, jitter_s2)
                timing += _STEADY_PACE * (steady - timing)
            if strides == 1:
                ring = _bell(apart_m - self.stride_m, 0.14**2 + blur_m2)
                spacing = ring / (2 * pi * max(apart_m, 0.2))
            else:
                spacing = _disc(apart_m, (0.55 * strides * self.stride_m) ** 2 + blur_m2)
            if heading is not None:
                ahead = (last.x + strides * heading[0], last.y + strides * heading[1])
                straight = _disc(dist(here, ahead), strides * 0.18**2 + 1.5 * blur_m2)
                spacing += _STRAIGHT_ON * (straight - spacing)
            total += chance * timing * spacing
        return total

    def heading_m(self) -> Point | None:
        """One stride in the direction of travel."""
        if len(self.steps) < 2:
            return None
        last, before = self.steps[-1], self.steps[-2]
        if len(self.steps) > 2 and dist(place(last), place(self.steps[-3])) > 1.6 * self.stride_m:
            before = self.steps[-3]  # the same foot, so left and right do not show as turns
        scale = self.stride_m / max(dist(place(last), place(before)), 0.1)
        return (last.x - before.x) * scale, (last.y - before.y) * scale

    def add(self, step: Step) -> None:
        heading = self.heading_m()
        self.steps.append(step)
        pairs = [(a, b) for a, b in pairwise(self.steps) if b.t - a.t < _PERIODS_S[1]]
        if pairs:
            beat_s = median(b.t - a.t for a, b in pairs)
            pairs = [(a, b) for a, b in pairs if abs(b.t - a.t - beat_s) < 0.25 * beat_s]
        if pairs and beat_s >= _PERIODS_S[0]:
            self.period_s, self._beats = fmean(b.t - a.t for a, b in pairs), len(pairs)
            self.stride_m = median([_USUAL_STRIDE_M, *(dist(place(a), place(b)) for a, b in pairs)])
        if self.state == STILL and not self.has_walked(2):
            return
        x, y = place(step)
        if heading is not None:
            ahead = (self.position_m[0] + heading[0], self.position_m[1] + heading[1])
            if dist(ahead, (x, y)) < 0.3 + step.radius:  # otherwise it has turned
                trust = 0.02 / (0.03 + step.radius**2 / _RADIUS2_OVER_VARIANCE)
                x, y = ahead[0] + trust * (x - ahead[0]), ahead[1] + trust * (y - ahead[1])
        self.position_m = (x, y)

    def has_walked(self, count: int) -> bool:
        """Whether the last `count` steps went somewhere, by more than their errors explain."""
        steps = list(self.steps)[-count:]
        if len(steps) < count:
            return False
        early, late = steps[: count // 2], steps[-(count // 2) :]
        return all(
            dist(place(a), place(b)) > max(0.3, 0.5 * (a.radius + b.radius))
            for a in early
            for b in late
        ) and dist(place(steps[0]), place(steps[-1])) > 0.28 * (count - 1)

    def stop(self) -> None:
        self.steps.clear()
        self.state, self._beats, self.stride_m = STILL, 0, _USUAL_STRIDE_M


def _bell(offset: float, variance: float) -> float:
    return exp(-(offset**2) / (2 * variance)) / sqrt(2 * pi * variance)


def _disc(apart: float, variance: float) -> float:
    return exp(-(apart**2) / (2 * variance)) / (2 * pi * variance)
