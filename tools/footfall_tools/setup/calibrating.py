"""Gathers a survey from files."""

from itertools import islice
from pathlib import Path

import numpy as np

from footfall.api.runs import survey_impacts
from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.site.settings import Site
from footfall.survey.findings import describe as describe
from footfall.survey.truth import placed_rows, surveyed
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.opening import is_text
from footfall_drivers.tables.sheets import read_truth
from footfall_drivers.text import read_lines
from footfall_tools.output import warn
from footfall_tools.sources import open_for, recorded_blocks, tabled_impacts


def survey_from_files(
    site: Site, files: list[Path], truth_path: Path | None, options: ReadOptions
) -> tuple[list[Impact], Floats]:
    """All the impacts, and the place of each, or NaN."""
    rows = np.empty((0, 3)) if truth_path is None else read_truth(truth_path, options)
    truth = placed_rows(site, rows, str(truth_path))
    return surveyed(site, _impacts(site, files, options, len(truth)), truth, str(truth_path), warn)


def _impacts(site: Site, files: list[Path], options: ReadOptions, expected: int) -> list[Impact]:
    if len(files) == 1 and _is_arrivals(files[0], expected):
        return list(tabled_impacts(site, files[0], options))
    return survey_impacts(site, recorded_blocks(open_for(site, files, options)))


def _is_arrivals(path: Path, expected: int) -> bool:
    """A text table of samples has hundreds of rows for each impact; one of arrivals has one."""
    if not is_text(path):
        return False
    rows = 20 * expected + 1000
    return sum(1 for _ in islice(read_lines(path), rows)) < rows
