"""Brings any input rate to about 5 kHz and splits it into the bands that detection uses."""

from functools import lru_cache

import numpy as np
from scipy import signal

from footfall.arrays import Floats
from footfall.detect.history import History

WORK_RATE_HZ = 5000.0
BANDS_HZ = ((30.0, 150.0), (200.0, 1000.0))  # soft steps, heel strikes
LOW, HIGH = 0, 1
_TAPS_PER_PHASE = 4
_KEEP_RAW_S = 0.15
_KEEP_S = 0.25
_KEEP_LOW_S = 1.2


@lru_cache(maxsize=16)
def band_pass(low_hz: float, high_hz: float, rate_hz: float) -> tuple[Floats, Floats]:
    """As one polynomial ratio, which is exact enough at the work rate and quicker than sections."""
    edges_hz = (low_hz, min(high_hz, 0.42 * rate_hz))
    numerator, denominator = signal.butter(2, edges_hz, "bandpass", fs=rate_hz)
    return numerator, denominator


class Conditioner:
    """One unbroken stretch of input. Filter state carries across blocks."""

    def __init__(self, channels: int, input_rate_hz: float) -> None:
        self.channels = channels
        self.factor = max(1, round(input_rate_hz / WORK_RATE_HZ))
        self.rate_hz = input_rate_hz / self.factor
        self.raw = History(channels, round(_KEEP_RAW_S * input_rate_hz))
        self.wide = History(channels, self.count(_KEEP_S))
        self.strides = (self.count(0.001), 1)
        """Work samples to each sample of a band. The low band needs only about 1 kHz."""
        self._box = np.full(self.strides[LOW], 1 / self.strides[LOW])
        keeps = (self.count(_KEEP_LOW_S) // self.strides[LOW], self.count(_KEEP_S))
        self.bands = [History(channels, keep) for keep in keeps]
        self._filters = [
            band_pass(*band_hz, self.rate_hz / stride)
            for band_hz, stride in zip(BANDS_HZ, self.strides, strict=True)
        ]
        self._states = [np.zeros((channels, len(poles) - 1)) for _, poles in self._filters]
        self._offset: Floats | None = None
        self.delay_s = 0.0
        if self.factor > 1:
            taps = signal.firwin(_TAPS_PER_PHASE * self.factor, 0.6 / self.factor)
            self._phases = np.ascontiguousarray(taps.reshape(_TAPS_PER_PHASE, self.factor).T)
            self.delay_s = ((len(taps) - 1) / 2 - (self.factor - 1)) / input_rate_hz

    def count(self, seconds: float) -> int:
        return round(seconds * self.rate_hz)

    def push(self, samples: Floats) -> None:
        """Take samples shaped (frames, channels)."""
        if self._offset is None:
            # Start as if the first sample had always been there: an offset is not an impact.
            self._offset = samples[:1].T.astype(float)
            self.raw.span(-_TAPS_PER_PHASE * self.factor, 0)[:] = self._offset
        self.raw.append(samples.T)
        count = self.raw.end // self.factor - self.wide.end
        if not count:
            return
        wide = self._decimate(count) - self._offset
        wide += 1e-100  # or in digital silence the filters decay into slow denormals
        self.wide.append(wide)
        self._filter(HIGH, wide)
        stride = self.strides[LOW]
        ready = self.wide.span(self.bands[LOW].end * stride, self.wide.end // stride * stride)
        if ready.size:
            self._filter(LOW, ready.reshape(self.channels, -1, stride) @ self._box)

    def _filter(self, band: int, wave: Floats) -> None:
        state = self._states[band]
        filtered, self._states[band] = signal.lfilter(*self._filters[band], wave, zi=state)
        self.bands[band].append(filtered)

    def _decimate(self, count: int) -> Floats:
        first = self.wide.end
        if self.factor == 1:
            return self.raw.span(first, first + count)
        lead = _TAPS_PER_PHASE - 1
        raw = self.raw.span((first - lead) * self.factor, (first + count) * self.factor)
        parts = raw.reshape(self.channels, -1, self.factor) @ self._phases
        total: Floats = parts[:, :count, 0] + parts[:, 1 : count + 1, 1]
        for phase in range(2, _TAPS_PER_PHASE):
            total += parts[:, phase : phase + count, phase]
        return total
