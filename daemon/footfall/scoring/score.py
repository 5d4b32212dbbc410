"""A score: the misses, the extras, the errors, and how often the radius held the true place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isnan, nan
from os import PathLike
from typing import Any

import numpy as np

from footfall.arrays import Floats
from footfall.scoring.matching import MATCH_S, match_times
from footfall.scoring.provenance import UNKNOWN, Provenance
from footfall.scoring.steps import Found, Position, TrueStep, error_m, times_s
from footfall.site.settings import Site

FORMAT, VERSION = "footfall-score", 1
COLUMNS = ("outcome", "true_t", "true_x", "true_y", "t", "x", "y", "radius", "error", "inside")
_FIGURES = ("mean_error_m", "median_error_m", "p90_error_m", "rms_error_m", "worst_error_m")
_DECIMALS = 7  # as a step's time has


@dataclass(frozen=True, slots=True, repr=False)
class Score:
    """What `evaluate` returns. A figure that cannot be measured is NaN."""

    pairs: list[tuple[TrueStep, Found]]
    """Each true step that was found, and the step found for it."""
    misses: list[TrueStep]
    extras: list[Found]
    within_s: float
    offset_s: float = 0.0
    """It has been added to the true times."""
    calibration: Provenance = UNKNOWN
    warnings: tuple[str, ...] = ()
    site: Site | None = None

    @property
    def matched(self) -> int:
        return len(self.pairs)

    @property
    def missed(self) -> int:
        return len(self.misses)

    @property
    def extra(self) -> int:
        return len(self.extras)

    @property
    def errors_m(self) -> Floats:
        """For each pair. NaN where either step has no place."""
        return np.array([error_m(*pair) for pair in self.pairs], float)

    @property
    def mean_error_m(self) -> float:
        return self._of_errors(np.mean)

    @property
    def median_error_m(self) -> float:
        return self._of_errors(np.median)

    @property
    def p90_error_m(self) -> float:
        return self._of_errors(lambda errors_m: np.quantile(errors_m, 0.9))

    @property
    def rms_error_m(self) -> float:
        return self._of_errors(lambda errors_m: np.sqrt(np.mean(errors_m**2)))

    @property
    def worst_error_m(self) -> float:
        return self._of_errors(np.max)

    @property
    def coverage(self) -> float:
        """Of the pairs with an error and a radius, the share whose error is within the radius."""
        known = [inside for pair in self.pairs if (inside := _is_inside(*pair)) is not None]
        return sum(known) / len(known) if known else nan

    def summary(self) -> str:
        text = (
            f"Found {self.matched} of {self.matched + self.missed} steps, and {self.extra} extra."
        )
        if isnan(self.mean_error_m):
            return text
        text += (
            f" Mean error {self.mean_error_m:.2f} m, median {self.median_error_m:.2f} m, "
            f"worst {self.worst_error_m:.2f} m"
        )
        if isnan(self.coverage):
            return f"{text}."
        return f"{text}; {self.coverage:.0%} inside their radius."

    def describe(self) -> str:
        """The calibration and the summary, as the commands print them."""
        return f"{self.calibration.describe()}\n{self.summary()}"

    def table(self) -> dict[str, list[Any]]:
        """Columns for `pandas.DataFrame`: a row for each pair, miss and extra, in order of time."""
        rows = self._rows()
        return {name: [row[index] for row in rows] for index, name in enumerate(COLUMNS)}

    def to_map(self) -> dict[str, Any]:
        """What `footfall evaluate --json` prints. It has None in place of NaN."""
        numbers = ("within_s", "offset_s", "matched", "missed", "extra", *_FIGURES, "coverage")
        facts = ("state", "name", "training_steps", "cross_validated_error_m")
        return {
            "format": FORMAT,
            "version": VERSION,
            **{name: _plain(getattr(self, name)) for name in numbers},
            "calibration": {name: _plain(getattr(self.calibration, name)) for name in facts},
            "warnings": list(self.warnings),
            "steps": [dict(zip(COLUMNS, map(_plain, row), strict=True)) for row in self._rows()],
        }

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """The matplotlib figure. It is also saved, if a .png, .svg or .pdf is named."""
        from footfall.plots.score import draw_score

        return draw_score(self, path)

    def __repr__(self) -> str:
        return f"<Score. {self.summary()} {self.calibration.describe()}>"

    def _of_errors(self, statistic: Callable[[Floats], Any]) -> float:
        errors_m = self.errors_m
        errors_m = errors_m[np.isfinite(errors_m)]
        return float(statistic(errors_m)) if len(errors_m) else nan

    def _rows(self) -> list[tuple[Any, ...]]:
        no_true, no_found = TrueStep(nan, nan, nan), Position(nan, nan, nan)
        outcomes: list[tuple[float, str, TrueStep, Found]] = [
            *((true.t, "matched", true, found) for true, found in self.pairs),
            *((true.t, "missed", true, no_found) for true in self.misses),
            *((found.t, "extra", no_true, found) for found in self.extras),
        ]
        return [
            (outcome, *true, f.t, f.x, f.y, f.radius, error_m(true, f), _is_inside(true, f))
            for _, outcome, true, f in sorted(outcomes, key=lambda each: each[0])
        ]


def score(
    truth: Floats, steps: Sequence[Found], within_s: float = MATCH_S, offset_s: float = 0.0
) -> Score:
    """`truth` has rows of t, x and y. This only counts; `assess` also asks if that is fair."""
    true_steps = [TrueStep(t + offset_s, x, y) for t, x, y in truth.tolist()]
    matches = dict(match_times(times_s(true_steps), times_s(steps), within_s))
    taken = set(matches.values())
    return Score(
        [(true_steps[true], steps[found]) for true, found in matches.items()],
        [true for index, true in enumerate(true_steps) if index not in matches],
        [found for index, found in enumerate(steps) if index not in taken],
        within_s,
        offset_s,
    )


def _is_inside(true: TrueStep, found: Found) -> bool | None:
    apart_m = error_m(true, found)
    return (
        None if isnan(apart_m + found.radius) else bool(round(apart_m, _DECIMALS) <= found.radius)
    )


def _plain(value: object) -> object:
    if isinstance(value, float):
        return None if isnan(value) else round(float(value), _DECIMALS)
    return value
