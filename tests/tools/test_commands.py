"""The commands, as a new user meets them."""

import csv
import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

from footfall.site.loading import load_site, site_warnings
from footfall_tools.cli.app import app
from footfall_tools.setup.placement import verdict
from footfall_tools.setup.site_text import starter_site
from footfall_tools.setup.sketch import one_room
from footfall_tools.sim.walks import Footfall
from rigs import ROOT
from rigs.processes import cli
from rigs.pulse import Pulse
from rigs.scenes import NO_INPUT, render, write_site


@pytest.fixture(scope="module")
def sim(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sim")
    cli("simulate", "--output", folder, "--seconds", 6)
    return folder


def test_every_help_has_an_example_whose_flags_exist():
    for command in app.registered_commands:
        text = CliRunner().invoke(app, [command.name, "--help"], env={"COLUMNS": "200"}).output
        options, _, example = text.partition("Example: footfall")
        assert example
        assert all(flag in options for flag in re.findall(r"--[a-z-]+", example))


def test_version_and_completion():
    assert re.fullmatch(r"footfall \d\S+\n", cli("--version").stdout)
    env = {"_FOOTFALL_COMPLETE": "complete_bash", "COMP_WORDS": "footfall cal", "COMP_CWORD": "1"}
    assert cli(env=os.environ | env).stdout.split() == ["calibrate"]


def test_replay_prints_only_json_and_the_same_each_time(sim, tmp_path):
    command = ["replay", sim / "recording.wav", "-c", sim / "site.toml", "--json"]
    done = cli(*command, "--truth", sim / "truth.csv", "--csv", tmp_path / "steps.csv")
    assert done.stdout == cli(*command, env=os.environ | {"PYTHONHASHSEED": "1"}).stdout
    messages = [json.loads(line) for line in done.stdout.splitlines()]
    assert {(m["v"], m["type"]) for m in messages} == {
        (1, t) for t in ("step", "track", "walk", "zone", "status")
    }
    with (tmp_path / "steps.csv").open() as table:
        assert [float(row["x"]) for row in csv.DictReader(table)] == [
            m["x"] for m in messages if m["type"] == "step"
        ]
    assert re.search(r"Found 8 of 8 steps, and 0 extra. Mean error 0.0\d m", done.stderr)


def test_detect_then_locate_agrees_with_replay(sim, tmp_path):
    events = map(json.loads, cli("detect", sim / "recording.wav", "--json").stdout.splitlines())
    np.savetxt(tmp_path / "arrivals.csv", [event["arrivals"] for event in events], delimiter=",")
    options = ["-c", sim / "site.toml", "--method", "sign", "--truth", sim / "truth.csv"]
    located = cli("locate", tmp_path / "arrivals.csv", *options).stdout
    assert located == cli("replay", sim / "recording.wav", *options).stdout
    assert "Found 8 of 8" in located


def test_an_output_never_replaces_an_input(sim):
    options = ["-c", sim / "site.toml", "--csv", sim / "recording.wav"]
    assert "also an input" in cli("replay", sim / "recording.wav", *options, code=64).stderr
    assert "--force" in cli("simulate", "--output", sim, code=64).stderr


def test_an_output_replaces_only_its_own_kind_and_only_when_whole(sim, tmp_path):
    source = [sim / "recording.wav", "-c", sim / "site.toml"]
    mine, table = tmp_path / "mine", tmp_path / "steps.csv"
    mine.write_text("t,x,y\n")
    cli("replay", *source, "--csv", mine, code=64)
    cli("calibrate", *source, "--truth", sim / "truth.csv", "-o", mine, code=64)
    assert mine.read_text() == "t,x,y\n"

    for _ in range(2):
        cli("replay", *source, "--csv", table)
    soundfile.write(tmp_path / "nan.wav", np.full((9000, 9), np.nan), 8000, "FLOAT")
    cli("replay", tmp_path / "nan.wav", *source[1:], "--csv", table, code=65)
    assert len(table.read_text().splitlines()) == 9


def test_init_asks_and_never_overwrites_unasked(tmp_path):
    cli("init", cwd=tmp_path, input="4,2 x 6\n5\n")
    site = load_site(tmp_path / "site.toml")
    assert (site.room.size_m, len(site.sensors)) == ((4.2, 6), 5)
    assert (
        "--force"
        in cli("init", "--size", "3x3", "--sensors", 4, cwd=tmp_path, input="", code=64).stderr
    )
    assert load_site(tmp_path / "site.toml") == site
    assert (
        "centimetres"
        in cli("init", "-o", tmp_path / "b", "--size", "360x540", "--sensors", 4, code=64).stderr
    )


@pytest.mark.parametrize("size_m", [(3.6, 5.4), (12, 1.2), (1.2, 12), (1, 1), (20, 20)])
def test_starter_sites_are_sound_for_every_count(tmp_path, size_m):
    for count in range(3, 33):
        site = write_site(tmp_path / "site.toml", "", size_m, count)
        assert (len(site.sensors), site_warnings(site)) == (count, [])


def test_lines_from_devices_can_be_pasted_or_applied(needs_pulse, tmp_path):
    path = tmp_path / "site.toml"
    path.write_text(starter := starter_site("hall", one_room("3.6x5.4"), 9, []))
    with Pulse(9, 20_000) as pulse:
        pulse.start()
        listing = cli("devices", env=os.environ | pulse.env).stdout
        lines = re.search(
            r'\[input\]\s+driver = "audio"\s+device = "rig"\s+rate_hz = \d+', listing
        )[0]
        path.write_text(starter + lines)
        pasted = load_site(path)
        path.write_text(starter + NO_INPUT)
        cli("devices", "-c", path, "--use", "RIG", env=os.environ | pulse.env)
        assert load_site(path) == pasted
        assert path.read_text().startswith(starter)
        options = ["-c", tmp_path / "site.toml", "--seconds", 1]
        report = cli("doctor", *options, env=os.environ | pulse.env, code=1).stdout
    assert report.count("stuck at one value") == 9


def test_doctor_names_each_fault(tmp_path, samples):
    spoiled, rng = samples.copy(), np.random.default_rng(0)
    soundfile.write(tmp_path / "x.wav", spoiled, 20_000, "FLOAT")
    assert "All channels look sound" in cli("doctor", tmp_path / "x.wav").stdout
    spoiled[:, 1] = rng.normal(0, 3e-6, len(samples))
    spoiled[:, 2] += rng.normal(0, 0.1, len(samples))
    spoiled[:, 3] += 0.002 * np.sin(2 * np.pi * 60 * np.arange(len(samples)) / 20_000)
    spoiled[:, 4] = np.clip(spoiled[:, 4], -0.01, 0.01)
    spoiled[:, 6] = -0.5 * spoiled[:, 5]
    soundfile.write(tmp_path / "x.wav", spoiled, 20_000, "FLOAT")
    advice = re.findall(
        r"Channel (\d): (\w+ ?\w*)", cli("doctor", tmp_path / "x.wav", code=1).stdout
    )
    expected = ["dead or", "far noisier", "mains hum", "clipping", "duplicate of", "duplicate of"]
    assert advice == list(zip("123456", expected, strict=True))


def test_tap_test_finds_swapped_cables(tmp_path, site, site_path):
    spots_m = np.repeat(site.sensors_m + 0.1, 4, axis=0)
    knocks = render(site, [Footfall(1 + n / 2, *spot, toe=0) for n, spot in enumerate(spots_m)], 20)
    for order, code, said in (
        (range(9), 0, "The wiring matches"),
        ([0, 1, 7, 3, 4, 5, 6, 2, 8], 1, "Heard first on channel 7, but the site file says 2"),
    ):
        soundfile.write(tmp_path / "x.wav", knocks[:, order], 20_000)
        assert said in cli("doctor", tmp_path / "x.wav", "-c", site_path, "--tap", code=code).stdout


def test_pictures_are_drawn(sim, tmp_path):
    site = ["-c", sim / "site.toml"]
    cli("inspect", sim / "recording.wav", *site, "--at", 3, "--output", "step.svg", cwd=tmp_path)
    assert re.search(r"step at [23]\.\d+ s", (tmp_path / "step.svg").read_text())
    cli("inspect", sim / "recording.wav", cwd=tmp_path)
    cli("layout", *site, cwd=tmp_path)
    assert "hyperbolic 2000" in cli("study", "--runs", 3, cwd=tmp_path).stdout
    for name in ("inspect.png", "layout.png", "study/velocity.png", "study/rmse.png"):
        assert (tmp_path / name).stat().st_size > 20_000


def test_installed_from_a_wheel_the_demo_runs_and_extras_are_named(tmp_path):
    def run(*command, code=0):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", "venv")
    wheel = next(tmp_path.glob("*.whl"))
    run(
        sys.executable, "-m", "pip", "--python", "venv/bin/python", "install", "--no-compile", wheel
    )
    said = run("venv/bin/footfall", "demo", "--seconds", "4")
    assert re.search(r"Found (\d) of \1 steps.*Mean error 0.\d+ m", said, re.S)
    installed, ours = (
        {path.name for path in folder.glob(f"{parent}/footfall_tools/view/static/*")}
        for folder, parent in ((tmp_path, "venv/lib/*/site-packages"), (ROOT, "tools"))
    )
    assert installed == ours > {"index.html"}
    assert '".[view]"' in run("venv/bin/footfall", "demo", "--view", code=69)
    assert '".[plot]"' in run(
        "venv/bin/footfall", "layout", "-c", ROOT / "config/paper.toml", code=69
    )


def test_layout_says_how_a_proposal_compares_and_what_it_leaves_out(sim, tmp_path):
    report = cli("layout", "-c", sim / "site.toml", "--propose", 4, "--walls", cwd=tmp_path).stdout
    assert report.count("[[sensors]]") == 4
    assert "worse than the layout in use" in report
    assert "It leaves out echoes" in report
    assert "20% better" in verdict((0.3, 0.08), (0.3, 0.1))
