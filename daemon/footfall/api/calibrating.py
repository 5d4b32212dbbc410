"""Learns a floor, and puts what was learnt to use."""

from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from footfall.api.recordings import FilePath, Recording, blocks_of, source_for
from footfall.api.runs import impacts_at, survey_impacts
from footfall.api.sites import require_site
from footfall.api.tables import arrivals_of, truth_of
from footfall.api.warning import warn
from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.locate.floor import FloorModel
from footfall.scoring.provenance import NamedCalibration, calibration_of
from footfall.site.settings import Site
from footfall.stored.calibration import floor_of, read_calibration, require_fit
from footfall.survey.calibrate import Outcome
from footfall.survey.calibrate import calibrate as fit_calibration
from footfall.survey.findings import describe
from footfall.survey.truth import surveyed
from footfall_drivers.errors import ConfigError, UsageError


class Calibration:
    """A learnt floor. Pass it, or the path that it was saved to, as `calibration`."""

    def __init__(self, site: Site, outcome: Outcome) -> None:
        self._site, self._outcome = site, outcome

    @property
    def error_before_m(self) -> float | None:
        """The mean error without it. None if too few places were known to measure that."""
        return self._outcome.calibration.error_before_m

    @property
    def error_after_m(self) -> float | None:
        """The cross-validated mean error with it, or None likewise."""
        return self._outcome.calibration.error_after_m

    def describe(self) -> str:
        """What `footfall calibrate` prints: the errors, the wiring and the map."""
        return "\n".join(describe(self._site, self._outcome))

    def save(self, path: FilePath) -> None:
        """Write the file that `footfall calibrate` writes, in place of any that is there."""
        if not Path(path).absolute().parent.is_dir() or Path(path).is_dir():
            raise UsageError(f"{path} cannot be written. Name a file in a folder that exists.")
        self._outcome.calibration.save(Path(path))

    def __repr__(self) -> str:
        return f"<Calibration. {self.describe()}>"


def calibrate(
    site: Site,
    samples: ArrayLike | Recording,
    rate_hz: float | None = None,
    *,
    truth: ArrayLike | FilePath | None = None,
) -> Calibration:
    """Learn a floor from walking on it, as `footfall calibrate` does.

    `truth` has rows of t, x and y. It may place all of the steps, only a few, or be left out.
    """
    require_site(site)
    rows = truth_of(site, truth)
    blocks = blocks_of(source_for(site, samples, rate_hz))
    return _learnt(site, survey_impacts(site, blocks), rows)


def calibrate_arrivals(
    site: Site, arrivals_s: ArrayLike | FilePath, *, truth: ArrayLike | FilePath
) -> Calibration:
    """Learn a floor from the arrival times of impacts at known places."""
    require_site(site)
    return _learnt(site, list(impacts_at(arrivals_of(site, arrivals_s))), truth_of(site, truth))


def _learnt(site: Site, impacts: list[Impact], truth: Floats) -> Calibration:
    return Calibration(site, fit_calibration(site, *surveyed(site, impacts, truth, "truth", warn)))


def floor_for(
    site: Site, calibration: Calibration | FilePath | None
) -> tuple[FloorModel, NamedCalibration | None]:
    """The floor to begin with, and the calibration that it uses."""
    require_site(site)
    if calibration is None:
        return floor_of(site), calibration_of(site)
    if not (is_fused := site.locate.method == "fused"):
        warn(f'The method "{site.locate.method}" makes no use of a calibration. Use "fused".')
    named = named_calibration(calibration)
    if named.path is None:
        require_fit(named.stored, site, "The calibration", "Calibrate again with this site.")
    else:
        require_fit(named.stored, site, str(named.path))
    return floor_of(site, named.stored), named if is_fused else None


def named_calibration(calibration: Calibration | FilePath) -> NamedCalibration:
    if isinstance(calibration, str | PathLike):
        return NamedCalibration(read_calibration(Path(calibration)), Path(calibration))
    if not isinstance(calibration, Calibration):
        raise ConfigError(
            f"calibration is a {type(calibration).__name__}. "
            "Pass what footfall.calibrate returned, or the path that it was saved to."
        )
    return NamedCalibration(calibration._outcome.calibration)
