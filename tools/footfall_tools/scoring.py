"""Compares found steps with true ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from footfall.arrays import Floats
from footfall.messages import Step
from footfall.survey.truth import match_times as match_times

MATCH_S = 0.04


@dataclass(frozen=True, slots=True)
class Score:
    pairs: list[tuple[Floats, Step]]
    """A row of t, x, y, and the step found for it."""
    missed: int
    extra: int

    @property
    def errors_m(self) -> Floats:
        return np.array([np.hypot(s.x - true[1], s.y - true[2]) for true, s in self.pairs])

    @property
    def coverage(self) -> float:
        inside = self.errors_m <= [step.radius for _, step in self.pairs]
        return float(inside[np.isfinite(self.errors_m)].mean())

    def summary(self) -> str:
        found, errors_m = len(self.pairs), self.errors_m[np.isfinite(self.errors_m)]
        text = f"Found {found} of {found + self.missed} steps, and {self.extra} extra."
        if len(errors_m):
            text += (
                f" Mean error {errors_m.mean():.2f} m, median {np.median(errors_m):.2f} m, "
                f"worst {errors_m.max():.2f} m; {self.coverage:.0%} inside their radius."
            )
        return text


def score(truth: Floats, steps: Sequence[Step], within_s: float = MATCH_S) -> Score:
    matches = match_times(truth[:, 0], np.array([step.t for step in steps]), within_s)
    pairs = [(truth[true], steps[found]) for true, found in matches]
    return Score(pairs, len(truth) - len(pairs), len(steps) - len(pairs))


def comparison_row(true: Floats, step: Step) -> str:
    error_m = np.hypot(step.x - true[1], step.y - true[2])
    return (
        f"{step.t:7.2f} s   true {true[1]:5.2f} {true[2]:5.2f}   "
        f"found {step.x:5.2f} {step.y:5.2f}   error {error_m:.2f} m"
    )
