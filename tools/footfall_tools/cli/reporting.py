"""The command that sums up the history."""

import sys
import textwrap
import time
from contextlib import ExitStack, closing
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from footfall.stored.files import write_atomically
from footfall_drivers.errors import UsageError
from footfall_drivers.options import ReadOptions
from footfall_tools.cli.options import OptionalConfig, check_output, reads_files, site_from
from footfall_tools.output import print_table, warn
from footfall_tools.report import USUAL_NIGHT, YEARS

if TYPE_CHECKING:
    import sqlite3

    from footfall.site.settings import Site
    from footfall_tools.report.calendar import Calendar


def _moment(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise typer.BadParameter("write it like 2026-03-29, or '2026-03-29 08:30'") from None
    if moment.year not in YEARS:
        raise typer.BadParameter(f"give a year from {YEARS[0]} to {YEARS[-1]}")
    return moment


def _date_option(flag: str, text: str, metavar: str = "YYYY-MM-DD") -> Any:
    return typer.Option(flag, help=text, parser=_moment, metavar=metavar)


@reads_files
def report(
    reading: ReadOptions,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE", help="A recording or a copied history, in place of the daemon's."
        ),
    ] = None,
    config: OptionalConfig = None,
    first: Annotated[datetime | None, _date_option("--from", "The first day.")] = None,
    last: Annotated[datetime | None, _date_option("--to", "The last day.")] = None,
    days: Annotated[
        int | None, typer.Option(min=1, max=3660, help="How many, in place of --from or --to.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(help="Like Europe/Berlin.")] = None,
    night: Annotated[str, typer.Option(help="Its hours, like 22:30-6.")] = USUAL_NIGHT,
    start: Annotated[
        datetime | None, _date_option("--start", "When a recording began.", "'DATE HH:MM'")
    ] = None,
    csv: Annotated[Path | None, typer.Option(help="Write a table here; - prints it.")] = None,
    html: Annotated[Path | None, typer.Option(help="Write a page with charts here.")] = None,
) -> None:
    """Walks, their speed and the time occupied, for each day of the history."""
    from footfall.history.database import extent_s, opened
    from footfall_tools.report import sources, tables
    from footfall_tools.report.calendar import Calendar, days_between
    from footfall_tools.report.days import summarize
    from footfall_tools.report.page import HTML_START, as_html

    calendar, files = Calendar.of(timezone, night), files or []
    site = site_from(config) if config else None
    prints_csv = str(csv) == "-"
    if days and first and last:
        raise UsageError("Give at most two of --from, --to and --days.")
    if csv and html and csv.resolve() == html.resolve():
        raise UsageError("--csv and --html name one file. Give each its own.")
    for path, begins in ((None if prints_csv else csv, tables.CSV_START), (html, HTML_START)):
        if path is not None:
            check_output(path, config, *files, begins=begins)

    is_copy = len(files) == 1 and sources.is_history(files[0])
    if start and (is_copy or not files):
        raise UsageError("--start is for a recording. For a history, give --from.")
    with ExitStack() as stack:
        if is_copy:
            history = stack.enter_context(opened(files[0]))
        elif site is None or config is None:
            raise UsageError("Give --config with the site file, or name a history's SQLite file.")
        elif files:
            history = stack.enter_context(closing(_replayed(site, files, reading, start, calendar)))
        else:
            history = stack.enter_context(opened(sources.daemons_history(site, config)))
        begin_s, end_s = extent_s(history) or (time.time(), time.time())
        known = calendar.date_of(begin_s), calendar.date_of(end_s if files else time.time())
        summary = summarize(history, calendar, days_between(*_range(first, last, days, known)))

    notes = [calendar.description, *tables.notes(summary)]
    if prints_csv:
        print(tables.as_csv(summary), end="")
    elif csv:
        write_atomically(csv, tables.as_csv(summary).encode())
    if html:
        name = site.name if site else files[0].stem
        write_atomically(html, as_html(name, summary, notes).encode(errors="replace"))
    if not (csv or html):
        print_table(tables.headings(summary), map(tables.cells, summary))
        print(f"\n{textwrap.fill(' '.join(notes), 100)}")
    for path in filter(None, (None if prints_csv else csv, html)):
        print(f"Wrote {path}", file=sys.stderr if prints_csv else sys.stdout)


def _range(
    first: datetime | None, last: datetime | None, days: int | None, known: tuple[date, date]
) -> tuple[date, date]:
    begin, end = first.date() if first else min(known), last.date() if last else known[1]
    if days is None:
        return begin, end
    return (begin, begin + timedelta(days - 1)) if first else (end - timedelta(days - 1), end)


def _replayed(
    site: "Site",
    files: list[Path],
    reading: ReadOptions,
    start: datetime | None,
    calendar: "Calendar",
) -> "sqlite3.Connection":
    from footfall.api.runs import replayed
    from footfall_tools.report.sources import history_of
    from footfall_tools.sources import open_for, recorded_blocks

    recording = open_for(site, files, reading)
    if start is not None:
        start_s = calendar.unix_s(start)
    else:
        start_s = files[0].stat().st_mtime - (recording.frames or 0) / recording.rate_hz
        began = datetime.fromtimestamp(start_s, calendar.zone)
        warn(f"By the file's date, it began at {began:%Y-%m-%d %H:%M}. If not, give --start.")
    return history_of(replayed(site, recorded_blocks(recording)), start_s)
