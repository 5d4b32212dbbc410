"""Takes numbers from whatever holds them: arrays, lists, data frames."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from footfall_drivers.errors import DataError, UsageError
from footfall_drivers.limits import MIN_RATE_HZ
from footfall_drivers.recordings.recording import is_supported_rate

_REAL_KINDS = "iuf"


def as_numbers(given: Any, name: str) -> NDArray[Any]:
    """Integers or floats, not copied if they are an array already. What is missing is NaN."""
    if hasattr(given, "columns") and hasattr(given, "iloc"):
        return _from_frame(given, name)
    try:
        array = np.asarray(given)
        if array.dtype == object:  # as a list with None in it is
            array = array.astype(float)
    except (ValueError, TypeError):
        raise DataError(
            f"{name} is a {type(given).__name__} that makes no array of numbers. "
            "Give rows of numbers, all of one length."
        ) from None
    if array.dtype.kind not in _REAL_KINDS:
        raise DataError(f"{name} has the dtype {array.dtype}. Give integers or floats.")
    return np.where(given.mask, np.nan, array) if np.ma.is_masked(given) else array


def _from_frame(frame: Any, name: str) -> NDArray[Any]:
    for heading, dtype in zip(frame.columns, frame.dtypes, strict=True):
        if dtype.kind not in _REAL_KINDS:
            raise DataError(
                f"Column {heading!r} of {name} has the dtype {dtype}. "
                "Drop it, or make it integers or floats."
            )
    array = np.asarray(frame)
    # pandas' own nullable types come out as objects.
    return np.asarray(frame.to_numpy(float, na_value=np.nan)) if array.dtype == object else array


def checked_span_s(span_s: object, name: str, most_s: float) -> float:
    if not isinstance(span_s, Real) or not 0 <= float(span_s) <= most_s:
        raise UsageError(f"{name} is {span_s!r}. Give seconds, from 0 to {most_s:g}.")
    return float(span_s)


def checked_rate_hz(rate_hz: object, most_hz: float) -> float:
    if isinstance(rate_hz, np.ndarray) and rate_hz.size == 1:  # as .npz and MAT files hold it
        rate_hz = rate_hz.item()
    if not isinstance(rate_hz, Real) or not is_supported_rate(float(rate_hz), most_hz):
        raise DataError(
            f"rate_hz is {rate_hz!r}. Give the samples a second, from {MIN_RATE_HZ} to "
            f"{most_hz:,.0f}: not kHz, and not the time between samples."
        )
    return float(rate_hz)
