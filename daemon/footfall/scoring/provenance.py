"""Which calibration placed the scored steps, and whether it was learnt from them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from footfall.arrays import Flags, Floats
from footfall.scoring.training import training_steps
from footfall.site.settings import Site
from footfall.stored.calibration import Calibration, read_calibration

_DIGEST_CHARACTERS = 8
State = Literal["none", "used", "assumed", "unknown"]


@dataclass(frozen=True, slots=True)
class Provenance:
    state: State
    """`assumed` where the positions do not say, and the site's calibration is taken for theirs."""
    name: str | None = None
    cross_validated_error_m: float | None = None
    is_training: Flags | None = field(default=None, repr=False, compare=False)
    """For each found step. None if that cannot be told."""
    is_recorded: bool = True
    """False for a calibration that holds no trace of its training data."""

    @property
    def training_steps(self) -> int | None:
        """How many of the found steps the calibration was learnt from, if that can be told."""
        if self.state == "none":
            return 0
        return None if self.is_training is None else int(self.is_training.sum())

    def describe(self) -> str:
        if self.state == "unknown":
            return "Calibration: unknown, as the positions do not say how they were made."
        text = f"Calibration: {self.name or 'none'}"
        if self.state == "assumed":
            text += ", assumed from the site file"
        if self.training_steps:
            return f"{text}. It was learnt from {self.training_steps} of these steps."
        if self.name and self.training_steps == 0:
            return f"{text}. It was learnt from other steps."
        return f"{text}."

    def warning(self) -> str | None:
        if self.name is None or self.training_steps == 0:
            return None
        if self.is_training is None:
            why = "These steps are too few or too regular to tell whether it was learnt from them."
            if not self.is_recorded:
                why = "It is from an earlier release, and does not say what it was learnt from."
            text = (
                f"The calibration {self.name} was not checked. {why} "
                "If these steps are its training data, the errors are too small."
            )
        else:
            text = (
                f"At least {self.training_steps} of these {len(self.is_training)} steps are the "
                f"training data of the calibration {self.name}, so they score better than "
                "new steps would."
            )
        if self.cross_validated_error_m is not None:
            text += f" Its cross-validated mean error is {self.cross_validated_error_m:.2f} m."
        return f"{text} For a fair score, use a recording that it was not learnt from."


UNCALIBRATED, UNKNOWN = Provenance("none"), Provenance("unknown")


class NamedCalibration(NamedTuple):
    stored: Calibration
    path: Path | None = None

    @property
    def digest(self) -> str:
        return self.stored.digest[:_DIGEST_CHARACTERS]

    @property
    def name(self) -> str:
        """As a history names it. The digest tells apart two that had one file name."""
        return f"{self.path.name if self.path else 'learnt in Python'} ({self.digest})"


def calibration_of(site: Site) -> NamedCalibration | None:
    """The one that places this site's steps. Only the fused method uses one."""
    path = site.locate.calibration
    if path is None or site.locate.method != "fused":
        return None
    return NamedCalibration(read_calibration(path), path)


def provenance_of(
    calibration: NamedCalibration | None, found_s: Floats, *, is_assumed: bool = False
) -> Provenance:
    if calibration is None:
        return Provenance("assumed") if is_assumed else UNCALIBRATED
    series = calibration.stored.training_times_s()
    return Provenance(
        "assumed" if is_assumed else "used",
        calibration.name,
        calibration.stored.error_after_m,
        training_steps(series, found_s),
        is_recorded=bool(series),
    )
