"""The flags for reading and scoring files, which are keywords in the API."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from footfall_drivers.errors import FootfallError, UsageError
from footfall_drivers.options import ReadOptions

_KEYWORDS = {
    "--rate": "rate_hz",
    "--delimiter": "delimiter",
    "--decimal": "decimal",
    "--time-unit": "time_unit",
    "--variable": "variable",
    "--columns": "columns",
    "--within": "within_s",
    "--offset": "offset_s",
    "--config": "site",
    "--calibration": "calibration",
}
_FLAG = re.compile(rf"(?<!\S)(?:{'|'.join(_KEYWORDS)})\b")


def checked_options(options: ReadOptions) -> ReadOptions:
    spelt = {"tab": "\t", "\\t": "\t", "space": " "}
    delimiter = spelt.get(options.delimiter or "", options.delimiter)
    for flag, value, allowed in (
        ("--delimiter", delimiter, (",", ";", "|", "\t", " ")),
        ("--decimal", options.decimal, (".", ",")),
        ("--time-unit", options.time_unit, ("s", "ms", "us", "ns")),
    ):
        if value is not None and value not in allowed:
            raise UsageError(f"{flag} cannot be {value!r}. Use {' or '.join(map(repr, allowed))}.")
    return replace(options, delimiter=delimiter)


def in_keywords(text: str) -> str:
    return _FLAG.sub(lambda found: _KEYWORDS[found[0]], text)


@contextmanager
def naming_keywords() -> Iterator[None]:
    """The readers' mends name flags, which a notebook does not have."""
    try:
        yield
    except FootfallError as error:
        error.args = (in_keywords(str(error)),)
        raise
