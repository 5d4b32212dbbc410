"""Tells another person's heel from the toe and the ringing of the step before."""

from dataclasses import dataclass

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.conditioning import HIGH
from footfall.detect.trigger import Trigger

SHADOW_S = 0.32  # a foot is busy this long; nobody's own next step comes sooner
TOE_S = 0.17
_TOE_SHARE = 0.4  # of the heel's amplitude; a toe slap is softer, and duller
_TOE_SHARE_NEAREST = 0.85
_CLEAR_OF_TOE = 0.8
_TAIL_SHARE = 0.15
_SAME_ARRIVALS = 0.45
_SAME_LEVELS = 0.3
_BEFORE_AND_AFTER = np.array([[1 / 3] * 3 + [0] * 8, [0] * 3 + [1 / 8] * 8])  # means of frames


@dataclass(frozen=True, slots=True)
class Heel:
    t: float
    energy: Floats
    """Per channel, in the heel-strike band."""
    picks: Floats | None
    """None for whatever happened before the detector was armed."""
    clear: Flags


def added_energy(trigger: Trigger, frame: int) -> Floats:
    """Per channel, how far the energy rose above the ringing that was there."""
    energy = trigger.energy[HIGH].span(frame - 5, frame + 6)
    before, after = _BEFORE_AND_AFTER @ energy.T
    added: Floats = np.maximum(after - before, 0.1 * after) + 1e-150
    return added


def is_too_soft(heel: Heel, t: float, energy: Floats) -> bool:
    log_shares = _log_shares(heel, energy)
    share = np.exp(log_shares.mean())  # depends little on where in the array the foot fell
    if t - heel.t >= TOE_S:
        return bool(share < _TAIL_SHARE)
    loud_somewhere = share > 0.7 * _TOE_SHARE and np.exp(log_shares.max()) > _TOE_SHARE_NEAREST
    return bool(share < _TOE_SHARE and not loud_somewhere)


def clear_of_toe(heel: Heel, energy: Floats) -> Flags:
    """The channels on which a new heel outweighs the last one's toe, if enough of them do."""
    clear = energy > heel.energy * _CLEAR_OF_TOE**2
    return clear if clear.sum() >= 5 else np.ones(len(clear), bool)


def is_same_place(heel: Heel, t: float, picks: Floats, energy: Floats) -> bool:
    """Whether levels and arrivals repeat the heel's pattern, or are too few to say otherwise."""
    if heel.picks is None:
        return False
    if len(picks) < 3:
        return True
    same_levels = _scatter(_log_shares(heel, energy)) < _SAME_LEVELS
    both = np.isfinite(picks + heel.picks)
    if both.sum() < 4:
        return same_levels
    new, old = picks[both], heel.picks[both]
    tolerance = _SAME_ARRIVALS * (1.3 if same_levels else 1) * (1 if t - heel.t < TOE_S else 0.5)
    return _scatter(new - old) < tolerance * max(_scatter(new), _scatter(old))


def _log_shares(heel: Heel, energy: Floats) -> Floats:
    """Amplitude over the heel's, on the channels that heard the heel well."""
    log_shares: Floats = np.log(energy / heel.energy)[heel.clear] / 2
    return log_shares


def _scatter(values: Floats) -> float:
    return float(np.abs(values - np.sort(values)[len(values) // 2]).mean())
