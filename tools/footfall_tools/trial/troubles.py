"""What in the wiring, the input or the handling spoils a trial."""

import numpy as np

from footfall.arrays import Flags, Floats
from footfall.detect.health import find_clipping
from footfall_drivers.limits import MIN_RATE_HZ
from footfall_tools.setup.doctor import examine
from footfall_tools.trial.trace import Trace

_HUM_SHARE = 0.5  # of the noise; its lines hold an eighth by chance
_HISS_BAND = (0.25, 0.45)  # of the rate, where a step has died away long before the next
_HISS_TOP_RATE_HZ = 8000  # a voice recorder may keep nothing higher than half of this
_DUCKED_DB, _LOW_PERCENTILE = 6.0, 25
_LEAST_QUIET_FRAMES = 50
_GATED_SHARE = 0.15
_STEP_S = (-0.1, 0.15)  # around its loudest moment
_RAIL_NOISE = 0.002  # of the range; an amplifier that clips before the converter still hisses
_SWAY_HZ, _SWAY_S = (0.7, 4.0), 1.0  # under any floor's lowest mode
_CARRIED_M_S2 = 0.3  # RMS; a phone in a walker's hand or pocket has 1 to 3


def mains_hum_hz(trace: Trace) -> int | None:
    """50 or 60, if most of the noise is hum."""
    (finding,) = examine(trace.blocks(), [0])
    return finding.mains_hz if finding.hum_share > _HUM_SHARE else None


def clipped(raw: Trace, times_s: list[float]) -> list[bool]:
    """Whether each step has a flat top or bottom, at the most that the input ever reached."""
    low, high = float(raw.samples.min()), float(raw.samples.max())
    slack = _RAIL_NOISE * (high - low)

    def is_flat(wave: Floats) -> bool:
        railed = wave.clip(low + slack, high - slack)
        return bool((railed != wave).any() and find_clipping(railed[None])[0])

    return [is_flat(raw.span(t + _STEP_S[0], t + _STEP_S[1])) for t in times_s]


def has_automatic_gain(raw: Trace, is_loud: Flags, is_silent: Flags) -> bool:
    """The hiss is lower between the steps than in the quiet. No floor does that."""
    is_quiet, is_loud = ~is_loud & ~is_silent, is_loud & ~is_silent
    if raw.rate_hz < MIN_RATE_HZ or min(is_quiet.sum(), is_loud.sum()) < _LEAST_QUIET_FRAMES:
        return False
    rate_hz = min(raw.rate_hz, _HISS_TOP_RATE_HZ)
    hiss_db = raw.level_db((_HISS_BAND[0] * rate_hz, _HISS_BAND[1] * rate_hz))
    walking_db = np.percentile(hiss_db[is_loud], _LOW_PERCENTILE)
    return bool(np.median(hiss_db[is_quiet]) - walking_db > _DUCKED_DB)


def is_gated(is_silent: Flags) -> bool:
    return bool(_GATED_SHARE < is_silent.mean() < 1)


def carried(axes_m_s2: Floats, rate_hz: float) -> Flags:
    """The frames in which a phone was being moved, and not lying on the floor."""
    sways_db = [Trace.of(axis, rate_hz).level_db(_SWAY_HZ, _SWAY_S) for axis in axes_m_s2.T]
    return np.asarray(np.max(sways_db, 0) > 20 * np.log10(_CARRIED_M_S2))
