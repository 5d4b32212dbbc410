"""Commands to the real daemon, and the people that it keeps."""

import json
import signal
import socket
import time
from functools import partial

import numpy as np
import pytest

from footfall.service.control import send_command
from footfall.service.meter import Meter
from footfall_drivers.errors import UsageError
from rigs.processes import STOP_S, cli, wait_until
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


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    return partial(send_command, tmp_path / "hall.toml")


def count(daemon, wanted):
    return daemon.expect(lambda m: m.type == "zone" and (m.name, m.count) == ("room", wanted))


def test_reload_takes_up_an_edit_or_says_why_not(tmp_path, start):
    daemon, path = start(NO_INPUT), tmp_path / "hall.toml"
    count(daemon, 0)
    reload = partial(cli, "reload", "-c", path, env={"STATE_DIRECTORY": str(tmp_path)})
    path.write_text(path.read_text() + ZONES)
    reload()
    daemon.expect(lambda m: m.type == "zone" and m.name == "sofa; rm -rf")
    path.write_text(path.read_text() + "hold_s = -1\n")
    assert "hold_s" in reload(code=64).stderr


def test_a_zone_or_all_can_be_cleared_for_good(tmp_path, start, clear):
    seat_two(tmp_path)
    daemon = start(NO_INPUT + ZONES)
    count(daemon, 2)
    assert (tmp_path / "control").stat().st_mode & 0o777 == 0o600
    assert "The site has 'room', 'sofa; rm -rf'" in clear("bed", code=64)
    assert clear("sofa; rm -rf") == "Cleared 1 person in sofa; rm -rf.\n"
    assert daemon.expect(lambda m: m.type == "track" and m.state == "lost").id == 1
    count(daemon, 1)
    assert (clear(), clear()) == ("Cleared 1 person.\n", "Nobody was counted.\n")
    wait_until(lambda: not json.loads((tmp_path / "people.json").read_text())["people"])
    daemon.process.send_signal(signal.SIGTERM)
    assert daemon.process.wait(STOP_S) == 0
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


def test_a_reload_by_command_answers_and_status_tells_who_is_held_where(tmp_path, start, command):
    seat_two(tmp_path)
    daemon, path = start(NO_INPUT), tmp_path / "hall.toml"
    count(daemon, 2)
    sound = path.read_text()
    path.write_text(sound + ZONES + "hold_s = -1\n")
    with pytest.raises(UsageError, match="hold_s"):
        command("reload")
    path.write_text(sound + ZONES + "hold_s = 600\n")
    command("reload")
    status = daemon.expect(lambda message: message.type == "status" and len(message.zones) == 2)
    assert [(person["id"], person["zones"], person["hold"]) for person in status.people] == [
        (1, ["room", "sofa; rm -rf"], 600),
        (2, ["room"], 7200),
    ]
    assert status.levels == []


def test_a_spot_needs_a_place_on_the_floor_and_a_map_to_teach(tmp_path, start, command):
    daemon, path = start(NO_INPUT), tmp_path / "hall.toml"
    count(daemon, 0)
    for details, cause in (({}, "Say where"), ({"at": [9, 1]}, "outside the outline")):
        with pytest.raises(UsageError, match=cause):
            command("stamp", **details)
    assert command("stamp", at=[1, 1])["state"] == command("heard")["state"] == "waiting"
    assert command("stop") == {"state": "idle"}
    path.write_text(path.read_text() + '[locate]\nmethod = "sign"\n')
    command("reload")
    with pytest.raises(UsageError, match="No map is being learnt"):
        command("stamp", at=[1, 1])


def test_a_level_is_in_db_of_full_scale_whatever_the_offset():
    meter, wave = Meter(), np.sin(np.linspace(0, 2 * np.pi, 401))[:, None]
    for amplitudes in ([0.1, 0, 0.5], [0.001, 0, 0.5]):
        meter.add(0.3 + wave * amplitudes)
    assert meter.take([1, 0]) == [
        {"channel": 1, "peak": -140, "quiet": -140},
        {"channel": 0, "peak": -20, "quiet": -60},
    ]
    assert meter.take([1, 0]) == []
