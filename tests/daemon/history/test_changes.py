"""Each zone's changes in the history, and the upgrade that added them."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from footfall.history import database
from footfall.messages import Status, Zone
from footfall_drivers.errors import DataError
from footfall_tools.report.sources import history_of
from rigs import FIXTURES
from rigs.history import change, evening, write_history

ROOM = Zone(t=0, name="room", kind="room", occupied=False, count=0, basis="seen", probability=0.0)
BED = replace(ROOM, name="bed", kind="area")
CHANGES = "SELECT time, count, reason, probability FROM changes WHERE zone = 'bed' ORDER BY time"


def dump(path):
    with closing(sqlite3.connect(path)) as history:
        return history.execute("PRAGMA user_version").fetchone()[0], set(history.iterdump())


def seconds(beds, observing=True):
    for t, bed in enumerate(beds):
        yield Status(t=t, state="running", observing=observing)
        yield from (replace(ROOM, t=t), replace(bed, t=t))


@pytest.mark.parametrize("observing", [True, False])
def test_a_change_is_kept_once_and_a_drifting_probability_is_none(observing):
    beds = [BED, *(replace(BED, count=1, reason="told", probability=p) for p in (1.0, 0.9, 0.8))]
    beds += [replace(BED, reason="hold", probability=0.1)] * 2
    kept = history_of(seconds(beds, observing), 100).execute(CHANGES).fetchall()
    assert kept == [(100, 0, "start", 0), (101, 1, "told", 1), (104, 0, "hold", 0.1)]


def test_changes_keep_their_order_and_the_first_its_own_time():
    told = [(9, 1, "entered"), (9.5, 0, "cleared"), (9.5, 1, "told"), (9.4, 2, "walked_in")]
    zones = [replace(BED, t=t, count=count, reason=why, since=2) for t, count, why in told]
    kept = history_of(zones, 100).execute(CHANGES).fetchall()
    assert [row[0] for row in kept] == [102, 109.5, 109.501, 109.502]
    assert [row[2] for row in kept] == [why for *_, why in told]


def test_nothing_is_believed_of_a_zone_whose_sensors_are_dead():
    history = history_of(seconds([BED] * 3 + [replace(BED, probability=None)] + [BED] * 2), 0)
    spans = history.execute("SELECT zone, start, stop FROM occupancy").fetchall()
    assert spans == [("bed", 0, 2), ("bed", 4, 5), ("room", 0, 5)]
    assert [(row[0], row[3]) for row in history.execute(CHANGES)] == [(0, 0), (3, None), (4, 0)]


def test_an_older_daemons_zones_are_not_taken_for_dead():
    older = [replace(m, probability=None) if m.type == "zone" else m for m in seconds([BED] * 3)]
    history = history_of(older, 0)
    assert history.execute("SELECT start, stop FROM occupancy").fetchall() == [(0, 2)] * 2
    assert not history.execute(CHANGES).fetchall()


def test_version_1_is_upgraded_whole_by_the_writer_alone(tmp_path):
    path = Path(shutil.copy(FIXTURES / "history-v1.sqlite", tmp_path))
    before, (_, rows) = path.read_bytes(), dump(path)
    with database.opened(path) as history:
        assert not database.keeps_changes(history)
    assert path.read_bytes() == before
    version, upgraded = dump(write_history(path, [change("bed", 5, 1, "told", 1)]))
    assert (version, rows - upgraded, len(upgraded - rows)) == (2, set(), 2)
    assert upgraded > dump(write_history(tmp_path / "new.sqlite", []))[1]


def test_an_upgrade_that_fails_halfway_leaves_version_1(tmp_path, monkeypatch):
    path = Path(shutil.copy(FIXTURES / "history-v1.sqlite", tmp_path))
    before = dump(path)
    failing = database._FROM_VERSION_1.replace("COMMIT", "SELECT * FROM missing")
    monkeypatch.setattr(database, "_FROM_VERSION_1", failing)
    with pytest.raises(DataError, match="missing"):
        write_history(path, [])
    assert dump(path) == before


def test_version_2_is_what_is_written_today(tmp_path):
    stored = Path(shutil.copy(FIXTURES / "history-v2.sqlite", tmp_path))
    assert dump(stored) == dump(write_history(tmp_path / "new.sqlite", evening(1_800_043_200)))
