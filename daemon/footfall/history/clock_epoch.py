"""The rows that were dated by one setting of the clock, which may yet prove to have been wrong."""

import sqlite3
from collections import deque
from collections.abc import Sequence

from footfall.history import database, shifts
from footfall.history.rows import Row
from footfall.history.shifts import Note

MOST_ROWS = 20_000  # about ten days of a busy home, in 5 MB


class ClockEpoch:
    """Its times are by the clock as it was at first. `write` may run on another thread."""

    def __init__(self) -> None:
        self.waiting = deque[Row]()
        self.late_s = 0.0
        """What the clock has been corrected by since."""
        self.may_move = True
        self._written: dict[database.Key, Row] = {}
        self._notes: list[Note] = []
        self._on_disk: set[database.Key] = set()
        self._on_disk_late_s = 0.0

    def write(
        self, history: sqlite3.Connection, unfinished: Sequence[Row], notes: Sequence[Note]
    ) -> None:
        """All or none. After a correction, what was written before moves to its right time."""
        late_s, waiting = self.late_s, list(self.waiting)
        has_moved = late_s != self._on_disk_late_s
        rows = [*(self._written.values() if has_moved else ()), *waiting, *unfinished]
        new_notes = [note for note in notes if note not in self._notes]
        to_note = [*self._notes, *new_notes] if has_moved else notes
        with history:
            database.delete(history, self._on_disk if has_moved else ())
            dated = (n._replace(unix_s=round(n.unix_s + late_s, 3)) for n in to_note)
            noted = shifts.rows_for(history, dated)
            own = {database.key(row) for row in noted if database.insert(history, row)}
            taken = [row for row in rows if database.insert(history, row.later(late_s))]
        for _ in waiting:
            self.waiting.popleft()
        own |= {database.key(row.later(late_s)) for row in taken}
        self._on_disk, self._on_disk_late_s = own if has_moved else self._on_disk | own, late_s
        self._written |= {database.key(row): row for row in taken}
        self._notes += new_notes
        self.may_move &= len(self._written) + len(self._notes) < MOST_ROWS
        if not self.may_move:
            self._written, self._notes, self._on_disk = {}, [], set()
