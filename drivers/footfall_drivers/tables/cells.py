"""Numbers, headings and units as people type them."""

import math
import re

SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
METRES_PER = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
TIME_NAMES = ("t", "time", "times", "timestamp", "xvalue", "second", "seconds", "zeit", "temps")
INDEX_NAMES = ("index", "idx", "sample", "samples", "n", "no", "nr", "row", "id", "unnamed0")
_MISSING = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—")
_NUMBER = re.compile(r"[+-]?(\d[\d.,' ]*|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
_UNIT = re.compile(r"(.+?)(?:\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]|(?:[_/ ]| in )(m?s|[un]s|[cm]?m))")
_SPELLINGS = {"sec": "s", "secs": "s", "second": "s", "seconds": "s", "msec": "ms", "usec": "us"}
_SPELLINGS |= {"milliseconds": "ms", "microseconds": "us", "metres": "m", "meters": "m"}
_SPELLINGS |= {"millis": "ms", "micros": "us", "nanos": "ns", "nanoseconds": "ns", "nsec": "ns"}
_PLAIN = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "µ": "u", "μ": "u", "\x1a": None})


def clean(cell: str) -> str:
    return cell.translate(_PLAIN).strip(" \t\n\"'\ufeff\u200b").lower()


def is_missing(cell: str) -> bool:
    return cell in _MISSING


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def to_number(cell: str, decimal: str, *, sure: bool) -> float:
    """NaN for a missing value. Unless `sure` of the decimal mark, 1,234 is not a thousand."""
    if is_missing(cell):
        return math.nan
    if not is_number(cell):
        raise ValueError(f"{cell[:30]!r} is not a number. Correct or remove it")
    whole, mark, rest = cell.partition(decimal)
    other = "," if decimal == "." else "."
    grouped = re.fullmatch(rf"[+-]?[1-9]\d?\d?([{other}' ]\d{{3}})+", whole)
    if grouped and (sure or mark or other not in whole):
        whole = re.sub(r"[.,' ]", "", whole)
    try:
        value = float(f"{whole}.{rest}" if mark else whole.replace(other, "?"))
    except ValueError:
        raise ValueError(
            f"{cell[:30]!r} does not fit the decimal mark {decimal!r}. "
            "Correct it, or set --decimal or --delimiter"
        ) from None
    if math.isinf(value):
        raise ValueError(f"{cell[:30]!r} is too large. Correct it")
    return value


def unit_of(text: str) -> str:
    unit = clean(text).strip("()[]")
    return _SPELLINGS.get(unit, unit)


def split_heading(cell: str) -> tuple[str, str]:
    """`Time (ms)` gives `time` and `ms`."""
    cell = clean(cell)[:200]
    found = _UNIT.fullmatch(cell)
    name, unit = (found[1], found[2] or found[3] or "") if found else (cell, "")
    return re.sub(r"[\W_]", "", name), unit_of(unit)


def channel_numbers(names: list[str]) -> dict[int, int]:
    """By column, the numbers of headings such as ch0, ch1, ... if most headings are like that."""
    found = {
        i: m for i, name in enumerate(names) if (m := re.fullmatch(r"(\D*)([0-9]{1,4})", name))
    }
    stems = [match[1] for match in found.values()]
    stem = max(stems, key=stems.count, default="")
    numbers = {index: int(match[2]) for index, match in found.items() if match[1] == stem}
    return numbers if len(numbers) >= max(2, len(names) - 5) else {}


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts ch2 before ch10."""
    parts = re.split(r"([0-9]{1,18})", name.lower())
    return [(int(part), "") if index % 2 else (0, part) for index, part in enumerate(parts)]
