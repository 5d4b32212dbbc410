"""What time a walker's heels keep."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median, stdev
from typing import NamedTuple

from footfall.track.measurement import Measurement

_MOST_BRIDGED = 3  # periods; a longer silence is a pause
_OFF_BEAT = 0.3  # of a period; so is a silence that ends that far from a beat
_BETWEEN_BEATS = 0.6  # of a period; a sound that comes sooner is a toe, or someone else's
_FEWEST_INTERVALS = 4  # for a deviation


class Pace(NamedTuple):
    heels: list[Measurement]
    periods: list[int]
    """How many lie between each heel and the next. More than one means a missed step."""

    @property
    def duration_s(self) -> float:
        return self.heels[-1].t - self.heels[0].t

    @property
    def variability(self) -> float | None:
        """The deviation of step time over its mean. A missed step is not guessed at."""
        pairs = zip(pairwise(self.heels), self.periods, strict=True)
        times_s = [after.t - before.t for (before, after), count in pairs if count == 1]
        if len(times_s) < _FEWEST_INTERVALS:
            return None
        return stdev(times_s) * len(times_s) / sum(times_s)


def within_walls(heels: list[Measurement]) -> list[Measurement]:
    """Without the steps at either end that may have fallen beyond a wall."""
    inside = [index for index, heel in enumerate(heels) if not heel.at_wall]
    return heels[inside[0] : inside[-1] + 1] if inside else []


def paces(heels: Sequence[Measurement]) -> list[Pace]:
    """The stretches between pauses."""
    if len(heels) < 2:
        return []
    period_s, found = _period_s(heels), [Pace([heels[0]], [])]
    for heel in heels[1:]:
        beats = (heel.t - found[-1].heels[-1].t) / period_s
        count = max(round(beats), 1)
        if count > _MOST_BRIDGED or (count > 1 and abs(beats - count) > _OFF_BEAT):
            found.append(Pace([heel], []))
        elif beats > _BETWEEN_BEATS:
            found[-1].heels.append(heel)
            found[-1].periods.append(count)
    return found


def _period_s(heels: Sequence[Measurement]) -> float:
    """Missed steps only lengthen intervals, so the shorter ones show which are single."""
    intervals_s = sorted(after.t - before.t for before, after in pairwise(heels))
    short_s = intervals_s[len(intervals_s) // 3]
    return median(each_s for each_s in intervals_s if each_s < 1.5 * short_s)
