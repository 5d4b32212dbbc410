"""The paper's arrival time: where a channel first exceeds a multiple of its own noise."""

from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

import numpy as np

from footfall.arrays import TINY, Flags, Floats
from footfall.detect.conditioning import BANDS_HZ, HIGH, Conditioner, band_pass, cut_to_rate

SEARCH_BEFORE_S = 0.028  # counted back from the trigger, which needs several sensors
_CROWDED_BEFORE_S = 0.014  # further back lies the step before
SEARCH_AFTER_S = 0.040  # waves cross 20 m of concrete in this
_NOISE_S = 0.060
_LATEST_NOISE_S = 0.012
_LATEST_NOISE_MARGIN = 4.0  # in power, as so short a stretch is often quiet by chance
_SETTLE_S = 0.020  # for a filter that starts afresh
_SOFTER_BANDS_HZ = ((90.0, 500.0), (20.0, 200.0))
_AMPLE_SNR = 8.0
_HIGHEST_SNR = 1e6  # bounds it after digital silence
_THRESHOLD_SIGMAS = 3.0
_LOWEST_SHARE_OF_PEAK = 0.12  # or loud channels are picked on a forerunner that others miss
_CROWDED_SHARE_OF_PEAK = 0.25  # above the toe of the step before
_LOUDEST_VOTE = 4.0  # in thresholds squared, so that one sensor's spike does not speak for all
_LOUD_SENSORS, _LOUD_SHARE = 0.8, 0.3  # the array is loud once either is at its threshold
_LEEWAY_S = 0.002


@dataclass(frozen=True, slots=True)
class Picks:
    index: Floats
    """Per channel, at the conditioner's rate; NaN where there is none."""
    snr: Floats
    """Peak over the noise's RMS."""
    waves: Floats
    """The band that was searched, in units of each channel's noise."""


class _Band(NamedTuple):
    """After the lead-in, in units of its noise."""

    waves: Floats
    envelopes: Floats
    snr: Floats

    def typical_snr(self, sensors: Flags) -> float:
        return float(median_low(self.snr[sensors].tolist()))


def first_crossing(curves: Floats, levels: Floats) -> Floats:
    """Fractional index at which each row first reaches its level, or NaN."""
    reached = curves >= levels[:, None]
    rows, after = np.arange(len(curves)), reached.argmax(1)
    before = np.maximum(after - 1, 0)
    low, high = curves[rows, before], curves[rows, after]
    share = np.divide(levels - low, high - low, out=np.zeros(len(low)), where=high > low)
    return np.where(reached[rows, after], before + share, np.nan)


def noise_rms(lead_in: Floats, latest: int) -> Floats:
    """RMS along the last axis. If an earlier step is dying away, its end counts."""
    late = lead_in[..., -latest:]
    power = np.vecdot(lead_in, lead_in) / lead_in.shape[-1]
    late_power = np.vecdot(late, late) * (_LATEST_NOISE_MARGIN / latest)
    rms: Floats = np.sqrt(np.minimum(power, late_power))
    return rms


def pick(source: Conditioner, trigger_index: int, earshot: Flags, *, crowded: bool) -> Picks:
    """`crowded` says that another step has only just come."""
    start = trigger_index - source.count(_CROWDED_BEFORE_S if crowded else SEARCH_BEFORE_S)
    stop = trigger_index + source.count(SEARCH_AFTER_S)
    waves, size, snr = _best_band(source, start, stop, earshot)
    share = _CROWDED_SHARE_OF_PEAK if crowded else _LOWEST_SHARE_OF_PEAK
    thresholds = np.maximum(_THRESHOLD_SIGMAS, share * snr)
    first = max(0, quiet_until(size[earshot], thresholds[earshot]) - source.count(_LEEWAY_S))
    index = start + first + first_crossing(size[:, first:], thresholds)
    return Picks(index, snr, waves)


def quiet_until(size: Floats, thresholds: Floats) -> int:
    """The sample from which the array stays loud. Crossings before it are stray peaks."""
    loudness = np.minimum(np.square(size / thresholds[:, None]), _LOUDEST_VOTE).sum(0)
    drift = 2 * (thresholds**-2).sum() + min(_LOUD_SENSORS, _LOUD_SHARE * len(size))
    return int((loudness - drift)[: loudness.argmax() + 1].cumsum().argmin())


def _best_band(source: Conditioner, start: int, stop: int, earshot: Flags) -> _Band:
    """The highest that the impact fills, as its waves are the fastest and sharpest."""
    first, tried = start - source.count(_NOISE_S), []
    if len(source.bands) > HIGH:
        tried.append(_in_sigmas(source, source.bands[HIGH].span(first, stop), BANDS_HZ[HIGH]))
    for band_hz in _SOFTER_BANDS_HZ:
        if tried and tried[-1].typical_snr(earshot) >= _AMPLE_SNR:
            return tried[-1]
        settle = source.count(_SETTLE_S)
        wide = source.wide.span(first - settle, stop)
        wave = band_pass(band_hz, source.rate_hz, len(wide)).apply(wide - wide[:, :1])
        tried.append(_in_sigmas(source, wave[:, settle:], band_hz))
    return max(tried, key=lambda band: band.typical_snr(earshot))


def _in_sigmas(source: Conditioner, wave: Floats, band_hz: tuple[float, float]) -> _Band:
    # With the slope as the wave's other phase, a pick cannot slip by half a cycle.
    low_hz, high_hz = cut_to_rate(band_hz, source.rate_hz)
    radians = 2 * np.pi * (low_hz * high_hz) ** 0.5 / source.rate_hz
    slope = (wave[:, 2:] - wave[:, :-2]) / (2 * np.sin(radians))
    envelope = np.sqrt(np.square(wave[:, 1:-1]) + np.square(slope))
    lead = source.count(_NOISE_S) - 1
    peak = envelope[:, lead:].max(1)
    noise = noise_rms(envelope[:, :lead], source.count(_LATEST_NOISE_S))
    noise += peak / _HIGHEST_SNR + TINY
    scale = 1 / noise[:, None]
    return _Band(wave[:, lead + 1 : -1] * scale, envelope[:, lead:] * scale, peak / noise)
