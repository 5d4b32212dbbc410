"""The command that says why zones changed."""

import time
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from footfall_drivers.errors import UsageError
from footfall_tools.cli.options import OptionalConfig, site_from
from footfall_tools.report import MOST_MINUTES, USUAL_MINUTES, USUAL_NIGHT

if TYPE_CHECKING:
    from footfall_tools.report.calendar import Calendar
    from footfall_tools.report.timeline import Entry, Timeline


def why(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TIME] [FILE]",
            help="Like 21:14, which is the latest such time, or '2026-03-29 21:14'. By default, "
            "now. FILE is a copied history, in place of the daemon's.",
        ),
    ] = None,
    config: OptionalConfig = None,
    zone: Annotated[str | None, typer.Option(metavar="NAME", help="Only this zone.")] = None,
    minutes: Annotated[
        int, typer.Option(min=1, max=MOST_MINUTES, help="To show before and after.")
    ] = USUAL_MINUTES,
    timezone: Annotated[
        str | None, typer.Option(help="Like Europe/Berlin. By default, the home's own.")
    ] = None,
) -> None:
    """Why the lights went off: each zone's changes around a time, from the history."""
    from footfall.history.database import extent_s, opened
    from footfall_tools.report.calendar import Calendar
    from footfall_tools.report.homes import cover_of
    from footfall_tools.report.moments import read_moment
    from footfall_tools.report.sources import daemons_history
    from footfall_tools.report.timeline import timeline

    calendar, (copy, when) = Calendar.of(timezone, USUAL_NIGHT), _file_and_time(words or [])
    if copy is not None:
        path = copy
    elif config is not None:
        path = daemons_history(site_from(config), config)
    else:
        raise UsageError("Give --config with the site file, or name a history's SQLite file.")
    with opened(path) as history:
        if timezone is None:
            calendar = calendar.at_home(cover_of(history).timezone)
        at_s = latest_s = now_s = time.time()
        if copy and (extent := extent_s(history)):  # a copy's present is when it ends
            at_s, latest_s = extent[1], extent[1] + 60 * minutes
            now_s = max(now_s, at_s)
        if when.lower() not in ("", "now"):
            at_s = read_moment(when, calendar, latest_s)
        found = timeline(history, at_s, minutes, now_s=now_s, zone=zone)
    print(*_lines(found, at_s, calendar), sep="\n")


def _file_and_time(words: list[str]) -> tuple[Path | None, str]:
    """In either order, and with a date and its time in one word or in two."""
    from footfall_tools.report.sources import is_history

    names = [word for word in words if _is_file_name(word)]
    if len(names) > 1:
        raise UsageError(f"{' and '.join(names)} are not times. Name one history at most.")
    if names and not is_history(Path(names[0])):
        raise UsageError(
            f"{names[0]} is neither a time nor a history. Give a time like 21:14, or a history's "
            "SQLite file; the site file goes after --config."
        )
    return Path(names[0]) if names else None, " ".join(word for word in words if word not in names)


def _is_file_name(word: str) -> bool:
    """Also that of a file that is missing, by its suffix."""
    return Path(word).suffix[1:].isalpha() or Path(word).is_file()


def _lines(found: "Timeline", at_s: float, calendar: "Calendar") -> list[str]:
    def clock(unix_s: float) -> str:
        is_that_day = calendar.date_of(unix_s) == calendar.date_of(at_s)
        return f"{datetime.fromtimestamp(unix_s, calendar.zone):{'%F ' * (not is_that_day)}%T}"

    def cells(entry: "Entry", lead: str = "") -> tuple[str, ...]:
        until = "" if entry.until is None else f"until {clock(entry.until)}: "
        return lead + clock(entry.time), entry.zone or "footfall", entry.state, until + entry.words

    at = datetime.fromtimestamp(at_s, calendar.zone).astimezone(calendar.zone)
    lines = [f"Around {at:%a %F %T %Z}"]
    if found.before:
        lines += ["", f"Before {clock(found.begin)}:"]
        lines += _columns([cells(entry, "since ") for entry in found.before])
    lines += ["", f"From {clock(found.begin)} to {clock(found.end)}:"]
    lines += _columns([cells(entry) for entry in found.during])
    if all(entry.zone is None for entry in found.during):
        lines.append("  No change was recorded. --minutes looks further.")
    return lines


def _columns(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in rows]
