"""`footfall try`: one sensor, and no site."""

import json
import os

import numpy as np
import obspy
import pytest
import soundfile
from scipy import signal
from typer.testing import CliRunner

from footfall_tools.cli.app import app
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.ringing import FLOORS
from footfall_tools.sim.walks import GAITS, route
from footfall_tools.trial.analysis import best_analysis
from footfall_tools.trial.answer import Answer
from footfall_tools.trial.guide import parts_lasting
from rigs import phones
from rigs.processes import cli
from rigs.pulse import Pulse
from rigs.scenes import render

RATE_HZ, SECONDS = 1000, 12
TIMES_S = np.arange(RATE_HZ * SECONDS) / RATE_HZ
WALK = route([(0.6, 0.6), (3.0, 4.8), (1.0, 3.0)], 4, GAITS["bare"], np.random.default_rng(1))


def hiss(level, seed=0, count=RATE_HZ * SECONDS):
    return level * np.random.default_rng(seed).standard_normal(count)


@pytest.fixture(scope="module")
def wave(site):
    """Four seconds of quiet, and then bare feet. Its peak is 0.5."""
    own = render(site, WALK, SECONDS, Conditions(FLOORS["screed"], RATE_HZ, 70))[:, 4]
    return 0.5 * own / np.abs(own).max() + hiss(0.002)


def answer(samples, rate_hz=RATE_HZ, **options):
    return Answer(best_analysis(samples[:, None], rate_hz), "", **options).to_map()


def tried(*arguments):
    done = CliRunner().invoke(app, ["try", *map(str, arguments)], catch_exceptions=False)
    return done.exit_code, done.stdout


def thumps(times_s, sizes):
    blows = np.zeros(round(times_s[-1] + 1) * RATE_HZ)
    blows[(times_s * RATE_HZ).astype(int)] = sizes
    ring = np.exp(-25 * TIMES_S[:300]) * np.sin(2 * np.pi * 45 * TIMES_S[:300])
    return signal.fftconvolve(blows, ring)[: len(blows)] + hiss(0.01, count=len(blows))


def test_a_walk_is_good_and_each_step_is_found(wave):
    found = answer(wave)
    assert (found["verdict"], found["troubles"]) == ("good", [])
    assert found["step_times_s"] == pytest.approx([step.t + 0.04 for step in WALK], abs=0.08)


def test_the_level_falls_as_the_noise_rises(wave):
    found = [answer(wave + hiss(level, 1)) for level in (0.01, 0.02, 0.03, 0.5)]
    assert [each["verdict"] for each in found] == ["good", "good", "marginal", "nothing heard"]
    assert found[0]["above_noise_db"] - found[1]["above_noise_db"] == pytest.approx(6, abs=1)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_is_named_and_hides_no_walk(wave, mains_hz):
    hum = 0.2 * np.sin(2 * np.pi * (mains_hz + 0.03) * TIMES_S)
    told = Answer(best_analysis((wave + hum)[:, None], RATE_HZ), "")
    assert len(told.analysis.steps) == len(WALK)
    assert f"hum at {mains_hz} Hz" in " ".join(told.paragraphs())


@pytest.mark.parametrize("later_hiss", [0, 2e-5])
def test_clipping_is_named_before_or_in_the_converter(wave, later_hiss):
    assert answer(wave.clip(-0.06, 0.06) + hiss(later_hiss))["troubles"] == ["clipping"]


def test_automatic_gain_makes_it_marginal(wave):
    level = np.sqrt(signal.lfilter([0.003], [1, -0.997], wave**2) + 0.002**2)
    found = answer(0.02 * wave / level)
    assert (found["verdict"], found["troubles"]) == ("marginal", ["automatic_gain"])


def test_a_noise_gate_makes_it_marginal(wave):
    found = answer(wave * (TIMES_S > 3.9))
    assert (found["verdict"], found["troubles"]) == ("marginal", ["gate"])


def test_what_is_no_walk_is_nothing():
    rng = np.random.default_rng(2)
    rumble = signal.sosfilt(signal.butter(2, (12, 40), "band", fs=RATE_HZ, output="sos"), hiss(1))
    cases = {
        "hiss": (hiss(0.1), []),
        "a car": (rumble * np.exp(-((TIMES_S - 6) ** 2) / 4) + hiss(0.001, 1), []),
        "knocks": (thumps(rng.exponential(0.7, 40).cumsum(), rng.lognormal(0, 0.6, 40)), []),
        "three knocks": (thumps(np.array([3.0, 3.5, 4.02, 8.0]), [1, 0.8, 1.2, 0]), []),
        "a machine": (thumps(np.arange(1, 11, 0.6), 1), ["machine"]),
        "unplugged": (0 * TIMES_S, ["silence"]),
    }
    for name, (samples, troubles) in cases.items():
        found = answer(samples)
        assert (found["verdict"], found["troubles"]) == ("nothing heard", troubles), name


def test_a_guided_trial_is_good_only_by_far_bare_feet(wave):
    quiet, parts = hiss(0.002, count=60 * RATE_HZ), parts_lasting(60)
    for start_s, part, verdict in (
        (5, "near, in shoes", "marginal"),
        (36, "far, barefoot", "good"),
    ):
        samples = quiet.copy()
        samples[start_s * RATE_HZ :][: len(wave)] = wave
        found = answer(samples, parts=parts)
        assert (found["verdict"], found["parts"][part]["steps"]) == (verdict, len(WALK))


def test_the_best_channel_of_a_file_is_named_and_drawn(wave, tmp_path):
    soundfile.write(path := tmp_path / "x.wav", np.c_[hiss(0.01), wave], RATE_HZ)
    code, text = tried(path, "--output", tmp_path / "steps.svg")
    assert code == 0
    assert text.startswith("Good") and f"{len(WALK)} steps were heard on channel 1" in text
    assert "cannot show how well steps will be placed" in text
    assert "Above the noise" in (tmp_path / "steps.svg").read_text()
    assert tried(path, "--channel", 0)[0] == 1
    late = json.loads(tried(path, "--start", 3, "--json")[1])
    assert late["step_times_s"][0] == pytest.approx(WALK[0].t, abs=0.1)


def test_a_seismometer_at_100_hz(wave, tmp_path):
    counts = (1e5 * signal.resample_poly(wave, 1, 10) + 16_000).astype(np.int32)
    traces = [obspy.Trace(counts, {"sampling_rate": 100, "channel": "EHZ"})]
    traces.append(obspy.Trace(counts[:12], {"sampling_rate": 1, "channel": "LOG"}))
    obspy.Stream(traces).write(str(path := tmp_path / "shake.mseed"), "MSEED")
    code, text = tried(path)
    assert code == 0 and "takes 500 Hz or more" in text


def test_a_phone_must_lie_on_the_floor(wave, tmp_path):
    rng, shaking = np.random.default_rng(3), signal.resample_poly(wave, 1, 5)
    times_s = (np.arange(len(shaking)) + rng.uniform(0, 0.6, len(shaking))) / 200
    up, still = np.array([0.1, 0.2, 0.97]), rng.normal(0, 0.005, (len(shaking), 3))
    bounce = 2 * np.sin(2 * np.pi * times_s / 0.56)
    for vertical, expected in ((shaking, 0), (0 * shaking, 1), (shaking + bounce, 1)):
        axes = np.outer(9.81 + vertical, up) + still
        code, text = tried(phones.phyphox_zip(tmp_path, times_s, axes))
        assert code == expected
    assert "The phone itself moved" in text


def test_live_it_guides_and_keeps_only_what_is_asked(needs_pulse, wave, tmp_path):
    walking = signal.resample_poly(wave[round(3.9 * RATE_HZ) : round(10 * RATE_HZ)], 8, 1)
    np.tile(np.c_[0 * walking, walking], (20, 1)).astype(np.float32).tofile(tmp_path / "walk.raw")
    (home := tmp_path / "home").mkdir()
    with Pulse(2, 8000) as pulse:
        pulse.start()
        pulse.play(tmp_path / "walk.raw")
        flags = ["--device", "rig", "--rate", 8000, "--channel", 1, "--seconds", 8]
        done = cli("try", *flags, "--keep", "kept.wav", env=os.environ | pulse.env, cwd=home)
    assert "6 of 6: Walk" in done.stderr and "[####" in done.stderr
    assert "steps were heard" in done.stdout
    assert sum(soundfile.info(each).duration for each in home.glob("kept*.wav")) == pytest.approx(
        8, abs=0.3
    )
    assert all(each.name.startswith("kept") for each in home.iterdir())
