"""The history's SQLite file. docs/walking.md describes its tables."""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from footfall.history.ledger import WALK_FIELDS, Row
from footfall_drivers.errors import DataError

VERSION = 2
MAGIC = b"SQLite format 3\0"
_APPLICATION_ID = int.from_bytes(b"ffhi")
_LOCKED_S = 2.0  # to wait for another program
_CHANGES_TABLE = """
CREATE TABLE changes (
    time REAL NOT NULL, zone TEXT NOT NULL, count INTEGER, reason TEXT, probability REAL,
    PRIMARY KEY (zone, time)
) WITHOUT ROWID;
"""
_FROM_VERSION_1 = f"BEGIN IMMEDIATE; {_CHANGES_TABLE} PRAGMA user_version = {VERSION}; COMMIT;"
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
BEGIN IMMEDIATE;
CREATE TABLE walks (
    time REAL NOT NULL, track INTEGER NOT NULL, duration REAL, steps INTEGER, distance REAL,
    speed REAL, cadence REAL, step_length REAL, variability REAL, short INTEGER, overlaps INTEGER,
    scale TEXT, PRIMARY KEY (time, track)
) WITHOUT ROWID;
CREATE TABLE occupancy (
    start REAL NOT NULL, stop REAL NOT NULL, zone TEXT NOT NULL, count INTEGER,
    PRIMARY KEY (zone, start)
) WITHOUT ROWID;
CREATE TABLE status (
    start REAL NOT NULL, stop REAL NOT NULL, state TEXT, detail TEXT, observing INTEGER,
    PRIMARY KEY (start)
) WITHOUT ROWID;
{_CHANGES_TABLE}
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""
_INSERTS = {
    "walks": f"INSERT OR IGNORE INTO walks (time, {', '.join(WALK_FIELDS)}) "
    f"VALUES (?{', ?' * len(WALK_FIELDS)})",
    "occupancy": "INSERT INTO occupancy VALUES (?, ?, ?, ?) "
    "ON CONFLICT (zone, start) DO UPDATE SET stop = max(stop, excluded.stop)",
    "changes": "INSERT OR IGNORE INTO changes VALUES (?, ?, ?, ?, ?)",
    "status": "INSERT INTO status VALUES (?, ?, ?, ?, ?) "
    "ON CONFLICT (start) DO UPDATE SET stop = max(stop, excluded.stop)",
}


class DamagedHistoryError(DataError):
    pass


@contextmanager
def opened(path: Path, *, create: bool = False) -> Iterator[sqlite3.Connection]:
    """Another program's file, or a later release's, is refused and left as it is.

    `create` is for the writer, and also upgrades an earlier version. A reader leaves that as it is.
    """
    if create:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # SQLite would make it readable by all, and would not say why it cannot be opened.
    os.close(os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_CREAT * create, 0o600))
    try:
        # Even a reader may have to roll back what a power cut left.
        uri = f"{path.absolute().as_uri()}?mode=rw"
        with closing(sqlite3.connect(uri, _LOCKED_S, uri=True)) as database:
            database.executescript("PRAGMA synchronous = EXTRA; PRAGMA secure_delete = ON")
            if create and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.executescript(_SCHEMA)
            _check(database, path)
            if create and not keeps_changes(database):
                database.executescript(_FROM_VERSION_1)
            yield database
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            text = f"{path} is damaged, or is no history ({error}). Restore it, or name another."
            raise DamagedHistoryError(text) from error
        text = f"{path}: {error}. Check the disk, and that no other program holds the file."
        raise DataError(text) from error


def in_memory() -> sqlite3.Connection:
    database = sqlite3.connect(":memory:")
    database.executescript(_SCHEMA)
    return database


def write(database: sqlite3.Connection, rows: Iterable[Row]) -> None:
    """All or none. A span is written again as it grows, and any row may be after a failure."""
    with database:
        for table, values in rows:
            database.execute(_INSERTS[table], values)


def prune(database: sqlite3.Connection, before_s: float) -> None:
    with database:
        for table in ("walks", "changes"):
            database.execute(f"DELETE FROM {table} WHERE time < ?", [before_s])
        for table in ("occupancy", "status"):
            database.execute(f"DELETE FROM {table} WHERE stop < ?", [before_s])


def extent_s(database: sqlite3.Connection) -> tuple[float, float] | None:
    """The first and last time of which anything is known."""
    first_s, last_s = database.execute("SELECT min(start), max(stop) FROM status").fetchone()
    return None if first_s is None else (first_s, last_s)


def keeps_changes(database: sqlite3.Connection) -> bool:
    """Version 1 has no such table."""
    return bool(database.execute("PRAGMA user_version").fetchone()[0] > 1)


def _check(database: sqlite3.Connection, path: Path) -> None:
    owner, version = (
        database.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version")
    )
    if owner != _APPLICATION_ID:
        raise DataError(f"{path} is no history of footfall's. Name another file.")
    if version > VERSION:
        raise DataError(f"{path} is from a later release (version {version}). Upgrade footfall.")
