"""The sample rate that a table's header states, under any usual name."""

import re

from footfall_drivers.errors import DataError
from footfall_drivers.recordings import timebase
from footfall_drivers.recordings.rates import Rate
from footfall_drivers.tables.cells import SECONDS_PER, unit_of

_OF_SAMPLES = r"(?:sampl(?:e|es|ing)|scan|acquisition|acq|data|frame)[ _-]?"
# The surer names come first.
_RATES = (rf"{_OF_SAMPLES}(?:rate|freq(?:uency)?|per sec(?:ond)?)", r"f_?s|s_?rate|sr|sps", "rate")
_INTERVALS = (
    rf"{_OF_SAMPLES}(?:interval|period)|hresolution|delta[ _]?[xt]|x[ _]?inc(?:rement)?|tinterval"
    r"|wf_increment|time[ _]?(?:interval|step|increment)|increment|dt",
    "interval",
)
_SETTING = (
    r"(?im)(?:^|[,;\t|])\W{{0,9}}(?P<label>{labels})(?![a-z])(?P<before>[\w ()\[\]/]{{0,20}}?)"
    r"[\t \"',;:=]+(?:ch\d+:)?(?P<value>\+?\d+(?:{mark}\d+)?(?:e[+-]?\d+)?)"
    r"[\t \"',;]{{0,4}}(?P<after>[a-z/]*)"
)
_MULTIPLE = re.compile(r"(?<![a-z])([km])(?:hz|sa?/s|sps|sa|samples/s)?(?![a-z])")


def stated_rate(source: str, text: str, delimiter: str) -> Rate | None:
    found = _stated(source, text, delimiter, _RATES, is_interval=False)
    return None if found is None else Rate(found[0], f"the header's {found[1]}", is_nominal=True)


def rate_by_interval(source: str, text: str, delimiter: str) -> Rate | None:
    if (found := _stated(source, text, delimiter, _INTERVALS, is_interval=True)) is None:
        return None
    interval_s, label = found
    rate_hz = timebase.tidy(1 / interval_s)
    if float(f"{interval_s:.1e}") == float(f"{interval_s:.9e}") and not rate_hz.is_integer():
        raise DataError(
            f"{source} rounds its sample interval to {interval_s:g} s, "
            "which is too coarse. Give the rate in hertz with --rate."
        )
    return Rate(rate_hz, f"the header's {label}", is_rounded=True)


def _stated(
    source: str, text: str, delimiter: str, names: tuple[str, ...], *, is_interval: bool
) -> tuple[float, str] | None:
    text, mark = text.replace("µ", "u").replace("μ", "u"), r"\." if delimiter == "," else "[.,]"
    for labels in names:
        values: dict[float, str] = {}
        for found in re.finditer(_SETTING.format(labels=labels, mark=mark), text):
            units = f"{found['before']} {found['after']}".lower()
            value = float(found["value"].replace(",", ".")) * _scale(units, is_interval=is_interval)
            if 1e-30 < value < 1e30:
                values.setdefault(float(f"{value:.12g}"), found["label"])
        if len(values) > 1:
            listed = " and ".join(f"{value:g}" for value in list(values)[:2])
            raise DataError(
                f"{source} states both {listed} as its pace. Give the rate with --rate."
            )
        if values:
            return next(iter(values.items()))
    return None


def _scale(units: str, *, is_interval: bool) -> float:
    if is_interval:
        words = map(unit_of, re.findall("[a-z]+", units))
        return next((SECONDS_PER[word] for word in words if word in SECONDS_PER), 1.0)
    found = _MULTIPLE.search(units)
    return {"k": 1e3, "m": 1e6}[found[1]] if found else 1.0
