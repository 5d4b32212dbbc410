"""The detector's filters, as matrix products.

They give what `scipy.signal` gives, about as fast. Importing that would add a third to the daemon's
memory.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from footfall.arrays import Floats

_ORDER = 4
_CHUNK = 32  # samples; the cost of each grows with this, and the cost of the states falls
_CHUNKS_AT_ONCE = 48  # more, and the matrices leave the processor's cache


def low_pass_taps(count: int, cutoff_share: float) -> Floats:
    """A sinc under a Hamming window. The cutoff is a share of half the rate."""
    taps: Floats = np.sinc(cutoff_share * (np.arange(count) - (count - 1) / 2)) * np.hamming(count)
    return taps / float(taps.sum())


def faded_window(times_s: Floats, length_s: float, in_s: float, out_s: float) -> Floats:
    """A raised cosine at either end, and 1 between."""
    fades = np.minimum(times_s / in_s, (length_s - times_s) / out_s)
    return np.asarray(np.sin(np.pi / 2 * np.minimum(fades, 1)) ** 2)


def butterworth(band_hz: tuple[float, float], rate_hz: float) -> tuple[Floats, Floats]:
    """The numerator and denominator of a band-pass with two poles to each side."""
    low, high = np.tan(np.pi * np.array(band_hz) / rate_hz)
    half = (high - low) / 2 * np.exp(0.75j * np.pi)
    upper = half + np.array([1, -1]) * np.sqrt(half**2 - low * high)
    poles = np.concatenate([upper, upper.conj()])
    gain = (high - low) ** 2 / np.prod(1 - poles).real
    return gain * np.array([1.0, 0, -2, 0, 1]), np.poly((1 + poles) / (1 - poles)).real


class _Matrices(NamedTuple):
    input_to_output: Floats
    input_to_state: Floats
    state_to_output: Floats
    carry: Floats
    """From the first state and what each chunk adds to it, to the state before each chunk."""


@lru_cache(maxsize=32)
def _matrices(band_hz: tuple[float, float], rate_hz: float) -> _Matrices:
    """Found by running one chunk of the recursion on each unit input and each unit state."""
    numerator, denominator = butterworth(band_hz, rate_hz)
    inputs, states = np.hsplit(np.eye(_CHUNK + _ORDER), [_CHUNK])
    outputs = np.empty_like(inputs)
    for index in range(_CHUNK):
        outputs[:, index] = numerator[0] * inputs[:, index] + states[:, 0]
        states = states @ np.eye(_ORDER, k=-1) + np.outer(inputs[:, index], numerator[1:])
        states -= np.outer(outputs[:, index], denominator[1:])
    count, power = _CHUNKS_AT_ONCE + 1, np.eye(_ORDER)
    carry = np.zeros((count, _ORDER, count, _ORDER))
    for apart in range(count):
        carry[np.arange(count - apart), :, np.arange(apart, count)] = power
        power = power @ states[_CHUNK:]
        power[np.abs(power) < np.finfo(float).eps ** 2] = 0  # or products become slow denormals
    return _Matrices(
        outputs[:_CHUNK], states[:_CHUNK], outputs[_CHUNK:], carry.reshape(count * _ORDER, -1)
    )


class BandPass:
    """Filters the rows of a signal that comes in pieces. It starts at rest."""

    def __init__(self, band_hz: tuple[float, float], rate_hz: float, rows: int) -> None:
        self._matrices = _matrices(band_hz, rate_hz)
        self._state: Floats = np.zeros((rows, _ORDER))
        self._unfinished: Floats = np.empty((rows, 0))
        """The input since the last whole chunk, which is where the state is from."""

    def apply(self, wave: Floats) -> Floats:
        most = _CHUNK * _CHUNKS_AT_ONCE
        if wave.shape[1] <= most:
            return self._apply_to_piece(wave)
        output: Floats = np.empty(wave.shape)
        for start in range(0, wave.shape[1], most):
            output[:, start : start + most] = self._apply_to_piece(wave[:, start : start + most])
        return output

    def _apply_to_piece(self, wave: Floats) -> Floats:
        (rows, first), matrices = self._unfinished.shape, self._matrices
        whole, rest = divmod(first + wave.shape[1], _CHUNK)
        padded = np.concatenate([self._unfinished, wave, np.zeros((rows, _CHUNK - rest))], 1)
        chunks = padded.reshape(-1, _CHUNK)
        added = (chunks @ matrices.input_to_state).reshape(rows, -1)
        states = np.concatenate([self._state, added[:, :-_ORDER]], 1)
        states = states @ matrices.carry[: states.shape[1], : states.shape[1]]
        output: Floats = chunks @ matrices.input_to_output
        output += states.reshape(-1, _ORDER) @ matrices.state_to_output
        self._state, self._unfinished = states[:, -_ORDER:], padded[:, whole * _CHUNK :][:, :rest]
        return output.reshape(rows, -1)[:, first : first + wave.shape[1]]
