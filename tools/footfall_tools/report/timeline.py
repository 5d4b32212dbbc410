"""What a history says of the minutes around one time. Times are Unix seconds."""

import sqlite3
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf

from footfall.history.database import extent_s, keeps_changes
from footfall_drivers.errors import UsageError
from footfall_tools.report import wording

_MINUTE_S = 60
_BRIEF_S = 3.0  # a shorter hole between spans is only the wait for the next status
_UNWRITTEN_S = 70.0  # with no news, the daemon writes once a minute
_NOT_OBSERVING, _NO_RECORD = "not observing", "no record"


@dataclass(frozen=True, slots=True)
class Entry:
    time: float
    zone: str | None
    """None for a spell in which the daemon was not observing, which alone has an `until`."""
    state: str
    words: str
    until: float | None = None


@dataclass(frozen=True, slots=True)
class Timeline:
    begin: float
    end: float
    before: list[Entry]
    """Each zone's state at the beginning, with the change that had led to it."""
    during: list[Entry]


@dataclass(frozen=True, slots=True)
class _Change:
    time: float
    count: int
    reason: str | None = None
    """None if it is known only from the spans of occupancy, as all are in version 1."""
    probability: float | None = None

    @property
    def is_unknown(self) -> bool:
        return self.reason is not None and self.probability is None

    @property
    def state(self) -> str:
        return "unknown" if self.is_unknown else wording.count_in_words(self.count)


def timeline(
    history: sqlite3.Connection,
    at_s: float,
    minutes: int,
    *,
    now_s: float,
    zone: str | None = None,
) -> Timeline:
    begin_s, end_s = at_s - minutes * _MINUTE_S, min(at_s + minutes * _MINUTE_S, now_s)
    if begin_s > now_s:
        raise UsageError("That time is yet to come. Give an earlier one.")
    before, during = [], _spells(history, begin_s, end_s, now_s)
    for name in _zones(history, zone):
        changes = _changes(history, name, begin_s, end_s)
        for old, new in zip([None, *changes], changes, strict=False):
            if new.time >= begin_s:
                during.append(_entry(name, old, new))
            elif len(changes) > 1 or not _was_removed(history, name, new, begin_s):
                before.append(_entry(name, None, new))
    return Timeline(begin_s, end_s, before, sorted(during, key=lambda entry: entry.time))


def _zones(history: sqlite3.Connection, wanted: str | None) -> list[str]:
    tables = ["occupancy", *["changes"] * keeps_changes(history)]
    query = " UNION ".join(f"SELECT DISTINCT zone FROM {table}" for table in tables)
    names = sorted(name for (name,) in history.execute(query))
    if wanted is None:
        return names
    if wanted in names:
        return [wanted]
    if alike := [name for name in names if name.casefold() == wanted.strip().casefold()]:
        return alike
    known = ", ".join(map(repr, names)) or "none yet"
    raise UsageError(f"No zone is named {wanted!r} in the history. It has {known}.")


def _changes(history: sqlite3.Connection, zone: str, begin_s: float, end_s: float) -> list[_Change]:
    """The last before the beginning, and all from then to the end."""

    def rows(table: str, time: str, columns: str, last_s: float) -> list[_Change]:
        earlier = f"SELECT max({time}) FROM {table} WHERE zone = :zone AND {time} < :begin"
        query = (
            f"SELECT {time}, {columns} FROM {table} WHERE zone = :zone "
            f"AND {time} BETWEEN coalesce(({earlier}), :begin) AND :last ORDER BY {time}"
        )
        found = history.execute(query, {"zone": zone, "begin": begin_s, "last": last_s})
        return [_Change(*row) for row in found]

    kept = []
    if keeps_changes(history):
        kept = rows("changes", "time", "count, reason, probability", end_s)
    first_s = kept[0].time if kept else inf
    if first_s < begin_s:
        return kept
    # Before an upgrade, or once the last change has been pruned, there are only the counts.
    spans = rows("occupancy", "start", "count", min(end_s, first_s - _BRIEF_S))
    return [next(same) for _, same in groupby(spans, lambda span: span.count)] + kept


def _entry(zone: str, old: _Change | None, new: _Change) -> Entry:
    words = wording.reason_in_words(new.reason)
    if new.is_unknown:
        has_changed = old and (old.is_unknown or old.count != new.count)
        told = f"; counted as {wording.count_in_words(new.count)}, as {words}"
        words = wording.DEAD_SENSORS + (told if has_changed else "")
    elif old and old.is_unknown and (old.count, old.reason) == (new.count, new.reason):
        words = wording.SENSORS_BACK
    if new.probability is not None:
        words += f" ({new.probability:.0%} likely occupied)"
    state = f"{new.state}, was {old.state}" if old and old.state != new.state else new.state
    return Entry(new.time, zone, state, words)


def _was_removed(history: sqlite3.Connection, zone: str, last: _Change, begin_s: float) -> bool:
    """Whether the daemon has since observed without it, as when a zone is renamed."""
    (stop_s,) = history.execute(
        "SELECT max(stop) FROM occupancy WHERE zone = ? AND start < ?", [zone, begin_s]
    ).fetchone()
    query = "SELECT 1 FROM status WHERE observing AND min(stop, :begin) - max(start, :from) > :wait"
    values = {"begin": begin_s, "from": max(stop_s or 0, last.time), "wait": _UNWRITTEN_S}
    return (
        stop_s is not None
        and not last.is_unknown
        and bool(history.execute(query, values).fetchone())
    )


def _spells(history: sqlite3.Connection, begin_s: float, end_s: float, now_s: float) -> list[Entry]:
    """Those in which the daemon was down, or could not observe, as far as they lie in that time."""
    first_s, last_s = extent_s(history) or (inf, inf)
    spells, covered_s = list[Entry](), begin_s

    def add(start_s: float, stop_s: float, state: str, words: str) -> None:
        last = spells[-1] if spells else None
        if last and last.words == words and start_s - (last.until or 0) <= _BRIEF_S:
            spells[-1] = replace(last, until=stop_s)
        else:
            spells.append(Entry(start_s, None, state, words, stop_s))

    def add_hole(stop_s: float) -> None:
        if stop_s - covered_s <= _BRIEF_S:
            return
        if stop_s <= first_s:
            add(covered_s, stop_s, _NO_RECORD, "the history does not go back so far")
        elif covered_s < last_s:
            add(covered_s, stop_s, _NOT_OBSERVING, "the daemon was not running, or kept no history")
        elif now_s - last_s > _UNWRITTEN_S:
            words = "the history has ended: the daemon was not running, or this is an earlier copy"
            add(covered_s, stop_s, _NO_RECORD, words)

    query = "SELECT start, stop, state, detail, observing FROM status WHERE stop > ? AND start < ?"
    spans = history.execute(f"{query} ORDER BY start", [begin_s, end_s]).fetchall()
    for start_s, stop_s, state, detail, is_observing in spans:
        add_hole(start_s)
        if not is_observing:
            words = ": ".join(filter(None, (state.replace("_", " "), detail)))
            add(max(start_s, begin_s), min(stop_s, end_s), _NOT_OBSERVING, words)
        covered_s = max(covered_s, stop_s)
    add_hole(end_s)
    return spells
