"""The command that scores any positions against the truth."""

import json
from pathlib import Path
from typing import Annotated

import typer

from footfall.api.flags import checked_options
from footfall_drivers.errors import UsageError
from footfall_drivers.options import ReadOptions
from footfall_tools.cli.options import (
    Decimal,
    Delimiter,
    Offset,
    Variable,
    Within,
    check_output,
    site_from,
)
from footfall_tools.output import warn


def evaluate(
    found: Annotated[
        Path,
        typer.Argument(help="A table headed t,x,y and perhaps radius, or the lines of --json."),
    ],
    truth: Annotated[
        Path | None, typer.Argument(help="A table of true steps, headed t,x,y.")
    ] = None,
    truth_flag: Annotated[
        Path | None, typer.Option("--truth", help="Another way to name the true steps.")
    ] = None,
    within: Within = None,
    offset: Offset = None,
    config: Annotated[
        Path | None,
        typer.Option(
            "--config", "-c", metavar="SITE", help="The site file, for its plan and calibration."
        ),
    ] = None,
    calibration: Annotated[
        Path | None, typer.Option(help="The calibration that placed the steps.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the score as JSON.")] = False,
    csv: Annotated[Path | None, typer.Option(help="Also write the table to this file.")] = None,
    figure: Annotated[
        Path | None, typer.Option("--figure", "-o", help="Also draw it, as a .png, .svg or .pdf.")
    ] = None,
    delimiter: Delimiter = None,
    decimal: Decimal = None,
    variable: Variable = None,
) -> None:
    """Score positions from any locator against the truth: misses, extras and errors."""
    from footfall.api.evaluating import evaluated
    from footfall.plots.canvas import check_picture
    from footfall.scoring.matching import ROUGH_MATCH_S
    from footfall.scoring.score import COLUMNS
    from footfall_tools.score_text import print_steps
    from footfall_tools.step_table import write_score

    if (truth and truth_flag) or (truth := truth or truth_flag) is None:
        raise UsageError("Name the true steps once, as in: footfall evaluate found.csv truth.csv")
    options = checked_options(ReadOptions(None, delimiter, decimal, variable=variable))
    if csv and figure and csv.resolve() == figure.resolve():
        raise UsageError("--csv and --figure name one file. Give each its own.")
    if csv:
        check_output(csv, found, truth, begins=",".join(COLUMNS))
    if figure:
        check_output(figure, found, truth)
        check_picture(figure)
    site = site_from(config) if config else None
    within_s = ROUGH_MATCH_S if within is None else within
    score = evaluated(found, truth, within_s, offset or 0.0, site, calibration, options)
    if csv:
        write_score(csv, score)
    if figure:
        score.plot(figure)
    if as_json:
        print(json.dumps(score.to_map(), allow_nan=False))
    else:
        print_steps(score)
        print(score.describe(), *(f"Wrote {path}" for path in (csv, figure) if path), sep="\n")
    for warning in score.warnings:
        warn(warning)
