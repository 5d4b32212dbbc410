"""Why something that sounded like an impact was turned down."""

from dataclasses import dataclass
from enum import StrEnum


class Reason(StrEnum):
    FAINT = "faint"
    TOO_FEW = "too_few"
    ELECTRICAL = "electrical"
    TOE = "toe"
    SCUFF = "scuff"
    SUSTAINED = "sustained"
    TOO_EARLY = "too_early"
    CUT_OFF = "cut_off"


EXPLANATIONS = {
    Reason.FAINT: "it does not stand out from the noise",
    Reason.TOO_FEW: "too few working sensors heard it",
    Reason.ELECTRICAL: "it came by the wiring: at one instant, with no ringing of the floor",
    Reason.TOE: "it is the toe or the ringing of the sound before",
    Reason.SCUFF: "it is far softer than the step beside it",
    Reason.SUSTAINED: "it did not die away, like a machine starting or traffic",
    Reason.TOO_EARLY: "the samples begin too late: an impact needs 30 ms of quiet before it",
    Reason.CUT_OFF: "the samples end or break too soon: an impact needs 50 ms after it",
}


@dataclass(frozen=True, slots=True)
class Rejected:
    t: float
    reason: Reason
    rise_db: float
    """How far it rose above what went before."""
    sensor: int
    """The index of the one on which it rose most."""

    @property
    def explanation(self) -> str:
        return EXPLANATIONS[self.reason]
