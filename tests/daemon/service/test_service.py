"""The daemon as a process: start, stop, reload and what it keeps."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

import footfall
from footfall.site.loading import load_site
from footfall_tools.sim.recording import Conditions
from rigs import ROOT
from rigs.processes import FOOTFALL, STOP_S, Running, cli, is_alive, wait_until
from rigs.pulse import Pulse
from rigs.scenes import render, write_site

DESK = '[[zones]]\nname = "desk"\noutline_m = [[0, 0], [2, 0], [2, 2]]\n'


@pytest.mark.parametrize("rate_hz", [20_000, 48_000])
def test_a_walk_through_portaudio_reaches_a_subscriber(
    needs_pulse, tmp_path, start, site, walk, rate_hz
):
    render(site, walk, 9, Conditions(rate_hz=rate_hz)).tofile(tmp_path / "walk.raw")
    with Pulse(9, rate_hz) as pulse:
        pulse.start()
        daemon = start(f'[input]\ndevice = "rig"\nrate_hz = {rate_hz}\n', env=pulse.env)
        assert daemon.expect(lambda m: m.type == "status" and m.samples).rate == rate_hz
        pulse.play(tmp_path / "walk.raw")
        daemon.expect(lambda _: len(daemon.steps) == len(walk))
    errors_m = [
        np.hypot(s.x - true.x, s.y - true.y) for s, true in zip(daemon.steps, walk, strict=True)
    ]
    assert np.mean(errors_m) < 0.1


def test_a_recording_is_paced_gives_the_same_steps_as_replay_and_exits_0(
    tmp_path, start, samples, steps
):
    soundfile.write(tmp_path / "walk.wav", samples, 20_000, "FLOAT")
    daemon = start('[input]\ndriver = "replay"\npath = "walk.wav"\n')
    first, heard_s = daemon.expect_step(), time.time()
    last = daemon.expect(lambda message: message.t == 8 and message.type == "status")
    assert daemon.process.wait(STOP_S) == 0
    assert [(s.t, s.x, s.y) for s in daemon.steps] == [(s.t, s.x, s.y) for s in steps]
    assert (first.site, first.time) == ("hall", pytest.approx(heard_s, abs=1))
    assert last.time - first.time == pytest.approx(last.t - first.t, abs=0.1)
    assert "9 channels at 20000 Hz" in daemon.logged[0]
    assert set(np.diff([message.seq for message in daemon.messages])) == {1}


def test_systemd_is_told_and_sigterm_exits_0(start, live_input):
    daemon = start(live_input, env={"WATCHDOG_USEC": "600000"})
    daemon.expect(lambda _: daemon.notices.count("WATCHDOG=1") > 3)
    daemon.process.terminate()
    assert daemon.process.wait(STOP_S) == 0
    assert (daemon.notices[0], daemon.notices[-1]) == ("READY=1", "STOPPING=1")
    assert "stopped" in daemon.logged


def sabotaged(statement):
    """The real daemon, whose core runs `statement` at the second step."""
    script = f"""
import time
from footfall.pipeline import Pipeline
from footfall_tools.__main__ import main
interpret = Pipeline.interpret
def faulty(self, impact):
    if impact.t > 1:
        {statement}
    return interpret(self, impact)
Pipeline.interpret = faulty
main()
"""
    return [sys.executable, "-c", script]


def test_a_hung_pipeline_starves_the_watchdog(start, live_input):
    daemon = start(live_input, env={"WATCHDOG_USEC": "300000"}, program=sabotaged("time.sleep(99)"))
    daemon.expect_step()
    time.sleep(2)
    fed = daemon.notices.count("WATCHDOG=1")
    time.sleep(1.5)
    assert daemon.notices.count("WATCHDOG=1") == fed > 0
    daemon.process.terminate()
    daemon.process.wait(STOP_S)


def test_a_dead_worker_fails_the_process(start, live_input):
    daemon = start(live_input, program=sabotaged("raise ZeroDivisionError"))
    assert daemon.process.wait(20) == 1
    assert "The worker thread failed" in daemon.log


def test_standard_input_is_read_whole_and_its_end_is_a_failure(start, walk_raw, walk):
    tables = '[input]\ndriver="pipe"\nrate_hz=20000\nchannels=9\nformat="f32le"\n'
    daemon = start(tables, stdin=subprocess.PIPE)
    daemon.expect(lambda message: message.type == "status")
    with daemon.process.stdin as source:
        source.write(walk_raw.read_bytes())
    last = daemon.expect(lambda m: m.type == "status" and m.samples == 7 * 20_000)
    assert (last.gaps, last.overruns, len(daemon.steps)) == (0, 0, len(walk))
    assert daemon.process.wait(20) == os.EX_UNAVAILABLE
    assert "Standard input has ended" in daemon.log


def test_a_port_in_use_is_explained(tmp_path, live_input):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        endpoint = f"tcp://127.0.0.1:{holder.getsockname()[1]}"
        write_site(tmp_path / "s.toml", f'{live_input}[publish]\nendpoint = "{endpoint}"')
        assert "already in use" in cli("run", "-c", tmp_path / "s.toml", code=69).stderr


def test_without_portaudio_only_the_audio_driver_fails(tmp_path, site_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    env = os.environ | {"PYTHONPATH": str(tmp_path), "STATE_DIRECTORY": str(tmp_path)}
    assert "in order" in cli("check", "-c", site_path, env=env).stdout
    for command in (["run", "-c", site_path], ["devices"]):
        assert "apt install libportaudio2" in cli(*command, env=env, code=69).stderr


def test_reload_keeps_the_input_unless_it_changed_and_refuses_a_bad_file(
    tmp_path, start, live_input
):
    daemon, path = start(live_input), tmp_path / "hall.toml"
    good = path.read_text() + DESK

    def reload(text):
        path.write_text(text)
        readies = daemon.notices.count("READY=1")
        daemon.process.send_signal(signal.SIGHUP)
        daemon.expect(lambda _: daemon.notices.count("READY=1") > readies)
        ready_unix_s = time.time()  # a busy machine may still hold several older statuses
        daemon.expect(lambda message: message.type == "status" and message.time > ready_unix_s)
        return daemon.expect_state("running", "degraded")

    daemon.expect_step()
    assert (status := reload(good)).zones == ["room", "desk"]
    assert status.gaps == 0
    from_file = re.sub("command=.*", 'path="hall.toml"', good)
    for bad, words in ((good + "nonsense = 1", "nonsense"), (from_file, "is not a FIFO")):
        status = reload(bad)
        assert (status.zones, status.state, status.gaps) == (["room", "desk"], "degraded", 0)
        assert "reload was refused" in status.detail and words in status.detail
        assert f"STATUS=degraded: {status.detail}" in daemon.notices
        assert words in cli("check", "-c", path, code=78).stderr
    status = reload(good.replace("rate_hz=20000", "rate_hz=20001"))
    assert (status.state, status.gaps) == ("running", 1)
    daemon.expect_step()


def test_a_reload_onto_an_input_that_fails_for_good_can_be_undone(tmp_path, start, live_input):
    daemon, path = start(live_input, stdin=subprocess.DEVNULL), tmp_path / "hall.toml"
    good = path.read_text()
    for text, state in ((good, "running"), (re.sub("command=.*", "", good), "no_input")) * 2:
        path.write_text(text)
        if daemon.messages:
            daemon.process.send_signal(signal.SIGHUP)
        status = daemon.expect_state(state)
    assert "Standard input has ended" in status.detail


def test_occupancy_survives_a_kill(tmp_path, start, live_input):
    first = start(live_input)
    track = first.expect(lambda message: message.type == "track")
    wait_until((tmp_path / "people.json").exists)
    first.process.kill()
    second = start(
        '[input]\ndriver="pipe"\npath="absent"\nrate_hz=8000\nchannels=9\nformat="s16le"'
    )
    assert second.expect(lambda message: message.type == "track").id == track.id
    zone = second.expect(lambda message: message.type == "zone")
    assert (zone.occupied, zone.basis) == (True, "assumed")


def test_damaged_state_is_set_aside(tmp_path, start, live_input):
    (tmp_path / "people.json").write_text('{"version": 1, "peo')
    start(live_input).expect_step()
    assert (tmp_path / "people.json.unread").read_text() == '{"version": 1, "peo'


def test_stored_events_replay_and_stay_under_their_cap(tmp_path, start, live_input):
    (tmp_path / "events").mkdir()
    (tmp_path / "events/mine.txt").touch()
    daemon = start(live_input + '[record]\nevents_dir = "events"\nmax_mb = 2\n')
    daemon.expect(lambda _: len(daemon.steps) == 7)
    daemon.process.terminate()
    daemon.process.wait()
    clips = sorted(tmp_path.glob("events/*.wav"))
    assert [clip.stat().st_mode & 0o777 for clip in clips] == [0o600] * 3
    assert (tmp_path / "events/mine.txt").exists()
    lines = cli("replay", clips[0], "-c", tmp_path / "hall.toml", "--json").stdout.splitlines()
    step = next(m for m in map(json.loads, lines) if m["type"] == "step" and m["t"] > 0.59)
    assert min(np.hypot(step["x"] - s.x, step["y"] - s.y) for s in daemon.steps) < 0.08


def test_a_recording_cut_by_sigkill_replays(tmp_path, live_input, walk):
    write_site(tmp_path / "s.toml", live_input)
    path, options = tmp_path / "cut.wav", ["-c", str(tmp_path / "s.toml")]
    with Running(tmp_path / "log", [*FOOTFALL, "record", str(path), *options]):
        wait_until(lambda: path.exists() and path.stat().st_size > 2.4 * 20_000 * 36)
    done = cli("replay", path, *options)
    assert "unfinished" in done.stderr
    assert done.stdout.count(" step ") >= 4
    assert path.stat().st_mode & 0o777 == 0o600
    assert "--force" in cli("record", path, *options, code=64).stderr
    cli("record", path, *options, "--seconds", 0.5, "--force")
    assert soundfile.info(path).frames == 10_000


def test_the_client_listen_and_the_documented_plain_subscriber(tmp_path, start, live_input):
    start(live_input)
    endpoint = load_site(tmp_path / "hall.toml").publish.endpoint
    assert isinstance(next(footfall.subscribe(endpoint, ["step"], timeout_s=20)), footfall.Step)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/messages.md").read_text(), re.S)
    scripts = [[sys.executable, "-uc", b.replace("tcp://127.0.0.1:5577", endpoint)] for b in blocks]
    assert len(scripts) == 2
    for script in scripts:
        with Running(tmp_path / "out", script) as running:
            wait_until(lambda: re.match(r"\d\.\d+ \d\.\d+\n", running.log))
    listening = ["listen", "--config", str(tmp_path / "hall.toml"), "--json"]
    with Running(tmp_path / "out", [*FOOTFALL, *listening]) as running:
        wait_until(lambda: re.search('"type": "step".*\n', running.log))
    lines = [json.loads(line) for line in running.log.splitlines() if '"type": "step"' in line]
    assert (lines[0]["site"], 0 < lines[0]["x"] < 3.6) == ("hall", True)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_demo_that_is_stopped_as_it_starts_leaves_no_daemon(tmp_path, number):
    (scratch := tmp_path / "scratch").mkdir()
    command, env = [*FOOTFALL, "demo", "--seconds", "30"], os.environ | {"TMPDIR": str(scratch)}
    with Running(tmp_path / "log", command, env=env) as demo:
        parent = psutil.Process(demo.process.pid)
        wait_until(lambda: len(parent.children(recursive=True)) == 2, 60)
        family = parent.children(recursive=True)
        demo.process.send_signal(number)
        demo.process.wait(10)
    wait_until(lambda: not any(map(is_alive, family)), 5)
    assert "Traceback" not in demo.log
    assert number == signal.SIGKILL or not list(scratch.iterdir())


@pytest.mark.parametrize("unit", ["footfall", "footfall-view", "footfall-mqtt"])
def test_units_verify_and_are_hardened(needs, tmp_path, unit):
    needs("systemd-analyze", "systemd")
    text, path = (ROOT / f"systemd/{unit}@.service").read_text(), tmp_path / f"{unit}@.service"
    path.write_text(text.replace("/usr/local/bin", str(Path(sys.executable).parent)))
    for check in (
        ["verify", "--recursive-errors=no"],
        ["security", "--offline=true", "--threshold=25"],
    ):
        done = subprocess.run(["systemd-analyze", *check, path], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def test_a_converter_at_500_hz_runs_live_and_is_mentioned_once(tmp_path, start, site, walk):
    render(site, walk, 8, Conditions(rate_hz=500)).tofile(tmp_path / "walk.raw")
    with (tmp_path / "walk.raw").open("rb") as source:
        tables = '[input]\ndriver = "pipe"\nrate_hz = 500\nchannels = 9\nformat = "f32le"\n'
        daemon = start(tables, stdin=source)
        daemon.process.wait(20)
    assert sum("positions are coarser" in line for line in daemon.logged) == 1
    assert len(json.loads(next(tmp_path.glob("*.json")).read_text())["people"]) == 1
