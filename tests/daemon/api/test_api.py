import json
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile
from typer.testing import CliRunner

import footfall
from footfall_tools.cli.app import app
from rigs import ROOT

RATE = 4000
pytestmark = pytest.mark.filterwarnings("error::footfall.FootfallWarning")


def command(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def printed(*words):
    messages = [json.loads(line) for line in command(*words, "--json").splitlines()]
    assert sum(message["type"] == "step" for message in messages) > 15
    return messages


def maps(messages):
    return [message.to_map() for message in messages]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulation")
    command("simulate", "-o", folder, "--seconds", 20, "--rate", RATE, "--speed-ratio", 1.6)
    return folder


@pytest.fixture
def folder(simulated, tmp_path, monkeypatch):
    shutil.copytree(simulated, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def room(simulated):
    return footfall.load_site(simulated / "site.toml")


@pytest.fixture(scope="module")
def array(simulated):
    samples = footfall.open_recording(simulated / "recording.wav").samples()
    samples.flags.writeable = False
    return samples


@pytest.fixture(scope="module")
def said(simulated):
    return printed("replay", simulated / "recording.wav", "-c", simulated / "site.toml")


@pytest.fixture(scope="module")
def arrivals_s(said):
    rows = np.array([message["arrivals"] for message in said if message["type"] == "step"], float)
    rows[2, 4] = np.nan
    return rows


def test_recordings_arrays_and_frames_give_the_commands_messages(folder, room, array, said):
    assert maps(footfall.replay(room, footfall.open_recording("recording.wav"))) == said
    assert maps(footfall.replay(room, array, np.array([RATE]))) == said
    in_code = footfall.make_site(room.sensors_m, size_m=np.array([3.6, 5.4]))
    assert maps(footfall.replay(in_code, pd.DataFrame(array), RATE)) == said


def test_integer_counts_give_the_steps_of_their_wav(folder, room, array):
    counts = (array[: 6 * RATE] / np.abs(array).max() * 32_000).astype(np.int16)
    soundfile.write("counts.wav", counts, RATE)
    wanted = footfall.replay(room, footfall.open_recording("counts.wav")).table()
    assert len(wanted["t"]) > 4
    offset = (counts.astype(int) + 32_768).astype(">u2")
    for form in (counts, offset, pd.DataFrame(counts).astype("Int32")):
        table = footfall.replay(room, form, RATE).table()
        for name in "txy":
            assert table[name] == pytest.approx(wanted[name], abs=1e-3)


def test_a_stream_gives_the_same_from_a_reused_buffer(room, array, said):
    stream, buffer, messages = footfall.Stream(room, RATE), np.empty((777, 9), array.dtype), []
    for start in range(0, len(array), len(buffer)):
        part = array[start : start + len(buffer)]
        buffer[: len(part)] = part
        with pytest.raises(footfall.DataError, match="NaN"):
            stream.push(part * np.nan)
        messages += stream.push(buffer[: len(part)])
    assert maps([*messages, *stream.finish()]) == said
    with pytest.raises(footfall.FootfallError, match="finished"):
        stream.push(buffer)


def test_a_stream_keeps_time_over_lost_frames(room, array, said):
    stream = footfall.Stream(room, RATE)
    stream.push(array[:RATE])
    stream.skip(2 * RATE)
    stream.push(array[:0])
    found = stream.push(array[3 * RATE : 8 * RATE])
    assert found.statuses[-1].gaps == 1
    assert min(abs(m["t"] - found.steps[-1].t) for m in said if m["type"] == "step") < 0.002


def test_arrivals_give_the_commands_messages_and_calibration(folder, room, arrivals_s):
    pd.DataFrame(arrivals_s).add_prefix("ch").to_csv("arrivals.csv", index=False)
    wanted = printed("locate", "arrivals.csv", "-c", "site.toml")
    for form in (arrivals_s, "arrivals.csv"):
        assert maps(footfall.locate_arrivals(room, form)) == wanted
    flags = ("--method", "hyperbolic", "--speed", 700)
    other = footfall.load_site("site.toml", method="hyperbolic", speed_m_s=700)
    wanted = printed("locate", "arrivals.csv", "-c", "site.toml", *flags)
    assert maps(footfall.locate_arrivals(other, arrivals_s)) == wanted

    command("calibrate", "arrivals.csv", "-c", "site.toml", "--truth", "truth.csv", "-o", "a.json")
    footfall.calibrate_arrivals(room, arrivals_s, truth="truth.csv").save("b.json")
    assert Path("a.json").read_text() == Path("b.json").read_text()


def test_arrival_columns_are_channels_whatever_the_sensors_order(room, arrivals_s):
    channels = [8, 0, 6, 2]
    corners = footfall.make_site(room.sensors_m[channels], size_m=(3.6, 5.4), channels=channels)
    first = footfall.locate_arrivals(corners, arrivals_s[0]).steps[0]
    assert first.arrivals == arrivals_s[0, channels].tolist()


def test_a_learnt_floor_is_the_commands_and_is_used(folder, room, array, said):
    text = command("calibrate", "recording.wav", "-c", "site.toml", "--truth", "truth.csv")
    truth = pd.read_csv("truth.csv")[["y", "x", "t"]]
    truth.loc[len(truth)] = [1, 1, 500]
    with pytest.warns(footfall.FootfallWarning, match="1 of the .* rows of truth have no impact"):
        floor = footfall.calibrate(room, array, RATE, truth=truth)
    floor.save("mine.json")
    assert Path("mine.json").read_text() == Path("site.calibration.json").read_text()
    assert text.startswith(floor.describe() + "\nWrote")
    assert floor.error_after_m < floor.error_before_m

    wanted = printed("replay", "recording.wav", "-c", "site.toml")
    assert wanted != said
    assert maps(footfall.replay(footfall.load_site("site.toml"), array, RATE)) == wanted
    assert maps(footfall.replay(room, array, RATE, calibration=floor)) == wanted
    stream = footfall.Stream(room, RATE, calibration="mine.json")
    assert maps([*stream.push(array), *stream.finish()]) == wanted

    moved = footfall.make_site(room.sensors_m * 0.8, size_m=(3.6, 5.4))
    with pytest.raises(footfall.ConfigError, match="has moved"):
        footfall.replay(moved, array, RATE, calibration=floor)


def holed(x):
    x = x.copy()
    x[RATE // 2, 4] = np.nan
    return x


@pytest.mark.parametrize("is_streamed", [False, True])
@pytest.mark.parametrize(
    ("spoil", "rate_hz", "cause"),
    [
        (lambda x: x.T, RATE, r"pass samples\.T"),
        (lambda x: x[:64].T, RATE, r"pass samples\.T"),
        (lambda x: x[:, :8], RATE, "sensor on channel 8|stream has 9 channels"),
        (lambda x: x[:, 0], RATE, "a column per channel"),
        (holed, RATE, "NaN .* channel 4 at 0.5000 s"),
        (lambda x: np.ma.array(x, mask=np.isnan(holed(x))), RATE, "NaN .* channel 4"),
        (lambda x: pd.DataFrame(holed(x)).astype("Float64"), RATE, "NaN .* channel 4"),
        (lambda x: x.astype(complex), RATE, "dtype complex128"),
        (lambda x: x > 0, RATE, "dtype bool"),
        (lambda x: pd.DataFrame(x).assign(note="a"), RATE, "Column 'note'"),
        (lambda x: pd.DataFrame(x[:, :8]).reset_index(), RATE, "Column 0 .* clock"),
        (lambda x: [[1, 2], [3]], RATE, "one length"),
        *[(lambda x: x, rate, "rate_hz is") for rate in (None, 4, 1 / RATE, np.nan, "4000", 1e9)],
    ],
)
def test_bad_samples_are_named(room, array, spoil, rate_hz, cause, is_streamed):
    samples = spoil(array[:RATE])
    with pytest.raises(footfall.DataError, match=cause):
        if is_streamed:
            footfall.Stream(room, rate_hz).push(samples)
        else:
            footfall.replay(room, samples, rate_hz)


def test_other_slips_are_named(folder, room, array, arrivals_s):
    recording, places_m = footfall.open_recording("recording.wav"), room.sensors_m
    np.save("bare.npy", array[:RATE])
    for slip, cause in [
        (lambda: footfall.replay(room, array[:0], RATE), "empty"),
        (lambda: footfall.replay(room, "recording.wav"), "open_recording"),
        (lambda: footfall.replay("site.toml", recording), "load_site"),
        (lambda: footfall.replay(room, recording, 8000), "is at 4000 Hz"),
        (lambda: footfall.replay(room, recording, calibration=True), "is a bool"),
        (lambda: footfall.locate_arrivals(room, arrivals_s.T), r"arrivals_s\.T"),
        (lambda: footfall.locate_arrivals(room, arrivals_s[:, 1:]), "channels 0 to 8"),
        (lambda: footfall.calibrate(room, recording, truth=[[1, 150, 200]]), "centimetres"),
        (lambda: footfall.calibrate(room, recording, truth=[[1, 2]]), "t, x and y"),
        (lambda: footfall.make_site(places_m.T, size_m=(4, 6)), "transpose"),
        (lambda: footfall.make_site(places_m), "size_m or outline_m"),
        (lambda: footfall.make_site(places_m, size_m=(4, 6), channels=[0]), "1 entries for 9"),
        (lambda: footfall.load_site("site.toml", method="best"), "fused, sign"),
        (lambda: footfall.open_recording("bare.npy"), "rate_hz"),
        (lambda: footfall.open_recording("bare.npy", time_unit="h"), "time_unit cannot"),
        (lambda: footfall.Results().table("steps"), "step, event"),
    ]:
        with pytest.raises(footfall.FootfallError, match=cause):
            slip()
    assert footfall.open_recording("bare.npy", rate_hz=5000).rate_hz == 5000


def test_warnings_point_at_the_callers_line(room, array, arrivals_s):
    unplugged = array[: 4 * RATE] * (np.arange(9) != 3)
    for doubtful, cause in [
        (lambda: footfall.make_site([(0, 1), (1, 1), (2, 1)], size_m=(3, 3)), "collinear"),
        (lambda: footfall.replay(room, array[:1000], 1000), "coarser"),
        (lambda: footfall.replay(room, array[:1000], 1e6), "decimated"),
        (lambda: footfall.replay(room, unplugged, RATE), "channel 3 is stuck"),
        (lambda: footfall.locate_arrivals(room, arrivals_s[:3] * 1000), "Give seconds"),
    ]:
        with pytest.warns(footfall.FootfallWarning, match=cause) as caught:
            doubtful()
        assert caught[0].filename == __file__


def test_results_go_into_pandas_even_when_empty(room, arrivals_s):
    found = footfall.locate_arrivals(room, arrivals_s)
    steps = pd.DataFrame(found.table("step"))
    assert steps.x.tolist() == [step.x for step in found.steps] != []
    assert list(pd.DataFrame(footfall.Results().table("step"))) == list(steps)
    assert "seq" not in steps


def test_importing_is_light_and_needs_no_pandas():
    code = """
import sys, footfall
assert not {"numpy", "scipy", "pydantic"} & set(sys.modules)
assert "importlib.metadata" not in sys.modules
from importlib.metadata import version
assert footfall.__version__ == version("footfall")
assert set(footfall.__all__) <= set(dir(footfall)) and not hasattr(footfall, "reply")
from footfall import *
assert "pandas" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_example_lessens_the_error(folder, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["learn_a_floor.py", str(folder)])
    runpy.run_path(str(ROOT / "examples/learn_a_floor.py"))
    before_m, after_m = map(float, re.findall(r"steps, mean error (\S+)", capsys.readouterr().out))
    assert after_m < 0.8 * before_m


def test_the_manual_runs(folder):
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(block, names)
    assert len(names["located"].steps) == len(names["better"].steps) > 15
    ours, theirs = names["scores"]
    assert ours.matched == theirs.matched > 15
    assert ours.mean_error_m < theirs.mean_error_m < 1.5
    assert Path("energy.png").stat().st_size > 10_000
