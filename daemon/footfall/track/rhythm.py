"""When a walker's next step is due."""

from math import exp, log, pi, sqrt
from typing import NamedTuple

_USUAL_PERIOD_S, _PERIOD_SPREAD = 0.57, 0.36  # in logs: from a run to a slow walk
_SHORTEST_S, _LONGEST_S = 0.22, 1.4  # a stick, which falls at every other step, is slower
_JITTER, _PICK_S = 0.045, 0.008  # relative, from step to step; and of the time that is measured
_HESITATES = 0.15  # the share of steps that keep no time
_MISSED, _HIDDEN = 0.1, 0.6  # the chance that a step goes unheard: alone, and behind another's
_MOST_STEPS = 6
_MOST_BEATS = 5  # remembered, as people change their pace


class Rhythm(NamedTuple):
    period_s: float = _USUAL_PERIOD_S
    beats: int = 0
    """How many the period rests on."""

    def update(self, elapsed_s: float, others: int) -> tuple[float, "Rhythm"]:
        """The density per second of a step so long after the last, and the rhythm with it.

        So many `others` were heard in between.
        """
        if elapsed_s < _SHORTEST_S:
            return 0.0, self
        afresh = _normal(log(elapsed_s / _USUAL_PERIOD_S), _PERIOD_SPREAD**2) / elapsed_s
        steps = min(max(round(elapsed_s / self.period_s), 1), _MOST_STEPS)
        hidden = min(others, steps - 1)
        chance = _HIDDEN**hidden * _MISSED ** (steps - 1 - hidden)
        restarted = Rhythm(elapsed_s, 1) if elapsed_s < _LONGEST_S else Rhythm()
        if not self.beats:
            several = chance / _USUAL_PERIOD_S if hidden else 0.0
            return afresh + several, restarted if afresh > several else self
        variance_s2 = steps * (_JITTER * self.period_s) ** 2 * (1 + steps / self.beats)
        late_s = elapsed_s - steps * self.period_s
        in_time = (1 - _HESITATES) * chance * _normal(late_s, variance_s2 + _PICK_S**2)
        afresh *= _HESITATES
        if in_time > afresh:
            beats = self.beats + steps
            after = Rhythm(self.period_s + late_s / beats, min(beats, _MOST_BEATS))
        else:  # one odd step does not undo a settled rhythm
            after = Rhythm(self.period_s, 1) if self.beats > 2 else restarted
        return in_time + afresh, after


def _normal(offset: float, variance: float) -> float:
    return exp(-(offset**2) / (2 * variance)) / sqrt(2 * pi * variance)
