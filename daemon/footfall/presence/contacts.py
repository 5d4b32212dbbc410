"""What a door's contact says of a passage through it. One that is often wrong loses its say."""

from dataclasses import dataclass
from math import inf

_JUST_MOVED_S = 6.0  # from opening a door to the step over its threshold, or on to shutting it
_WHEN_MOVED = 8.0  # how much likelier a passage is then
_TRUST, _MOST_TRUST, _TRUST_MEMORY = 0.9, 0.95, 0.2  # the latest passage's share


@dataclass(slots=True)
class Contact:
    is_open: bool | None = None
    """None until it has spoken."""
    moved_t: tuple[float, float] = (-inf, -inf)
    """The last two changes."""
    trust: float = _TRUST
    """The share of the passages that it has reported."""

    def change(self, t: float, *, is_open: bool) -> None:
        self.is_open, self.moved_t = is_open, (self.moved_t[1], t)

    def passage_odds(self, t: float) -> float:
        """A door that stands open says nothing, and neither does a contact that is stuck so."""
        if self._has_moved(t):
            return _WHEN_MOVED
        return 1 - self.trust if self.is_open is False else 1.0

    def note_passage(self, t: float) -> None:
        if (has_moved := self._has_moved(t)) or self.is_open is False:
            self.trust = min(self.trust + _TRUST_MEMORY * (has_moved - self.trust), _MOST_TRUST)

    def _has_moved(self, t: float) -> bool:
        return any(abs(t - each_t) < _JUST_MOVED_S for each_t in self.moved_t)
