"""Knows a machine by its thumping again and again with one fingerprint."""

from collections import deque
from dataclasses import dataclass
from math import inf

import numpy as np

from footfall.arrays import Complexes
from footfall.detect.fingerprint import Fingerprint
from footfall.locate.coherence import coherences, unwhitened

# A thump in a machine's own noise is only so coherent. Fewer sensors make any two more so.
_LEAST_COHERENCE, _COHERENCE_BASE, _COHERENCE_PER_SENSOR = 0.5, 0.3, 2.0
_STEADY = 0.15  # how much the coherence of thumps on one spot varies
_REPEATS, _WITHIN_S = 3, 4.2  # more than a turning walker, or a ball dropped every two seconds
_KNOWN_WITHIN_S = 10.0  # a known machine needs one repeat, as someone may step on its spot
_RECENT = 24  # impacts; ten seconds of a washer
_MOST_MACHINES = 8
_LASTING_S = 45.0  # nobody stamps or knocks on one spot for so long
_LEAST_VARIABILITY, _BEAT_STEPS = 0.01, 20  # of step time; nobody is so even for so many steps


@dataclass(slots=True)
class _Machine:
    vectors: Complexes
    found_t: float
    heard_t: float

    def is_known(self, t: float) -> bool:
        """One that soon fell silent may have been a person, and is not remembered."""
        return t - self.heard_t < _KNOWN_WITHIN_S or self.heard_t - self.found_t > _LASTING_S


class Machines:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, Complexes]] = deque(maxlen=_RECENT)
        self._known: list[_Machine] = []
        self.first_thumps_t: deque[float] = deque(maxlen=_RECENT)
        """The latest that passed for steps, before their machine was known."""

    @property
    def lasting(self) -> list[Complexes]:
        """The fingerprints of those that are worth remembering."""
        return [each.vectors for each in self._known if each.is_known(inf)]

    def remember(self, fingerprints: list[Complexes]) -> None:
        self._known = [_Machine(vectors, -inf, 0.0) for vectors in fingerprints[-_MOST_MACHINES:]]

    def made(self, t: float, fingerprint: Fingerprint) -> bool:
        """Take note of an impact, and say whether a machine made it."""
        vectors = unwhitened(fingerprint)
        recent = [each for each in self._recent if abs(t - each[0]) <= _KNOWN_WITHIN_S]
        self._recent.append((t, vectors))
        if not recent:
            return False
        self._known = known = [machine for machine in self._known if machine.is_known(t)]
        others = np.concatenate([*(each for _, each in recent), *(m.vectors for m in known)], 1)
        coherence = coherences(vectors, others)[0].tolist()
        sensors = max(int(np.count_nonzero(fingerprint.spectra[0])), 1)
        least = max(_LEAST_COHERENCE, _COHERENCE_BASE + _COHERENCE_PER_SENSOR / sensors)
        repeats = [index for index in range(len(recent)) if coherence[index] > least]
        to_known = coherence[len(recent) :]
        if repeats and max(to_known, default=0) > max(least, max(coherence) - _STEADY):
            known[to_known.index(max(to_known))].heard_t = t
            return True
        repeats = [index for index in repeats if t - recent[index][0] < _WITHIN_S]
        best = sorted(repeats, key=coherence.__getitem__)[-_REPEATS:]
        if len(best) < _REPEATS or not _is_one_spot(np.concatenate([vectors, others[:, best]], 1)):
            return False
        self._known = [*known, _Machine(vectors, t, t)][-_MOST_MACHINES:]
        self.first_thumps_t += (recent[index][0] for index in best)
        return True


def is_metronomic(steps: int, variability: float | None) -> bool:
    """Whether a seeming walk keeps time as only a loudspeaker does, which can seem to move."""
    return steps >= _BEAT_STEPS and variability is not None and variability < _LEAST_VARIABILITY


def _is_one_spot(fingerprints: Complexes) -> bool:
    """Each of a shuffler's steps is like the next, but the first is unlike the last."""
    pairs = coherences(fingerprints, fingerprints)[np.triu_indices(fingerprints.shape[1], 1)]
    return bool(np.ptp(pairs) < _STEADY)
