"""Where a report's history comes from: the daemon's file, or a recording."""

import sqlite3
from collections.abc import Iterable
from pathlib import Path

from footfall.history import database
from footfall.history.ledger import Ledger
from footfall.messages import Message
from footfall.service.history_keeper import HISTORY_NAME, history_path, usual_history_path
from footfall.service.state_file import under_units
from footfall.site.settings import Site
from footfall_drivers.errors import UsageError


def is_history(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(database.MAGIC)) == database.MAGIC


def daemons_history(site: Site, site_path: Path) -> Path:
    """It is still read after the site file has turned it off."""
    path = (
        site.history.file or under_units(site_path, HISTORY_NAME) or usual_history_path(site_path)
    )
    try:
        path.open("rb").close()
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
                "recording to footfall report."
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
