"""Commands to the real daemon, and the people that it keeps."""

import json
import signal
import socket
import time

import pytest

from rigs.processes import cli, wait_until
from rigs.scenes import NO_INPUT, seat_two

ZONES = """
[[zones]]
name = "sofa; rm -rf"
outline_m = [[0, 0], [2, 0], [2, 2], [0, 2]]
"""


@pytest.fixture
def clear(tmp_path):
    def run(*zone, code=0):
        own = {"STATE_DIRECTORY": str(tmp_path)}
        done = cli("clear", "-c", tmp_path / "hall.toml", *zone, env=own, code=code)
        return done.stdout + done.stderr

    return run


def count(daemon, wanted):
    return daemon.expect(lambda m: m.type == "zone" and (m.name, m.count) == ("room", wanted))


def test_a_zone_or_all_can_be_cleared_for_good(tmp_path, start, clear):
    seat_two(tmp_path)
    daemon = start(NO_INPUT + ZONES)
    count(daemon, 2)
    assert (tmp_path / "control").stat().st_mode & 0o777 == 0o600
    assert "The daemon has 'room', 'sofa; rm -rf'" in clear("bed", code=64)
    assert clear("sofa; rm -rf") == "Cleared 1 person in sofa; rm -rf.\n"
    assert daemon.expect(lambda m: m.type == "track" and m.state == "lost").id == 1
    count(daemon, 1)
    assert (clear(), clear()) == ("Cleared 1 person.\n", "Nobody was counted.\n")
    wait_until(lambda: not json.loads((tmp_path / "people.json").read_text())["people"])
    daemon.process.send_signal(signal.SIGTERM)
    assert daemon.process.wait(10) == 0
    assert "No daemon is running" in clear(code=69)


def test_a_bad_or_silent_client_stops_nobody(tmp_path, start, clear):
    daemon = start(NO_INPUT, env={"RUNTIME_DIRECTORY": str(tmp_path)})
    count(daemon, 0)
    assert (tmp_path / "control").stat().st_mode & 0o777 == 0o660
    for line in (b"\xff", b"[]", b"[" * 9000, b'{"command": 7}', b'{"command":"clear","zone":{}}'):
        with socket.socket(socket.AF_UNIX) as link:
            link.connect(str(tmp_path / "control"))
            link.sendall(line + b"\n")
            assert "error" in json.loads(link.recv(4096))
    with socket.socket(socket.AF_UNIX) as link:
        link.connect(str(tmp_path / "control"))
        assert clear() == "Nobody was counted.\n"


def test_a_hold_runs_down_with_no_input_at_all(tmp_path, start):
    seat_two(tmp_path)
    began_s = time.monotonic()
    daemon = start(NO_INPUT + ZONES + "hold_s = 7\n")
    count(daemon, 2)
    count(daemon, 1)
    assert time.monotonic() - began_s > 6.5


def test_a_failed_write_of_the_people_is_tried_again(tmp_path, start, clear):
    folder = tmp_path / "kept"
    folder.mkdir()
    seat_two(folder)
    daemon = start(NO_INPUT + '[people]\nstate_file = "kept/people.json"\n' + ZONES)
    count(daemon, 2)
    folder.rename(tmp_path / "away")
    folder.write_text("in the way")
    clear("sofa; rm -rf")
    wait_until(lambda: "cannot write" in daemon.log)
    folder.unlink()
    wait_until((folder / "people.json").exists)
    assert [p["id"] for p in json.loads((folder / "people.json").read_text())["people"]] == [2]
