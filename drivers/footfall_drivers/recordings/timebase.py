"""The sample rate of files that state it indirectly, and whether their rows are all there."""

import numpy as np

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MIN_RATE_HZ
from footfall_drivers.recordings.recording import is_readable_rate
from footfall_drivers.tables.cells import SECONDS_PER

HEAD_ROWS = 20_000
"""As many as are looked at to judge a column."""
SLOWEST_LIKELY_HZ, _FASTEST_LIKELY_HZ = 5, 52_000
"""Between these lie the rates of loggers that do not name their times' unit."""
_RISES_PER_FALL = 7  # a sensor's signal rises about as often as it falls
_WRAPS = (2.0**32, 86_400.0, 3600.0)  # micros(), midnight, and times without their hour
_LEAST_WINDOW, _BURSTS_A_WINDOW = 32, 4
_HORIZON_WINDOWS, _HORIZON_ROWS = 64, 1024  # within which a logger that stalled has caught up
_REPEATING, _BEATS = 0.002, 0.8  # a share of the rows; and of a burst, so that a lost one shows
_BACKWARDS = 2  # intervals; jitter does less
_EPOCHS_S = (1e9, 4e9)  # Unix times from 2001 to 2096, which show their own unit
_SLACK, _SPREADS = 0.6, 8  # of an interval; and of the scatter from one window to the next
_FIGURES = range(3, 8)  # to which spreadsheets and single precision round


def looks_like_time(values: Samples) -> bool:
    """It keeps rising, bar the odd fault. No sensor's signal does."""
    if not np.isfinite(values).all():
        return False
    steps = np.diff(values)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    return rises > 6 + _RISES_PER_FALL * falls or (rises > 1 and not falls and len(steps) > 50)


def rate_from_times(name: str, times: Samples, unit: str, stop: int | None = None) -> float:
    """`unit` is a key of SECONDS_PER, or empty for seconds if that gives a usable rate.

    Rows from `stop` on are not searched for a gap.
    """
    if unit and unit not in SECONDS_PER:
        raise DataError(f"{name} has times in {unit!r}. Give --time-unit or --rate.")
    if not looks_like_time(times) or first_gap(times, 0, stop) is not None:
        raise DataError(f"{name}: the times do not rise steadily. Give --rate to ignore them.")
    interval, unit = interval_of(times), unit or unit_of_epoch(times[0])
    rate_hz = 1 / (interval * SECONDS_PER[unit or "s"])
    if not unit and not is_readable_rate(rate_hz):
        raise DataError(f"{name}: the times rise by {interval:.6g}. {_advice(rate_hz)}")
    return tidy(rate_hz)


def unit_of_epoch(stamp: float) -> str:
    """Empty if it is a Unix time in no unit."""
    fits = (u for u, size in SECONDS_PER.items() if _EPOCHS_S[0] < stamp * size < _EPOCHS_S[1])
    return next(fits, "")


def interval_of(times: Samples) -> float:
    """In their own unit."""
    return abs(_slope(_unwrapped(times))) or 1e-30


def _advice(rate_hz: float) -> str:
    """For times that give that rate as seconds. A unit is offered only with the rate it gives."""
    rates_hz = {unit: rate_hz / size_s for unit, size_s in SECONDS_PER.items()}
    slow = [unit for unit, each in rates_hz.items() if SLOWEST_LIKELY_HZ <= each < MIN_RATE_HZ]
    fit = [unit for unit, each in rates_hz.items() if MIN_RATE_HZ <= each <= _FASTEST_LIKELY_HZ]
    text = f"As seconds that is {rate_hz:.6g} Hz, outside the limits."
    if slow:
        text = (
            f"In {slow[0]} that is {rates_hz[slow[0]]:.6g} Hz, under the limit of {MIN_RATE_HZ} "
            "Hz. Record again at a higher rate."
        )
    if fit:
        unit = fit[0]
        return f"{text} If they are {unit}, for {rates_hz[unit]:.6g} Hz, give --time-unit {unit}."
    return text if slow else f"{text} Give --time-unit (ms, us, ns) or --rate."


def tidy(rate_hz: float) -> float:
    """A whole number, if that is within rounding."""
    near = np.isfinite(rate_hz) and abs(rate_hz - round(rate_hz)) < 2e-6 * rate_hz
    return float(round(rate_hz)) if near else rate_hz


def first_gap(times: Samples, start: int = 0, stop: int | None = None) -> int | None:
    """The index of the first row that follows missing ones, or is out of order.

    A stamp may be late, shared by a burst, or rounded. But the promptest stamps keep to one line,
    which only missing rows move for good. Rows outside `start` and `stop` only give context.
    """
    if not np.isfinite(times).all():
        return int(np.isfinite(times).argmin())
    if len(times) < 3 or not np.ptp(times):
        return None
    rounding, times = _rounding(times), _unwrapped(times)
    steps = np.diff(times)
    interval = _interval(times, steps, rounding[1:])
    rises = np.flatnonzero(steps > interval / 2)
    burst = int(np.percentile(np.diff(rises), 90)) if len(rises) > 2 else 1
    repeats = (steps == 0).mean() > _REPEATING
    is_exact = not repeats and np.percentile(np.abs(steps - interval), 80) < interval / 4
    size = 1 if is_exact else min(max(_LEAST_WINDOW, _BURSTS_A_WINDOW * burst), len(times) // 3)
    if len(rises) < 3 and not is_exact:  # so coarse a clock shows nothing
        return None
    count = len(times) // size
    late = times - times[0] - interval * np.arange(len(times))
    promptest = late[: count * size].reshape(count, size).min(1)
    drifts = np.diff(promptest)
    drift = 0.0 if is_exact else _usual_drift(promptest)
    promptest -= drift * np.arange(count)
    slack = _SLACK * interval + (0 if is_exact else _SPREADS * np.median(np.abs(drifts - drift)))
    if repeats:  # bursts beat against the clock's ticks, by up to the step between stamps
        rounding = np.maximum(rounding, _BEATS * np.percentile(steps[rises], 90))
    reach = max(_HORIZON_WINDOWS, _HORIZON_ROWS // size)
    coarsest = rounding[: count * size].reshape(count, size).max(1)
    slacks = slack + np.maximum(*_either_side(np.maximum, coarsest, reach))
    before, after = _either_side(np.minimum, promptest, reach)
    suspects = size * (np.flatnonzero(np.abs(after - before) > slacks) + 1)
    suspects = np.union1d(suspects, np.flatnonzero(steps < -_BACKWARDS * interval) + 1)
    suspects = suspects[(suspects >= start) & (suspects < (stop or len(times)))]
    if not len(suspects):
        return None
    first = max(int(suspects[0]) - 2 * size, 0)
    odd = np.abs(steps - interval)[first : first + (reach + 2) * size]
    return first + int((odd >= 0.8 * odd.max()).argmax()) + 1


def _usual_drift(promptest: Samples) -> float:
    """From window to window, taken over many so that scatter counts for little."""
    apart = max(len(promptest) // 4, 1)
    return float(np.median(promptest[apart:] - promptest[:-apart])) / apart


def _either_side(pick: np.ufunc, values: Samples, reach: int) -> tuple[Samples, Samples]:
    """The least or most of so many values before each place between two, and of those after it."""
    both, done = np.stack([values, values[::-1]]), 1
    while done < reach:
        both[:, done:] = pick(both[:, done:], both[:, :-done])
        done *= 2
    return both[0, :-1], both[1, ::-1][1:]


def _unwrapped(times: Samples) -> Samples:
    times = times.astype(float)
    steps = np.diff(times, prepend=times[0])
    for period in _WRAPS:
        times = times + period * (np.abs(steps / period + 1) < 1e-3).cumsum()
    return times


def _slope(times: Samples) -> float:
    """A line through all of them, as single times are often rounded coarsely."""
    rows = np.arange(len(times)) - (len(times) - 1) / 2
    return float(rows @ (times - times[0]) / (rows @ rows))


def _interval(times: Samples, steps: Samples, rounding: Samples) -> float:
    """Gaps do not count towards it, where the times are exact enough to show each."""
    usual = float(np.median(steps))
    is_usual = np.abs(steps - usual) < usual / 2 + rounding
    if usual > 0 and is_usual.mean() > 0.8 and (steps < usual / 2).mean() < 0.002:
        return float(steps[is_usual].mean())
    return abs(_slope(times))


def _rounding(times: Samples) -> Samples:
    """The step to which each was rounded, if they were all kept to a few figures."""
    if (times % 1).any() and np.abs(times).max() < 1e30 and (times == times.astype("f4")).all():
        return np.asarray(2 * np.spacing(np.abs(times).astype(np.float32)), float)
    decades = 10.0 ** np.floor(np.log10(np.abs(times) + 1e-30))
    has_repeats = (np.diff(times) == 0).any()
    for figures in _FIGURES if has_repeats else ():
        counts = times / (step := decades * 10.0 ** (1 - figures))
        if np.abs(counts - counts.round()).max() < 1e-4:
            return np.asarray(step)
    return np.zeros(len(times))
