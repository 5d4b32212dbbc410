"""What `replay` and `locate` do with their messages: print them, tabulate them and score them."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from footfall.api.evaluating import check_matching
from footfall.arrays import Floats
from footfall.messages import Message, Step
from footfall.scoring.assessment import assess
from footfall.scoring.matching import ROUGH_MATCH_S
from footfall.scoring.provenance import calibration_of, provenance_of
from footfall.site.settings import Site
from footfall_drivers.errors import UsageError
from footfall_drivers.options import ReadOptions
from footfall_drivers.tables.positions import read_positions
from footfall_tools.cli.options import check_output
from footfall_tools.message_tables import header, tabulated
from footfall_tools.output import Printer, warn
from footfall_tools.score_text import comparison_row
from footfall_tools.step_table import write_steps


class Tables(NamedTuple):
    steps: Path | None
    walks: Path | None
    has_picks: bool
    has_errors: bool

    def checked(self, truth: Path | None, *inputs: Path) -> Self:
        if self.steps and self.walks and self.steps.resolve() == self.walks.resolve():
            raise UsageError("--csv and --walks name one file. Give each its own.")
        if self.is_detailed and self.steps is None:
            raise UsageError("--picks and --errors add columns to a table. Name it with --csv.")
        if self.has_errors and truth is None:
            raise UsageError("--errors needs the true steps. Name their table with --truth.")
        for kind, path in (("step", self.steps), ("walk", self.walks)):
            if path is not None:
                check_output(path, truth, *inputs, begins=header(kind))
        return self

    @property
    def is_detailed(self) -> bool:
        return self.has_picks or self.has_errors

    @property
    def streamed(self) -> dict[str, Path]:
        """By the type of their messages. A detailed table must wait for the last step."""
        paths = {"step": None if self.is_detailed else self.steps, "walk": self.walks}
        return {kind: path for kind, path in paths.items() if path is not None}


class Scorer(NamedTuple):
    truth: Floats
    within_s: float
    offset_s: float


def scorer_for(
    truth: Path | None, reading: ReadOptions, within_s: float | None, offset_s: float | None
) -> Scorer | None:
    if truth is None:
        if (within_s, offset_s) != (None, None):
            raise UsageError("--within and --offset are for scoring. Name a table with --truth.")
        return None
    within_s, offset_s = ROUGH_MATCH_S if within_s is None else within_s, offset_s or 0.0
    check_matching(within_s, offset_s)
    return Scorer(read_positions(truth, reading)[0][:, :3], within_s, offset_s)


def report(
    messages: Iterable[Message], site: Site, tables: Tables, scorer: Scorer | None, *, as_json: bool
) -> None:
    named = calibration_of(site)
    printer, steps, found_s = Printer(as_json=as_json), list[Step](), list[float]()
    for message in tabulated(messages, tables.streamed):
        if as_json or scorer is None:
            printer.show(message)
        if isinstance(message, Step):
            found_s.append(message.t)
            steps += [message] * (scorer is not None or tables.is_detailed)
    if scorer is None and not as_json:
        print(
            f"Steps: {len(found_s)}"
            if found_s
            else "No steps. footfall detect --explain may say why."
        )
    if scorer is None and tables.steps is None:
        return
    calibration, score = provenance_of(named, np.array(found_s)), None
    if scorer is not None:
        score = assess(scorer.truth, steps, calibration, scorer.within_s, scorer.offset_s, site)
        for pair in () if as_json else score.pairs:
            print(comparison_row(*pair))
        print(score.describe(), file=sys.stderr if as_json else sys.stdout)
        for warning in score.warnings:
            warn(warning)
    elif calibration.training_steps:  # the table may be scored where nobody can tell any more
        warn(str(calibration.warning()))
    if tables.steps is not None and tables.is_detailed:
        picked, scored = site if tables.has_picks else None, score if tables.has_errors else None
        write_steps(tables.steps, steps, calibration, picked, scored)
