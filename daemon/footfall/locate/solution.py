"""What the fused fit makes of one impact."""

from dataclasses import dataclass

from footfall.arrays import Floats
from footfall.locate.evidence import Evidence
from footfall.locate.learning import Lesson


@dataclass(frozen=True, slots=True)
class Solution:
    position_m: Floats
    radius_m: float
    """By this fit alone."""
    sensors: float
    """How many it effectively rests on."""
    stretch: float
    """How much faster waves were taken to run one way, as a log ratio."""
    clear_misfit_m: float
    """How far the sensors disagree, less the share that noise accounts for."""
    unexplained: float
    """The share of the measures' variance that the position leaves."""
    outside_gain: float
    """How many times better the best spot well outside the room fits."""
    evidence: Evidence
    lesson: Lesson

    @property
    def is_by_picks_alone(self) -> bool:
        return len(self.lesson.slopes) == 1
