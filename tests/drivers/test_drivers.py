"""One contract for all drivers, then what is special to each."""

import os
import sys
import threading
import time
from contextlib import ExitStack, closing

import numpy as np
import psutil
import pytest
import soundfile

from footfall_drivers.audio.driver import AudioDriver
from footfall_drivers.errors import InputLostError
from footfall_drivers.iio.driver import IioDriver
from footfall_drivers.pipe.driver import PipeDriver
from footfall_drivers.recordings.replay import ReplayDriver
from rigs import iio
from rigs.pulse import Pulse

RATE, CHANNELS = 8000, 3
COUNTS = np.random.default_rng(0).integers(-30_000, 30_000, (6 * RATE, CHANNELS))
SAMPLES = (COUNTS / 2**15).astype("<f4")
ENCODED = {
    "s16le": COUNTS.astype("<i2").tobytes(),
    "s24le": (COUNTS << 16).astype("<i4").view("u1").reshape(-1, 4)[:, 1:].tobytes(),
    "s32le": (COUNTS << 16).astype("<i4").tobytes(),
    "f32le": SAMPLES.tobytes(),
}
DRIBBLE = """
import os, sys, time
data = open(sys.argv[1], "rb").read()
for start in range(0, len(data), 1001):
    os.write(1, data[start : start + 1001])
    time.sleep(0.001)
"""


def feed_fifo(path, data):
    def write():
        with open(path, "wb", buffering=0) as fifo:  # noqa: PTH123
            fifo.write(data)

    os.mkfifo(path)
    threading.Thread(target=write, daemon=True).start()


@pytest.fixture(params=["audio", "arecord", "replay", "fifo", "iio", *ENCODED])
def driver(request, tmp_path, monkeypatch):
    kind, raw = request.param, tmp_path / "samples.raw"
    raw.write_bytes(ENCODED.get(kind, ENCODED["f32le"]))
    with ExitStack() as stack:
        if kind in ("audio", "arecord"):
            request.getfixturevalue("needs_pulse")
            pulse = stack.enter_context(Pulse(CHANNELS + 1, RATE))
            np.c_[SAMPLES, SAMPLES[:, 0]].tofile(raw)
            pulse.export(monkeypatch)
            pulse.start()
            pulse.play(raw)
            arecord = f"arecord -q -D rig -t raw -f S32_LE -c 4 -r {RATE}".split()
            yield (
                AudioDriver("RI", 4, RATE)
                if kind == "audio"
                else PipeDriver(arecord, RATE, 4, "s32le")
            )
        elif kind == "replay":
            soundfile.write(tmp_path / "x.wav", SAMPLES, RATE, "FLOAT")
            yield ReplayDriver(tmp_path / "x.wav", CHANNELS)
        elif kind == "fifo":
            feed_fifo(tmp_path / "fifo", ENCODED["s16le"][: 6 * RATE])
            yield PipeDriver(tmp_path / "fifo", RATE, CHANNELS, "s16le")
        elif kind == "iio":
            device = stack.enter_context(closing(iio.ads131e08(tmp_path, monkeypatch)))
            device.feed(COUNTS[:RATE])
            yield device.driver(CHANNELS, RATE)
        else:
            yield PipeDriver([sys.executable, "-c", DRIBBLE, str(raw)], RATE, CHANNELS, kind)


def take(driver, frames):
    chunks, deadline_s = [], time.monotonic() + 20
    while sum(len(chunk.samples) for chunk in chunks) < frames:
        assert time.monotonic() < deadline_s
        if (chunk := driver.read(0.1)) is not None and chunk.samples.any():
            chunks.append(chunk)
    return chunks


def test_contract_exact_frames_in_order_the_true_rate_and_nothing_left_behind(driver):
    before = set(psutil.Process().children(recursive=True))
    with closing(driver):
        driver.open()
        got = np.concatenate([chunk.samples for chunk in take(driver, RATE)])[:, :CHANNELS]
        assert driver.rate_hz == RATE
    driver.close()
    got = got[got.any(1).argmax() :] * (1 if isinstance(driver, IioDriver) else 2**15)
    start = np.flatnonzero((got[0] == COUNTS).all(1))[0]
    np.testing.assert_array_equal(got, COUNTS[start : start + len(got)])
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize(
    ("command", "said"),
    [(["no-such-reader"], "cannot be started"), (["ls", "$HOME; true"], r"\$HOME; true")],
)
def test_a_command_runs_without_a_shell_and_its_complaint_is_passed_on(command, said):
    with closing(PipeDriver(command, RATE, 3, "s16le")) as driver:
        driver.open()
        with pytest.raises(InputLostError, match=said):
            take(driver, 1)
