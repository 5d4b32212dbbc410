"""Reloads, and what systemd does and does not restart."""

import time

import pytest

from .hall import BRIDGE, DAEMON, SITE, UNITS, VIEW
from .machine import eventually

DESK = '[[zones]]\nname = "desk"\noutline_m = [[0, 1], [1.5, 1], [1.5, 2.5], [0, 2.5]]\n'
BAD = "[people]\nhold_s = -1\n"


def assert_given_up(hall, unit, status):
    """A unit that waits to restart is `auto-restart`, and never `failed`."""
    eventually(lambda: hall.show(unit, "SubState") in ("failed", "auto-restart"), f"{unit} exits")
    facts = [hall.show(unit, name) for name in ("SubState", "ExecMainStatus", "NRestarts")]
    assert facts == ["failed", str(status), "0"]


def test_a_reload_takes_a_good_file_and_survives_a_bad_one(hall):
    hall.run(f"systemctl start {DAEMON}")
    pid = hall.show(DAEMON, "MainPID")
    hall.configure(DESK)
    hall.run(f"systemctl reload {DAEMON}")
    hall.hear('"type": "zone".*"name": "desk"')

    hall.configure(BAD)
    hall.run(f"systemctl reload {DAEMON}")
    hall.await_log(DAEMON, "reload refused")
    assert "desk" in hall.hear('"type": "status"')["zones"]
    assert [hall.show(DAEMON, name) for name in ("MainPID", "ActiveState")] == [pid, "active"]


def test_a_refused_reload_shows_in_the_status_until_a_good_one(hall):
    hall.run(f"systemctl start {DAEMON}")
    hall.await_running()
    hall.configure(BAD)
    hall.run(f"systemctl reload {DAEMON}")
    hall.await_log(DAEMON, "reload refused")
    for _ in range(2):  # the daemon's usual news must not wipe it
        hall.hear('"type": "status"')
        assert "reload" in hall.show(DAEMON, "StatusText")

    hall.configure()
    hall.run(f"systemctl reload {DAEMON}")
    eventually(lambda: hall.show(DAEMON, "StatusText") == "running", "the refusal is gone")


@pytest.mark.parametrize("unit", UNITS)
def test_a_bad_site_file_is_not_retried(hall, unit):
    hall.configure(BAD)
    hall.attempt(f"systemctl start {unit}")
    assert_given_up(hall, unit, 78)
    hall.await_log(unit, "hold_s")


@pytest.mark.parametrize("unit", UNITS)
def test_a_mistyped_flag_is_not_retried(hall, unit):
    command = f"ExecStart=\nExecStart=/usr/local/bin/footfall run --config {SITE} --prot 1"
    setting = command if unit == DAEMON else 'Environment="OPTIONS=--prot 1"'
    hall.drop_in(unit, f"[Service]\n{setting}\n")
    hall.attempt(f"systemctl start {unit}")
    assert_given_up(hall, unit, 2)
    hall.await_log(unit, "--prot")


@pytest.mark.parametrize("unit", [VIEW, BRIDGE])
def test_a_killed_view_or_bridge_is_restarted(hall, unit):
    hall.run(f"systemctl start {unit} && systemctl kill --signal=KILL {unit}")
    eventually(lambda: hall.show(unit, "NRestarts") == "1", f"{unit} is restarted")


def test_the_watchdog_restarts_a_frozen_daemon_and_spares_a_working_one(hall):
    # A limit of one byte stops a core dump even where the host pipes them to a program.
    hall.drop_in(DAEMON, "[Service]\nWatchdogSec=3\nLimitCORE=1\n")
    hall.run(f"systemctl start {DAEMON}")
    time.sleep(7)
    assert [hall.show(DAEMON, name) for name in ("SubState", "NRestarts")] == ["running", "0"]

    hall.run(f"systemctl kill --kill-whom=main --signal=STOP {DAEMON}")
    hall.await_log(DAEMON, "Failed with result 'watchdog'")
    hall.hear('"type": "step"')
    assert hall.show(DAEMON, "NRestarts") == "1"
