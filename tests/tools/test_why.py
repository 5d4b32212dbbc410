"""Saying why a zone changed, and telling the daemon what the owner knows."""

import shutil
import time
from dataclasses import replace
from datetime import datetime

import pytest
from typer.testing import CliRunner

from footfall.history import database
from footfall.messages import Zone
from footfall.presence.occupancy import Reason
from footfall_drivers.errors import UsageError
from footfall_tools.cli.app import app
from footfall_tools.output import Printer
from footfall_tools.report.calendar import Calendar
from footfall_tools.report.moments import read_moment
from footfall_tools.report.wording import REASONS
from rigs import FIXTURES
from rigs.history import change, evening, observed, stay, write_history
from rigs.processes import wait_until
from rigs.scenes import NO_INPUT, write_site

BERLIN = "Europe/Berlin"
NINE_PM_S = 1_800_043_200  # on 2027-01-15, there
DOOR = """
[history]
keep_days = 1
[[zones]]
name = "door"
kind = "door"
leads_to = "bath"
outline_m = [[1, 0], [2, 0], [2, 0.3], [1, 0.3]]
"""


def run(*arguments):
    """Its lines, with single spaces."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return [" ".join(line.split()) for line in done.stdout.splitlines() if line]


def why(*arguments):
    return run("why", *arguments, "--timezone", BERLIN)


@pytest.fixture
def copy(tmp_path):
    return shutil.copy(FIXTURES / "history-v2.sqlite", tmp_path)


def test_every_reason_has_words_of_its_own():
    assert set(REASONS) == set(Reason)
    assert len(set(REASONS.values())) == len(REASONS)


def test_times_are_in_the_time_zone_that_the_history_records(tmp_path):
    copy = shutil.copy(FIXTURES / "history-v3.sqlite", tmp_path)
    assert run("why", "21:20", copy) == why("21:20", copy)
    assert run("why", "21:20", copy)[0].endswith("21:20:00 CET")
    assert run("why", "21:20", copy, "--timezone", "Asia/Tokyo")[0].endswith("JST")


def test_an_evening_is_told_with_what_came_before_and_what_was_missed(copy):
    assert [line.partition(" (")[0] for line in why("21:20", copy, "--minutes", 10)] == [
        "Around Fri 2027-01-15 21:20:00 CET",
        "Before 21:10:00:",
        "since 21:05:00 Küche 1 person someone came in from outside",
        f"since 21:00:00 room 1 person {REASONS['restored']}",
        "From 21:10:00 to 21:30:00:",
        f"21:14:00 Küche empty, was 1 person {REASONS['hold']}",
        f"21:15:00 Küche 1 person, was empty {REASONS['told']}",
        f"21:16:00 Küche empty, was 1 person {REASONS['cleared']}",
        f"21:17:00 Küche 1 person, was empty {REASONS['walked_in']}",
        f"21:18:00 Küche empty, was 1 person {REASONS['left']}",
        "21:20:00 Küche unknown, was empty the sensors of its room are dead",
        "21:22:00 Küche empty, was unknown the sensors of its room work again",
        "21:25:00 footfall not observing until 21:27:00: no input: unplugged",
        "21:27:00 footfall not observing until 21:30:00: the daemon was not running, or kept no "
        "history",
    ]


def test_one_zone_and_a_time_outside_the_history(copy):
    lines = why(copy, "2027-01-15", "21:10", "--zone", "KÜCHE", "--minutes", 1)
    assert lines[2].endswith("(98% likely occupied)") and "No change" in lines[4]
    assert "does not go back so far" in why(copy, "2020-01-01 12:00")[2]


def test_counts_stand_in_for_changes_that_were_never_kept_or_are_pruned(tmp_path):
    old = shutil.copy(FIXTURES / "history-v1.sqlite", tmp_path)
    assert any(
        ", was " in line and "no reason was kept" in line for line in why(old, "--minutes", 600)
    )
    path = write_history(tmp_path / "pruned.sqlite", evening(NINE_PM_S))
    with database.opened(path) as history:
        database.prune(history, NINE_PM_S + 600)
    lines = why(path, "21:14", "--zone", "Küche", "--minutes", 1)
    assert lines[2] == "since 21:05:00 Küche 1 person no reason was kept"
    assert "empty, was 1 person the hold ran out" in lines[4]


def test_a_zone_that_was_removed_is_not_said_to_be_occupied(tmp_path):
    gone = [change("cot", NINE_PM_S, 1, "told", 1), stay("cot", NINE_PM_S, NINE_PM_S + 60)]
    path = write_history(tmp_path / "h.sqlite", [*evening(NINE_PM_S), *gone])
    assert [line.split()[2] for line in why(path, "21:55") if "since" in line] == ["Küche", "room"]


def test_the_minute_that_is_yet_to_be_written_is_no_outage(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    write_site(site_path := tmp_path / "hall.toml")
    with pytest.raises(UsageError, match="keep_days = 400"):
        why("-c", site_path)
    for age_s, has_ended in ((600, True), (30, False)):
        write_history(tmp_path / "history.sqlite", [observed(1, time.time() - age_s)])
        assert ("has ended" in "".join(why("-c", site_path))) == has_ended


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["25:00"], "is not a time"),
        (["2027-01-15"], "is not a time"),
        (["teatime"], "is not a time"),
        (["0001-01-01 10:00"], "is not a time"),
        (["2199-01-01 10:00"], "yet to come"),
        (["other.sqlite"], "one history at most"),
        (["--zone", "' OR 1 --"], "It has 'Küche', 'room'"),
    ],
)
def test_bad_input_is_named(copy, arguments, words):
    with pytest.raises(UsageError, match=words):
        why(copy, *arguments)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("21:14", "2026-10-24 21:14+02:00"),
        ("9:14 PM", "2026-10-24 21:14+02:00"),
        ("7.05", "2026-10-25 07:05+01:00"),
        ("12am", "2026-10-25 00:00+02:00"),
        ("02:30:10", "2026-10-25 02:30:10+01:00"),  # the second of that night
        ("yesterday 7:05", "2026-10-24 07:05+02:00"),
        ("2026-03-01T21:14", "2026-03-01 21:14+01:00"),
        ("2026-03-01T21:14:00.5Z", "2026-03-01 21:14:00.5+00:00"),
    ],
)
def test_a_time_is_the_latest_such(text, meant):
    now_s = datetime.fromisoformat("2026-10-25 08:00+01:00").timestamp()
    found_s = read_moment(text, Calendar.of(BERLIN, "23-6"), now_s)
    assert found_s == datetime.fromisoformat(meant).timestamp()


def test_listening_shows_reasons_but_not_each_probability(capsys):
    zone = Zone(t=1, name="bed", kind="area", occupied=True, count=1, basis="seen", reason="told")
    printer = Printer(as_json=False)
    for probability in (None, 1.0, 0.9, None):  # the first is as from an older daemon
        printer.show(replace(zone, probability=probability))
    assert [line.split("zone")[1].strip() for line in capsys.readouterr().out.splitlines()] == [
        "1 in bed (seen)",
        f"1 in bed (seen); last change: {REASONS['told']}",
        "bed is unknown: the sensors of its room are dead",
    ]


def test_what_the_daemon_is_told_comes_back_from_its_history(tmp_path, start, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    daemon, config = start(NO_INPUT + DOOR), ["-c", tmp_path / "hall.toml"]
    daemon.expect_state("no_input")
    assert run("here", "bath", *config) == ["Someone is counted in bath."]
    run("clear", *config)
    for word in ("Open", "closed"):
        assert run("sense", "door", word, *config) == [f"Told the daemon: door, {word.lower()}."]
    for arguments, words in (
        (["here", "attic"], "No area is named 'attic'"),
        (["sense", "gate", "on"], "No door or area is named 'gate'"),
        (["sense", "door", "ajar"], "'ajar' is not a state"),
    ):
        with pytest.raises(UsageError, match=words):
            run(*arguments, *config)
    daemon.process.terminate()
    wait_until(lambda: daemon.process.poll() is not None)
    told = "\n".join(why(*config))
    for zone in ("bath", "home"):
        assert f"{zone} 1 person, was empty {REASONS['told']}" in told
        assert f"{zone} empty, was 1 person {REASONS['cleared']}" in told
