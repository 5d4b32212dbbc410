"""The paper's arrival time: where a channel first exceeds a multiple of its own noise."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from footfall.arrays import Floats
from footfall.detect.conditioning import BANDS_HZ, HIGH, Conditioner, band_pass
from footfall.detect.crossing import first_crossing

SEARCH_BEFORE_S = 0.028  # counted back from the trigger, which needs several sensors
_CROWDED_BEFORE_S = 0.014  # further back lies the step before
SEARCH_AFTER_S = 0.040
_NOISE_S = 0.060
_LATEST_NOISE_S = 0.012
_SETTLE_S = 0.020
_SOFTER_BANDS_HZ = ((90.0, 500.0), (20.0, 200.0))
_AMPLE_SNR = 8.0
_THRESHOLD_SIGMAS = 3.0
_LOWEST_SHARE_OF_PEAK = 0.12  # or loud channels are picked on a forerunner that others miss
_CROWDED_SHARE_OF_PEAK = 0.25  # above the toe of the step before


@dataclass(frozen=True, slots=True)
class Picks:
    index: Floats
    """Per channel, at the conditioner's rate; NaN where there is none."""
    snr: Floats
    """Peak over the noise's RMS."""


def noise_rms(lead_in: Floats, latest: int) -> Floats:
    """RMS along the last axis. If an earlier step is dying away, its end counts."""
    late = lead_in[..., -latest:]
    power = np.vecdot(lead_in, lead_in) / lead_in.shape[-1]
    rms: Floats = np.sqrt(np.minimum(power, np.vecdot(late, late) * (4 / latest)))
    return rms


def pick(source: Conditioner, trigger_index: int, *, crowded: bool) -> Picks:
    """Pick in the highest band that the impact fills: its waves are the fastest and sharpest."""
    start = trigger_index - source.count(_CROWDED_BEFORE_S if crowded else SEARCH_BEFORE_S)
    first, stop = start - source.count(_NOISE_S), trigger_index + source.count(SEARCH_AFTER_S)
    size, snr = _in_sigmas(source, source.bands[HIGH].span(first, stop), BANDS_HZ[HIGH])
    for band_hz in _SOFTER_BANDS_HZ:
        if _typical(snr) >= _AMPLE_SNR:
            break
        settle = source.count(_SETTLE_S)
        wide = source.wide.span(first - settle, stop)
        wave = signal.lfilter(*band_pass(*band_hz, source.rate_hz), wide - wide[:, :1])
        softer_size, softer_snr = _in_sigmas(source, wave[:, settle:], band_hz)
        if _typical(softer_snr) > _typical(snr):
            size, snr = softer_size, softer_snr

    # A crossing counts only once the array stays loud, which passes over stray peaks.
    share = _CROWDED_SHARE_OF_PEAK if crowded else _LOWEST_SHARE_OF_PEAK
    thresholds = np.maximum(_THRESHOLD_SIGMAS, share * snr)
    loudness = np.minimum(np.square(size / thresholds[:, None]), 4.0).mean(0)
    drift = 2 * np.mean(thresholds**-2) + min(0.8 / len(size), 0.3)
    quiet_until = max(0, int(np.cumsum(loudness - drift).argmin()) - source.count(0.002))
    return Picks(start + quiet_until + first_crossing(size[:, quiet_until:], thresholds), snr)


def _in_sigmas(
    source: Conditioner, wave: Floats, band_hz: tuple[float, float]
) -> tuple[Floats, Floats]:
    """The envelope after the lead-in, and its peak, in units of the lead-in's noise."""
    # With the slope as the wave's other phase, a pick cannot slip by half a cycle.
    radians = 2 * np.pi * np.sqrt(band_hz[0] * band_hz[1]) / source.rate_hz
    slope = (wave[:, 2:] - wave[:, :-2]) / (2 * np.sin(radians))
    envelope = np.sqrt(np.square(wave[:, 1:-1]) + np.square(slope))
    lead = source.count(_NOISE_S) - 1
    peak = envelope[:, lead:].max(1)
    noise = noise_rms(envelope[:, :lead], source.count(_LATEST_NOISE_S)) + 1e-6 * peak + 1e-150
    return envelope[:, lead:] / noise[:, None], peak / noise


def _typical(snr: Floats) -> float:
    return float(np.sort(snr)[(len(snr) - 1) // 2])
