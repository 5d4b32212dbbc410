"""Where a report's history comes from: the daemon's file, copies, or a recording."""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path

from footfall.history import database
from footfall.history.ledger import Ledger
from footfall.messages import Message
from footfall.service.history_keeper import history_path
from footfall.service.state_paths import state_files
from footfall.site.settings import Site
from footfall_drivers.errors import UsageError

_SUFFIXES = (".sqlite", ".sqlite3", ".db")


def is_history(path: Path) -> bool:
    return path.is_file() and database.is_sqlite(path)


def is_meant_as_history(path: Path) -> bool:
    """Also one that is too damaged to look like one, or cannot be read, by its name."""
    return path.suffix.lower() in _SUFFIXES or (os.access(path, os.R_OK) and is_history(path))


def is_folder(path: Path) -> bool:
    """`is_dir` alone raises for a path that may not be looked at."""
    return os.access(path, os.F_OK) and path.is_dir()


def histories_among(paths: list[Path]) -> list[Path]:
    """Each file that is named, and the histories in each folder, once each."""
    found: dict[str, Path] = {}
    for path in paths:
        inside = list(_histories_under(path, set())) if is_folder(path) else [path]
        for each in inside or [path]:
            found.setdefault(os.path.realpath(each), each)
    return list(found.values())


def _histories_under(folder: Path, visited: set[Path]) -> Iterator[Path]:
    """A folder that cannot be read is given itself, so that it is named and not passed over."""
    visited.add(folder.resolve())
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        folders = {path for path in paths if path.is_dir()}
    except OSError:
        yield folder
        return
    for path in paths:
        if path in folders:
            yield from () if path.resolve() in visited else _histories_under(path, visited)
        elif path.suffix != ".unread" and is_meant_as_history(path):  # the daemon set that aside
            yield path


def daemons_history(site: Site, site_path: Path) -> Path:
    """It is still read after the site file has turned it off."""
    path = state_files(site, site_path)["history.file"]
    try:
        database.require_readable(path)
    except PermissionError as error:
        raise UsageError(f"{path} belongs to the daemon. Run this with sudo.") from error
    except FileNotFoundError as error:
        if site.history.keep_days is None:
            raise UsageError(
                f"No history is kept. To keep one, add [history] with keep_days = 400 to "
                f"{site_path}, and reload the daemon."
            ) from error
        if history_path(site, site_path) is None:
            raise UsageError(
                "A replay keeps no history, as what it holds did not happen today. Give the "
                "recording to footfall report, or name a file for its history as history.file."
            ) from error
        raise UsageError(
            f"There is no history at {path} yet. Start or reload the daemon, or run this as the "
            "user that it runs as."
        ) from error
    return path


def history_of(messages: Iterable[Message], start_unix_s: float) -> sqlite3.Connection:
    history, ledger = database.in_memory(), Ledger()
    database.write(history, (row for m in messages for row in ledger.note(m, start_unix_s + m.t)))
    database.write(history, ledger.unfinished)
    return history
