"""A score as text."""

from math import isnan

from footfall.scoring.score import COLUMNS, Score
from footfall.scoring.steps import Found, TrueStep, error_m
from footfall_tools.output import print_table


def comparison_row(true: TrueStep, step: Found) -> str:
    return (
        f"{step.t:7.2f} s   true {_cell(true.x):>5} {_cell(true.y):>5}   "
        f"found {step.x:5.2f} {step.y:5.2f}   error {_cell(error_m(true, step))} m"
    )


def print_steps(score: Score) -> None:
    rows = zip(*score.table().values(), strict=True)
    print_table(COLUMNS, ([_cell(value) for value in row] for row in rows))


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None or isnan(value) else f"{value:.2f}"
