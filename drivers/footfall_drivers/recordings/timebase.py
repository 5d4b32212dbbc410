"""The sample rate of files that state it indirectly."""

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_FILE_RATE_HZ
from footfall_drivers.recordings.recording import is_supported_rate
from footfall_drivers.tables.cells import SECONDS_PER


def looks_like_time(values: Samples) -> bool:
    """It keeps rising, bar the odd fault. No sensor's signal does."""
    if not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    return bool((steps > 0).sum() > 6 + 50 * (steps < 0).sum())


def rate_from_times(name: str, times: Samples, unit: str) -> float:
    if unit and unit not in SECONDS_PER:
        raise DataError(f"{name} has times in {unit!r}. Give --time-unit or --rate.")
    if not looks_like_time(times) or first_jump(times, *spacing(times)) is not None:
        raise DataError(f"{name}: the times do not rise steadily. Give --rate to ignore them.")
    # A line through all of them, as single times are often rounded coarsely.
    steps = np.arange(len(times)) - (len(times) - 1) / 2
    interval = float(steps @ (times - times[0]) / (steps @ steps))
    rate_hz = 1 / (interval * SECONDS_PER[unit or "s"])
    if not unit and not is_supported_rate(rate_hz, MAX_FILE_RATE_HZ):
        raise DataError(
            f"{name}: the times rise by {interval:.6g}, with no unit. As seconds that is "
            f"{rate_hz:.6g} Hz, outside the limits. Give --time-unit (ms, us) or --rate."
        )
    return tidy(rate_hz)


def tidy(rate_hz: float) -> float:
    """A whole number, if that is within rounding."""
    near = np.isfinite(rate_hz) and abs(rate_hz - round(rate_hz)) < 2e-6 * rate_hz
    return float(round(rate_hz)) if near else rate_hz


def first_jump(times: Samples, interval: float, rounding: float) -> int | None:
    """The index of the first time that does not follow from the one before."""
    slack = 0.6 * interval + rounding + 1e-5 * np.abs(times[1:]) * (np.abs(times[1:]) < 1e5)
    jumps = np.flatnonzero(~(np.abs(np.diff(times) - interval) <= slack))
    return int(jumps[0]) + 1 if len(jumps) else None


def spacing(times: Samples) -> tuple[float, float]:
    """The usual interval, and the step to which the times were rounded if that is coarser."""
    steps = np.diff(times)
    rising = steps[steps > 0]
    if np.mean(steps == 0) > 0.01:
        return float(steps.mean()), float(np.median(rising))
    return float(np.clip(steps, 0, 2 * np.median(rising)).mean()), 0.0


def no_rate(name: str) -> DataError:
    return DataError(f"{name} does not state its sample rate. Give it in hertz with --rate.")
