"""Learns a floor from the steps on it, with nobody saying where they were.

Two things are learnt: how steeply each feature grows with range, and whether waves run faster
one way, as they do along joists.
"""

from dataclasses import dataclass, replace

import numpy as np

from footfall.arrays import Flags, Floats, Indices
from footfall.locate.evidence import IS_TIME, centred
from footfall.locate.floor import Floor
from footfall.locate.regression import line_sums, misfit

_CELLS_ACROSS = 7
_FEWEST, _FEWEST_TO_RESCALE = 3, 8  # remembered steps
_REFIT_AT = (4, 6, 9, 13, 18, 24, 32, 48, 64, 96)
_REFIT_EVERY = 128
_SLOPE_SCATTER = 0.04  # least relative change from step to step
_MAD_TO_DEVIATION = 1.5
_FEW_LESSONS_VARIANCE = 0.3  # over their number squared
_STRETCH_PRIOR = 0.2
_STRETCH_STEP = 0.14
_FIRM = 0.06  # relative scatter of the slope of all features pooled
_FINEST = 0.04  # the grid's own error, as a share of the spread of ranges
_STRETCH_LIMIT = 0.9
_SCALE_STEP = 1.13
_SLOPE_SCALES = _SCALE_STEP ** np.arange(-2.0, 3.0)


@dataclass(frozen=True, slots=True)
class Lesson:
    """One located step. Slopes are in feature units per range, variances in range².

    Both are NaN for a feature that had no evidence.
    """

    position_m: Floats
    slopes: Floats
    variances: Floats
    values: Floats
    weights: Floats


@dataclass(frozen=True, slots=True)
class Habits:
    slopes: Floats
    scatter: Floats
    """Of the slopes, relative."""
    variances: Floats
    known: Flags
    """Which features have been seen often enough. The others' entries are 1."""


class Learner:
    """Remembers the latest step in each cell of the room.

    That bounds the memory, and a machine that thumps at one spot all day counts once.
    """

    def __init__(self, size_m: float) -> None:
        self._cell_m = size_m / _CELLS_ACROSS
        self._lessons: dict[tuple[int, ...], Lesson] = {}
        self._seen = 0
        self.habits: Habits | None = None

    def add(self, lesson: Lesson) -> bool:
        """Returns whether it is time to refit the stretch."""
        self._lessons[tuple((lesson.position_m // self._cell_m).astype(int).tolist())] = lesson
        self._seen += 1
        if self._seen < 24 or self._seen % 8 == 0:
            self._summarize()
        due = self._seen in _REFIT_AT or self._seen % _REFIT_EVERY == 0
        return due and len(self._lessons) >= 4 and self.habits is not None

    def stretch_doubt(self, floor: Floor) -> float:
        """How wrong the learnt stretch may be: more if it is large, or has few steps behind it."""
        return float(0.15 * np.hypot(*floor.stretch) * np.sqrt(1 + 20 / (self._seen + 1)))

    def _summarize(self) -> None:
        slopes = np.array([lesson.slopes for lesson in self._lessons.values()])
        counts = np.isfinite(slopes).sum(0)
        known = counts >= _FEWEST
        if not (known & IS_TIME).any():
            self.habits = None
            return
        usual = _median(slopes, counts)
        scatter = _MAD_TO_DEVIATION * _median(np.abs(slopes / usual - 1), counts)
        few = _FEW_LESSONS_VARIANCE / np.maximum(counts, 1) ** 2
        scatter = np.sqrt(scatter**2 + _SLOPE_SCATTER**2 + few)
        variances = _median(np.array([item.variances for item in self._lessons.values()]), counts)
        usual, scatter, variances = np.where(known, [usual, scatter, variances], 1.0)
        self.habits = Habits(usual, scatter, variances, known)

    def refit(
        self,
        floor: Floor,
        grid_m: Floats,
        log_prior: Floats,
        spread: float,
        restretch: bool,
        scarcity: float,
    ) -> Floor:
        """Rescale the slopes, and take one Newton step in the stretch, to fit the memory best.

        With a `scarcity` of sensors, a wrong stretch can fit well, so it takes more evidence.
        """
        assert self.habits is not None
        if not restretch and len(self._lessons) < _FEWEST_TO_RESCALE:
            return floor
        lessons = list(self._lessons.values())
        weights = np.array([lesson.weights for lesson in lessons])
        weights = weights * self.habits.known[:, None] + 1e-12
        values = np.array([lesson.values for lesson in lessons]) / self.habits.slopes[:, None]
        pooled_weights = weights.sum(1)
        pooled = (weights * centred(values, weights)).sum(1) / pooled_weights
        pooled_weights /= pooled_weights.mean(1, keepdims=True)
        least = (_FINEST * spread) ** 2
        variance = self.habits.variances[IS_TIME & self.habits.known].min()
        stiffness = float(max(variance, least) / _FIRM**2)
        degrees = values.shape[2] + 1
        scales = _SLOPE_SCALES.astype(np.float32)[:, None, None]

        def evidence(stretch: Floats) -> tuple[float, float]:
            """Summed over where each step might have been, at the best common slope."""
            ranges = replace(floor, stretch=tuple(stretch)).plain_ranges(grid_m)[None]
            sums = line_sums(ranges, pooled, pooled_weights)
            values2, mixed, ranges2 = (np.asarray(part, np.float32) for part in sums)
            left = misfit((values2 * scales**2, mixed * scales, ranges2), stiffness)
            logs = np.log(left / scales**2 + 4 * least) * (-degrees / 2) + log_prior.astype(
                np.float32
            )
            top = logs.max(2, keepdims=True)
            totals = (np.log(np.exp(np.maximum(logs - top, -30)).sum(2)) + top[..., 0]).sum(1)
            best = min(max(int(totals.argmax()), 1), len(totals) - 2)
            shift, peak = _parabola_peak(*totals[best - 1 : best + 2].tolist())
            prior = stretch @ stretch / (2 * (_STRETCH_PRIOR / scarcity**2) ** 2)
            return float(peak - prior), float(_SLOPE_SCALES[best] * _SCALE_STEP**shift)

        stretch, move = np.array(floor.stretch), np.zeros(2)
        here, scale = evidence(stretch)
        for axis, step in enumerate(np.eye(2) * _STRETCH_STEP if restretch else ()):
            up, down = evidence(stretch + step)[0], evidence(stretch - step)[0]
            move[axis] = _parabola_peak(down, here, up, reach=2)[0]
        stretch += _STRETCH_STEP * move
        self._lessons = {
            cell: replace(lesson, slopes=lesson.slopes / scale)
            for cell, lesson in self._lessons.items()
        }
        self._summarize()
        if not restretch:
            return floor
        along, across = np.clip(stretch, -_STRETCH_LIMIT, _STRETCH_LIMIT).tolist()
        return replace(floor, stretch=(along, across))


def _parabola_peak(before: float, at: float, after: float, reach: float = 1) -> tuple[float, float]:
    """Where, in steps from the middle value, and how high."""
    slope, bend = (after - before) / 2, max(2 * at - before - after, 1e-3)
    shift = min(max(slope / bend, -reach), reach)
    return shift, at + shift * (slope - bend * shift / 2)


def _median(rows: Floats, counts: Indices) -> Floats:
    """Of the `counts` numbers in each column. NaN sorts last."""
    ranked, columns = np.sort(rows, axis=0), np.arange(len(counts))
    median: Floats = (ranked[counts // 2, columns] + ranked[(counts - 1) // 2, columns]) / 2
    return median
