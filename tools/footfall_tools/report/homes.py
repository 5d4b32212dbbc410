"""Reads the histories of one home or of many. One that is damaged does not stop the rest."""

import os
import sqlite3
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from statistics import median_high
from typing import NamedTuple

from footfall.history import database
from footfall.service.state_paths import HISTORY_NAME
from footfall_drivers.errors import DataError, FootfallError
from footfall_tools.report import provenance
from footfall_tools.report.calendar import Calendar, days_between
from footfall_tools.report.days import Day, summarize
from footfall_tools.report.records import DamageError, extent_s
from footfall_tools.report.sources import is_folder
from footfall_tools.report.wording import printable


@dataclass(frozen=True, slots=True)
class Wanted:
    """What a report is asked for."""

    calendar: Calendar
    first: date | None = None
    last: date | None = None
    days: int | None = None
    night_rooms: Sequence[str] = ()

    def dates(self, first: date, last: date) -> list[date]:
        """Those asked for, of a history that runs from `first` to `last`."""
        begin, end = self.first or min(first, last), self.last or last
        if self.days and self.first:
            end = begin + timedelta(self.days - 1)
        elif self.days:
            begin = end - timedelta(self.days - 1)
        return days_between(begin, end)


@dataclass(frozen=True, slots=True)
class Home:
    name: str
    calendar: Calendar
    days: list[Day]


MISDATED = "some rows were written under a wrong clock, and are left out."


class Cover(NamedTuple):
    """What can be learnt of a history without reading it through."""

    name: str
    timezone: str
    """These two are empty if it does not record them."""
    begin_s: float
    end_s: float
    is_misdated: bool = False
    """Some of its rows lie outside those times, as the clock was wrong."""


class Study(NamedTuple):
    homes: list[Home]
    unread: list[str]
    """Why, for each file that is left out."""
    warnings: list[str]


def cover_of(history: sqlite3.Connection) -> Cover:
    setups = provenance.setups(history)
    timezone = next((setup.timezone for setup in reversed(setups) if setup.timezone), "")
    begin_s, end_s = extent_s(history) or (time.time(), time.time())
    is_misdated = bool(database.misdated(history))
    return Cover(setups[-1].site if setups else "", timezone, begin_s, end_s, is_misdated)


def name_from(path: Path) -> str:
    """Every daemon gives its history the same name, so then the folder's is taken."""
    path = Path(os.path.abspath(path))  # noqa: PTH100, as resolving would lose a link's own name
    return printable((path.name == HISTORY_NAME and path.parent.name) or path.stem)


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """Whatever is wrong with it is told with its name."""
    try:
        with database.opened(path) as history:
            yield history
    except (DamageError, UnicodeDecodeError) as error:  # SQLite quotes a damaged schema
        raise DataError(f"{path} is damaged ({error}). Restore it, or name another.") from error


def check_pages(history: sqlite3.Connection) -> None:
    """A query can pass over a damaged page in silence, and give too few rows."""
    if history.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
        raise DamageError("some of its pages are malformed")


def read_study(paths: list[Path], wanted: Wanted) -> Study:
    """Every home runs to the same last day, so that one which has stopped shows as unobserved."""
    study, covers = Study([], [], []), dict[Path, Cover]()
    for path in paths:
        with _or_left_out(path, study.unread), opened(path) as history:
            if database.extent_s(history) is None:
                raise DataError("it has no days yet.")
            covers[path] = cover_of(history)
    if not covers:
        return study
    end_s = _common_end_s([cover.end_s for cover in covers.values()])
    for path, name in sorted(_names(covers).items(), key=lambda item: item[1].casefold()):
        calendar = wanted.calendar.at_home(covers[path].timezone)
        with _or_left_out(path, study.unread), opened(path) as history:
            check_pages(history)
            last = wanted.last or calendar.date_of(end_s)
            dates = wanted.dates(calendar.date_of(covers[path].begin_s), last)
            days = summarize(history, calendar, dates, wanted.night_rooms)
            study.homes.append(home := Home(name, calendar, days))
            study.warnings.extend(_warnings(home, covers[path], wanted))
    return study


@contextmanager
def _or_left_out(path: Path, unread: list[str]) -> Iterator[None]:
    try:
        yield
    except (FootfallError, OSError) as error:
        text = (isinstance(error, OSError) and error.strerror) or str(error)
        if is_folder(path):
            text = "it is a folder with no history that can be read."
        unread.append(printable(text if text.startswith(str(path)) else f"{path}: {text}"))


def _common_end_s(ends_s: list[float]) -> float:
    """One home whose clock ran ahead must not make all the others seem to have stopped."""
    now_s = time.time()
    return min(max(ends_s), now_s) if median_high(ends_s) <= now_s else max(ends_s)


def _names(covers: dict[Path, Cover]) -> dict[Path, str]:
    """Homes that share a name are told apart by their paths."""
    sharers = defaultdict(list)
    for path, cover in covers.items():
        sharers[cover.name or name_from(path)].append(path)
    names = {}
    for name, paths in sharers.items():
        root = os.path.commonpath([os.path.abspath(path) for path in paths])  # noqa: PTH100
        for path in paths:
            where = printable(os.path.relpath(path, root).removesuffix(f"/{HISTORY_NAME}"))
            names[path] = name if len(paths) == 1 else f"{name} ({where})"
    return names


def _warnings(home: Home, cover: Cover, wanted: Wanted) -> Iterator[str]:
    zone, given = home.calendar.zone, wanted.calendar.zone
    if zone is None:
        yield f"{home.name} records no known time zone, so this machine's is used. Give --timezone."
    elif given and given.key != zone.key:
        yield f"{home.name} keeps its own time zone, {cover.timezone}."
    if cover.is_misdated:
        yield f"{home.name}: {MISDATED}"
    if wanted.night_rooms and not home.days[0].night_rooms:
        yield f"{home.name} has no zone that --night-room names, so its night trips are empty."
