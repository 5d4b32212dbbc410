"""Measures of an impact that grow with the distance to each sensor, for the fused method."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np
from numpy.typing import NDArray

from footfall.arrays import Flags, Floats
from footfall.detect.conditioning import Conditioner
from footfall.detect.picker import first_crossing, noise_rms

CENTRES_HZ = (50, 100, 200, 400, 800)
BANDS = (*(f"{centre_hz}hz" for centre_hz in CENTRES_HZ), "wide")
MEASURES = ("energy", "edge", "level")
NAMES = tuple(f"{measure}_{band}" for measure in MEASURES for band in BANDS)
IS_TIME = np.array([not name.startswith("level") for name in NAMES])
WINDOW_S = 0.042
_LEAD_S = 0.004  # a pick is a little late
_NOISE_S = 0.070
_LATEST_NOISE_S = 0.015
_SETTLE_S = 0.022
_WIDE_HZ = (20, 200)  # its lobes keep the timing of soft steps, which envelopes blur
_RELATIVE_BANDWIDTH = 0.7
_ENERGY_SHARE = np.array([0.04] * len(CENTRES_HZ) + [0.15])
_EDGE_SHARE = np.array([0.2] * len(CENTRES_HZ) + [0.5])
_EDGE_SIGMAS = 2.3
_NOISE_POWER_GATE = 2.0
_HIGHEST_SNR = 1e4
_FAST_FACTORS = (2 * 3 * 5 * 7 * 11) ** 16  # a length that divides this has a quick transform


@dataclass(frozen=True, slots=True)
class Features:
    values: Floats
    """Shaped (NAMES, channel): seconds for `energy` and `edge`, minus log SNR for `level`."""
    snr: Floats


@dataclass(frozen=True, slots=True)
class Window:
    """What the features are measured from. That is dear, and a step that a map knows needs none."""

    slope: Floats
    rate_hz: float
    usable: Flags


def take_window(source: Conditioner, first_arrival: int, last: int, usable: Flags) -> Window:
    """It begins just before the first arrival, after a lead-in, and ends by `last`."""
    start = min(first_arrival - source.count(_LEAD_S), last - source.count(WINDOW_S))
    wave = source.wide.span(
        start - source.count(_SETTLE_S + _NOISE_S) - 1, start + source.count(WINDOW_S)
    )
    return Window(wave[:, 1:] - wave[:, :-1], source.rate_hz, usable)


def measure(window: Window) -> Features:
    rate_hz, channels = window.rate_hz, len(window.slope)
    settle, lead = round(_SETTLE_S * rate_hz), round((_SETTLE_S + _NOISE_S) * rate_hz)
    slope = window.slope / (np.abs(window.slope).max(1, keepdims=True) + 1e-150)
    length = _fast_length(slope.shape[1] + settle)
    spectra = np.fft.fft(slope.astype(np.float32), length) * _responses(rate_hz, length)
    waves = np.fft.ifft(spectra, out=spectra)[..., settle : slope.shape[1]]
    envelopes = np.abs(waves).reshape(len(BANDS) * channels, -1)

    noise = noise_rms(envelopes[:, : lead - settle], round(_LATEST_NOISE_S * rate_hz))
    envelopes = envelopes[:, lead - settle :]
    peak = envelopes.max(1)
    noise = np.maximum(noise, peak / _HIGHEST_SNR) + 1e-30
    envelopes, snr = envelopes / noise[:, None], peak / noise

    energy = np.maximum(np.square(envelopes) - _NOISE_POWER_GATE, 0).cumsum(1)
    energy_level = energy[:, -1] * _ENERGY_SHARE.repeat(channels) + 1e-9
    edge_level = np.maximum(snr * _EDGE_SHARE.repeat(channels), _EDGE_SIGMAS)
    values = [
        first_crossing(energy, energy_level) / rate_hz,
        first_crossing(envelopes, edge_level) / rate_hz,
        -np.log(snr + 1e-9),
    ]
    shape = (len(NAMES), channels)
    measured = np.where(window.usable, np.reshape(values, shape), np.nan)
    return Features(measured, np.array([snr] * 3, float).reshape(shape))


@lru_cache(maxsize=4)
def _fast_length(least: int) -> int:
    """As `scipy.fft.next_fast_len`. Importing that would add a third to a command's start."""
    return next(length for length in count(least) if _FAST_FACTORS % length == 0)


@lru_cache(maxsize=4)
def _responses(rate_hz: float, length: int) -> NDArray[np.complex64]:
    """Causal filters. Three complex poles give an envelope that no phase or polarity affects."""
    delay = np.exp(-2j * np.pi * np.arange(length) / length)

    def pole(position_hz: complex) -> NDArray[np.complex128]:
        place = np.exp(2 * np.pi * position_hz / rate_hz)
        response: NDArray[np.complex128] = (1 - abs(place)) / (1 - place * delay)
        return response

    responses = [
        pole(centre_hz * (1j - _RELATIVE_BANDWIDTH)) ** 3 * (centre_hz < 0.3 * rate_hz)
        for centre_hz in CENTRES_HZ
    ]
    responses.append(pole(-_WIDE_HZ[0]) * pole(-_WIDE_HZ[1]) * (1 + delay))
    return np.array(responses, np.complex64)[:, None]
