"""Which of a file's named numbers is its sample rate."""

import re
from collections.abc import Mapping

from footfall_drivers.errors import DataError
from footfall_drivers.recordings.rates import SAME, Rate
from footfall_drivers.recordings.recording import is_readable_rate
from footfall_drivers.recordings.timebase import tidy
from footfall_drivers.tables.cells import SECONDS_PER, split_heading

_SAMPLE = "(?:samp|sample|sampling|scan|acq|acquisition|daq|adc)"
# Each from the surest names to those that may as well mean something else.
_RATES = (
    rf"fs|sr|sps|srate|sfreq|f{_SAMPLE}|samplespersec(?:ond)?|{_SAMPLE}(?:rate|freq|frequency)",
    "rate|datarate",
    "freq|frequency",
)
_INTERVALS = (
    rf"dt|deltat|tinterval|xinc|hresolution|(?:{_SAMPLE}|time|x|wf)(?:interval|increment|period)",
    "ts|interval|increment|deltax|timestep|tsample|sampletime",
)
_HERTZ_PER = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e6}


def is_rate_name(name: str) -> bool:
    return _meaning(name, 1.0) is not None


def stated_rate(source: str, numbers: Mapping[str, float], noun: str) -> Rate | None:
    found: list[tuple[int, bool, str, float]] = []
    for name, value in numbers.items():
        if (meaning := _meaning(name, value)) is not None:
            doubt, is_interval, rate_hz = meaning
            # A `dt` of half a second is the time between some other things.
            if not is_interval or is_readable_rate(rate_hz):
                found.append((doubt, is_interval, name, rate_hz))
    if not found:
        return None
    least_doubt, is_interval, name, rate_hz = min(found)
    for doubt, _, rival, rival_hz in found:
        if doubt == least_doubt and abs(rival_hz - rate_hz) > SAME * abs(rate_hz):
            raise DataError(
                f"{source} states two rates: {rate_hz:g} Hz by {name}, and {rival_hz:g} Hz by "
                f"{rival}. Give the right one with --rate."
            )
    return Rate(rate_hz, f"the {noun} {name}", least_doubt == len(_RATES) - 1, is_interval)


def _meaning(name: str, value: float) -> tuple[int, bool, float] | None:
    """The doubt in the name, whether it is an interval's, and the rate in hertz."""
    word, unit = split_heading(name.rpartition(".")[2])
    for doubt, pattern in enumerate(_RATES):
        if found := re.fullmatch(rf"(?:{pattern})([km]?hz|)", word):
            return doubt, False, value * _HERTZ_PER.get(found[1] or unit, 1.0)
    for doubt, pattern in enumerate(_INTERVALS):
        if re.fullmatch(pattern, word) and (unit or "s") in SECONDS_PER:
            interval_s = value * SECONDS_PER[unit or "s"]
            return doubt, True, tidy(1 / interval_s) if interval_s > 0 else 0.0
    return None
