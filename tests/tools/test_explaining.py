"""The commands say what they turned down, and why."""

import json
import re

import numpy as np
import pytest
import soundfile

from footfall.detect.impact import Impact
from footfall_drivers.block import Block
from footfall_tools.setup.clockwork import ClockworkWatch, find_clockwork
from footfall_tools.setup.guided import tap_test
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.walks import Footfall
from rigs.processes import cli
from rigs.scenes import render

RATE = 8000


def tap(site, samples):
    said = []
    return tap_test(site, iter([Block(samples, 0, RATE)]), said.append), said


@pytest.fixture(scope="module")
def knocks(site):
    """Three beside each sensor, from 1 s on, half a second apart."""
    spots_m = np.repeat(site.sensors_m + 0.1, 3, axis=0)
    script = [Footfall(1 + n / 2, *spot, toe=0) for n, spot in enumerate(spots_m)]
    return render(site, script, 15, Conditions(rate_hz=RATE))


@pytest.fixture(scope="module")
def quiet(site):
    return render(site, [], 15, Conditions(rate_hz=RATE))


def test_detect_explains_and_inspect_draws_the_reasons(tmp_path, samples, walk):
    spoiled = samples[:60_000].copy()
    spoiled[16_000:16_040] += 0.3
    soundfile.write(tmp_path / "x.wav", spoiled, 20_000, "FLOAT")
    plain = cli("detect", tmp_path / "x.wav").stdout
    assert re.search(r"Impacts: 3\nTurned down: .*1 electrical.* --explain", plain)
    explained = cli("detect", tmp_path / "x.wav", "--explain").stdout
    assert re.search(r"0\.80\d s  turned down \(electrical\): it came by the wiring", explained)
    assert explained.count("(toe)") == 3
    lines = cli("detect", tmp_path / "x.wav", "--explain", "--json").stdout.splitlines()
    kinds = [(m["type"], m["reason"]) for m in map(json.loads, lines) if m["reason"] != "faint"]
    assert kinds == [("rejected", "electrical"), *[("event", "no_site"), ("rejected", "toe")] * 3]

    said = cli("inspect", tmp_path / "x.wav", "--at", 0.8, "-o", tmp_path / "x.svg").stdout
    assert "turned down (electrical)" in said
    assert "<!-- toe -->" in (tmp_path / "x.svg").read_text()


def test_detect_says_why_it_found_nothing(tmp_path, samples, walk):
    soundfile.write(
        tmp_path / "x.wav", samples[round(walk[0].t * 20_000) :][:1500], 20_000, "FLOAT"
    )
    assert "needs 30 ms of quiet before it" in cli("detect", tmp_path / "x.wav").stdout
    done = cli("detect", tmp_path / "x.wav", "--json")
    assert (done.stdout, "too_early" in done.stderr) == ("", True)


def test_a_low_rate_is_mentioned_once_and_every_command_copes(tmp_path):
    cli(
        "simulate",
        "-o",
        tmp_path,
        "--rate",
        500,
        "--seconds",
        6,
        "--floor",
        "ringing",
        "--gait",
        "slow",
    )
    source = [tmp_path / "recording.wav", "-c", tmp_path / "site.toml"]
    done = cli("replay", *source, "--truth", tmp_path / "truth.csv")
    assert done.stderr.count("At 500 Hz, positions are coarser") == 1
    assert "Found 5 of 5 steps, and 0 extra" in done.stdout
    assert "step at" in cli("inspect", *source, "-o", tmp_path / "x.png").stdout
    assert "All channels look sound" in cli("doctor", *source).stdout


@pytest.mark.parametrize("spoilt", [1, 3])
def test_knocks_that_are_turned_down_blame_no_wiring(site, knocks, quiet, spoilt):
    samples = knocks.copy()
    for number in range(6, 6 + spoilt):  # at the third sensor, its cable crackles in their place
        first = round((1 + number / 2) * RATE)
        samples[first - 100 :][:3900] = quiet[first:][:3900]
        samples[first : first + 20, 2] += 0.5
    matches, said = tap(site, samples)
    assert f"Heard {spoilt}, turned down as electrical" in said[5]
    assert sum("as the site file says" in line for line in said) == (9 if spoilt == 1 else 8)
    assert matches == (spoilt == 1)
    assert spoilt == 1 or said[-1] == "No fault was found, but 1 of 9 went untested."


def test_a_knock_that_only_its_own_sensor_hears_proves_the_wiring(site, knocks, quiet):
    samples, others = knocks.copy(), np.arange(9) != 2
    samples[31_900:43_900, others] = quiet[31_900:43_900, others]
    assert tap(site, samples)[0]


def test_doctor_names_a_glitch_at_each_packet(tmp_path, samples):
    glitched = samples.copy()
    glitched[::5120] += 0.1
    soundfile.write(tmp_path / "x.wav", glitched, 20_000, "FLOAT")
    report = cli("doctor", tmp_path / "x.wav", code=1).stdout
    period = re.search(r"A glitch in the wiring recurs every 0\.256 s \((\d+) samples\)", report)
    assert int(period[1]) == pytest.approx(5120, abs=2)


@pytest.mark.parametrize("period_s", [0.1, 0.37, 0.9])
def test_a_thump_like_clockwork_is_named(site, period_s):
    script = [Footfall(t, 1, 1, toe=0) for t in np.arange(0.3, 11.5, period_s)]
    watch = ClockworkWatch(site.channels)
    watch.overhear(Block(render(site, script, 12, Conditions(rate_hz=2000)), 0, 2000))
    assert f"like clockwork every {period_s:.3f} s" in watch.advice()[0]


def test_no_walker_is_clockwork():
    for seed in range(60):
        times_s = np.cumsum(np.random.default_rng(seed).normal(0.55, 0.015, 18 + seed // 3))
        assert find_clockwork([Impact(np.array([t])) for t in times_s], times_s[-1]) is None
