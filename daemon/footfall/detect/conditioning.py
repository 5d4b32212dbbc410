"""Brings any input rate to about 5 kHz, or leaves a lower one, and splits it into bands."""

import numpy as np

from footfall.arrays import Floats
from footfall.detect.filters import BandPass, low_pass_taps
from footfall.detect.history import History

WORK_RATE_HZ = 5000.0
SLOW_RATE_HZ = 1000.0  # enough for the lower bands, at a fifth of the cost
BANDS_HZ = ((25.0, 100.0), (100.0, 300.0), (200.0, 1000.0))  # bare feet, soft soles, hard heels
LOW, MIDDLE, HIGH = range(3)
_TOP_SHARE_OF_RATE = 0.45  # a converter's own filter leaves little above this
_NARROWEST_BAND = 1.5  # top over bottom; a band cut narrower than this only rings
_TAPS_PER_PHASE = 4
_CUTOFF_SHARE = 0.6  # of half the work rate, so that so short a filter has fallen by then
_KEEP_S = 0.2  # an onset is judged 50 ms late, and its windows reach 130 ms back
_KEEP_WIDE_S = 0.34  # the spectra take their noise from further back
_KEEP_RAW_S = 0.11
_ABOVE_DENORMALS = 1e-100  # in digital silence, filters would decay into these slow numbers


def carries(band_hz: tuple[float, float], rate_hz: float) -> bool:
    """Whether enough of the band lies under half the rate."""
    return _TOP_SHARE_OF_RATE * rate_hz >= _NARROWEST_BAND * band_hz[0]


def cut_to_rate(band_hz: tuple[float, float], rate_hz: float) -> tuple[float, float]:
    return band_hz[0], min(band_hz[1], _TOP_SHARE_OF_RATE * rate_hz)


def band_pass(band_hz: tuple[float, float], rate_hz: float, channels: int) -> BandPass:
    return BandPass(cut_to_rate(band_hz, rate_hz), rate_hz, channels)


class Conditioner:
    """One unbroken segment of input. Filter state carries across blocks."""

    def __init__(self, channels: int, input_rate_hz: float) -> None:
        self.channels, self.input_rate_hz = channels, input_rate_hz
        self.factor = max(1, round(input_rate_hz / WORK_RATE_HZ))
        self.rate_hz = input_rate_hz / self.factor
        self.raw = History(channels, round(_KEEP_RAW_S * input_rate_hz))
        self.wide = History(channels, self.count(_KEEP_WIDE_S))
        slow = max(1, round(self.rate_hz / SLOW_RATE_HZ))
        self.strides = (slow, slow, 1)[: sum(carries(band, self.rate_hz) for band in BANDS_HZ)]
        """Work samples to each sample of a band, for the bands that the rate carries."""
        self._box = np.full(slow, 1 / slow)
        self.bands, self._filters = [], []
        for band, stride in enumerate(self.strides):
            self.bands.append(History(channels, self.count(_KEEP_S) // stride))
            self._filters.append(band_pass(BANDS_HZ[band], self.rate_hz / stride, channels))
        self._offset: Floats | None = None
        self.delay_s = 0.0
        if self.factor > 1:
            taps = low_pass_taps(_TAPS_PER_PHASE * self.factor, _CUTOFF_SHARE / self.factor)
            self._phases = taps.reshape(_TAPS_PER_PHASE, self.factor)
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
        wide = self._decimate(count)
        wide -= self._offset
        wide += _ABOVE_DENORMALS
        self.wide.append(wide)
        if len(self.bands) > HIGH:
            self._filter(HIGH, wide)
        stride = self.strides[LOW]
        ready = self.wide.span(self.bands[LOW].end * stride, self.wide.end // stride * stride)
        if ready.size:
            slow = ready.reshape(self.channels, -1, stride) @ self._box
            self._filter(LOW, slow)
            self._filter(MIDDLE, slow)

    def _filter(self, band: int, wave: Floats) -> None:
        self.bands[band].append(self._filters[band].apply(wave))

    def _decimate(self, count: int) -> Floats:
        first = self.wide.end
        if self.factor == 1:
            return self.raw.span(first, first + count).copy()
        lead = _TAPS_PER_PHASE - 1
        raw = self.raw.span((first - lead) * self.factor, (first + count) * self.factor)
        parts = self._phases @ raw.reshape(self.channels, -1, self.factor).swapaxes(1, 2)
        total: Floats = parts[:, 0, :count] + parts[:, 1, 1 : count + 1]
        for phase in range(2, _TAPS_PER_PHASE):
            total += parts[:, phase, phase : phase + count]
        return total
