"""CSVs of steps with their picks or their errors. Each says which calibration made it."""

from collections.abc import Sequence
from pathlib import Path

from footfall.api.picks import picks_of
from footfall.api.positions import NO_CALIBRATION, PROVENANCE_COLUMNS
from footfall.messages import Step
from footfall.scoring.provenance import Provenance
from footfall.scoring.score import COLUMNS, Score
from footfall.scoring.steps import error_m
from footfall.site.settings import Site
from footfall_tools.message_tables import step_columns, write_columns

_DECIMALS = 7  # as a step's time has
_ERRORS = ("true_t", "true_x", "true_y", "error")
Columns = dict[str, list[object]]


def write_steps(
    path: Path,
    steps: Sequence[Step],
    calibration: Provenance,
    site: Site | None,
    score: Score | None,
) -> None:
    """With picks if there is a `site`, and errors if there is a `score`."""
    columns = step_columns(steps)
    if site is not None:
        picks_s = picks_of(steps, site).round(_DECIMALS)
        columns |= {f"pick_ch{each}": picks_s[:, each].tolist() for each in sorted(site.channels)}
    if score is not None:
        columns |= _errors(steps, score)
    write_columns(path, columns | _provenance(calibration, len(steps)))


def write_score(path: Path, score: Score) -> None:
    """A row for each pair, miss and extra."""
    content = score.to_map()
    rows, calibration = content["steps"], score.calibration
    columns: Columns = {name: [row[name] for row in rows] for name in COLUMNS}
    unnamed = "unknown" if calibration.state == "unknown" else NO_CALIBRATION
    columns["calibration"] = [calibration.name or unnamed] * len(rows)
    columns["training_steps"] = [calibration.training_steps] * len(rows)
    write_columns(path, columns)


def _errors(steps: Sequence[Step], score: Score) -> Columns:
    rows = {id(step): (*true, error_m(true, step)) for true, step in score.pairs}
    return {
        name: [round(rows[id(s)][index], _DECIMALS) if id(s) in rows else None for s in steps]
        for index, name in enumerate(_ERRORS)
    }


def _provenance(calibration: Provenance, count: int) -> Columns:
    marks: list[object] = [None if calibration.name else False] * count
    if calibration.is_training is not None:
        marks = list(calibration.is_training.tolist())
    fair_m = calibration.cross_validated_error_m
    names: list[object] = [calibration.name or NO_CALIBRATION] * count
    errors_m: list[object] = [fair_m and round(fair_m, _DECIMALS)] * count
    return dict(zip(PROVENANCE_COLUMNS, (names, marks, errors_m), strict=True))
