"""Reads a time as someone would type it."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from footfall_drivers.errors import UsageError
from footfall_tools.report import YEARS
from footfall_tools.report.calendar import Calendar

_DAYS_AGO = {"today": 0, "yesterday": 1}
_MOMENT = re.compile(
    r"(?:(?P<day>today|yesterday|\d{4}-\d\d-\d\d)[ t]+)?"
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d))?|(?= *[ap]m)) *(?P<half>[ap]m)?"
)


def read_moment(text: str, calendar: Calendar, now_s: float) -> float:
    """In Unix seconds. A time with no date is the latest such, up to `now_s`."""
    with suppress(ValueError):
        if found := _MOMENT.fullmatch(text.strip().lower()):
            return _latest_s(_days(found["day"], calendar.date_of(now_s)), found, calendar, now_s)
        moment = datetime.fromisoformat(text.strip())
        if ":" in text and moment.year in YEARS:  # as a log or Home Assistant writes it
            return calendar.unix_s(moment)
    raise UsageError(f"{text!r} is not a time. Write it like 21:14, or '2026-03-29 21:14'.")


def _days(word: str | None, today: date) -> list[date]:
    if word is None:
        return [today, today - timedelta(1)]
    day = today - timedelta(_DAYS_AGO[word]) if word in _DAYS_AGO else date.fromisoformat(word)
    if day.year not in YEARS:
        raise ValueError(day)
    return [day]


def _latest_s(days: list[date], found: re.Match[str], calendar: Calendar, now_s: float) -> float:
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    # When the clocks go back, a time comes twice.
    times = [time(hour, minute, second, fold=fold) for fold in (0, 1)]
    times_s = [calendar.unix_s(datetime.combine(day, each)) for day in days for each in times]
    return max((each_s for each_s in times_s if each_s <= now_s), default=min(times_s))
