"""A sudden rise of energy, before anything is decided about it."""

from dataclasses import dataclass
from typing import NamedTuple

from footfall.arrays import Floats
from footfall.detect.burst import Burst
from footfall.detect.rejection import Reason, Rejected

WINDOW_S = (-0.050, 0.038)
"""Around an onset: the first half is what went before, and the second the impact."""


@dataclass(frozen=True, slots=True)
class Onset:
    t: float
    rise_db: float
    burst: Burst
    wave: Floats | None = None
    """Over `WINDOW_S`, at `rate_hz`. None if the samples do not hold all of that."""
    rate_hz: float = 0.0
    rooms: frozenset[int] = frozenset()
    """Those that it reached."""
    whitened_db: float = 0.0
    """How far it rose in the whitened array, if it stands out there."""

    @property
    def stands_out(self) -> bool:
        return self.whitened_db > 0

    @property
    def clear_db(self) -> float:
        """How far it rose, where that is most."""
        return max(self.rise_db, self.whitened_db)

    def rejected(self, reason: Reason) -> Rejected:
        return Rejected(self.t, reason, self.rise_db, self.burst.loudest_sensor)


class Opening(NamedTuple):
    """The samples begin, or resume after a gap. Anything may have fallen just before."""

    t: float
    level: Floats
    """The energy that they begin with, shaped (band, channel)."""


class Context(NamedTuple):
    """What the sounds before an onset mean for measuring it. The default is for a lone one."""

    suspicion: Reason | None = None
    """It is turned down for this, unless it stands out from the whitened noise."""
    masker: Onset | None = None
    """An impact so shortly before that its later sounds may be mixed in."""
    replaces: bool = False
    """The masker was only its forerunner, and is to be withdrawn."""
    is_light: bool = False
    """It may be the forerunner of a heel, so it is held until one would have come."""
    hints: frozenset[str] = frozenset()
    """Handed on in the impact."""
