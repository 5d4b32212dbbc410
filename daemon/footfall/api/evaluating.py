"""Scores any positions against the truth."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from footfall.api.calibrating import Calibration, named_calibration
from footfall.api.flags import checked_options, in_keywords, naming_keywords
from footfall.api.positions import FoundSteps, found_steps, true_rows
from footfall.api.recordings import FilePath
from footfall.api.results import Results
from footfall.api.warning import warn
from footfall.messages import Message
from footfall.scoring.assessment import assess
from footfall.scoring.matching import ROUGH_MATCH_S
from footfall.scoring.provenance import UNKNOWN, Provenance, calibration_of, provenance_of
from footfall.scoring.score import Score
from footfall.scoring.steps import times_s
from footfall.site.settings import Site
from footfall_drivers.errors import ConfigError, UsageError
from footfall_drivers.options import ReadOptions

Steps = Results | Iterable[Message] | Mapping[str, Any] | ArrayLike | FilePath
_UNSTATED = (
    "footfall found these steps, but they do not say with which calibration. If one was learnt "
    "from the same recording, the errors are too small. To check, set --config or --calibration."
)


def evaluate(
    found: Steps,
    truth: Steps,
    *,
    within_s: float = ROUGH_MATCH_S,
    offset_s: float = 0.0,
    site: Site | None = None,
    calibration: Calibration | FilePath | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    variable: str | None = None,
) -> Score:
    """Pair found steps with true ones by time, and measure them, as `footfall evaluate` does.

    Each is `Results`, steps, rows of t, x, y and perhaps radius, a data frame, or a path.
    `offset_s` is added to the true times. `site` gives the figure its floor plan. `calibration`
    says which one placed the steps, where they do not say so themselves.
    """
    if not isinstance(site, Site | None):
        raise ConfigError(f"site is a {type(site).__name__}. Pass what footfall.load_site returns.")
    with naming_keywords():
        options = checked_options(ReadOptions(None, delimiter, decimal, variable=variable))
        result = evaluated(found, truth, within_s, offset_s, site, calibration, options)
    result = replace(result, warnings=tuple(map(in_keywords, result.warnings)))
    for warning in result.warnings:
        warn(warning)
    return result


def evaluated(
    found: Steps,
    truth: Steps,
    within_s: float,
    offset_s: float,
    site: Site | None,
    calibration: Calibration | FilePath | None,
    options: ReadOptions,
) -> Score:
    """What the function and the command share. Its errors and warnings name flags."""
    check_matching(within_s, offset_s)
    given, rows = found_steps(found, options), true_rows(truth, options)
    provenance, doubt = _provenance(given, site, calibration)
    if site is None and isinstance(found, Results):
        site = found.site
    result = assess(rows, given.steps, provenance, float(within_s), float(offset_s), site)
    return replace(result, warnings=(*result.warnings, doubt)) if doubt else result


def check_matching(within_s: object, offset_s: object) -> None:
    if not (isinstance(within_s, Real) and isfinite(within_s) and float(within_s) > 0):
        raise UsageError(f"--within is {within_s!r}. Give seconds, above 0.")
    if not (isinstance(offset_s, Real) and isfinite(offset_s)):
        raise UsageError(f"--offset is {offset_s!r}. Give the seconds to add to the true times.")


def _provenance(
    given: FoundSteps, site: Site | None, calibration: Calibration | FilePath | None
) -> tuple[Provenance, str | None]:
    """And any warning. What the steps say of themselves counts before what the caller says."""
    named = None if calibration is None else named_calibration(calibration)
    if (own := given.provenance) is not None:
        is_other = named is not None and named.digest not in (own.name or "")
        return own, "--calibration is passed over: the steps were not made with it." * is_other
    if named is not None:
        return provenance_of(named, times_s(given.steps)), None
    if not (given.are_ours and given.steps):
        return UNKNOWN, None
    if site is None:
        return UNKNOWN, _UNSTATED
    return provenance_of(calibration_of(site), times_s(given.steps), is_assumed=True), None
