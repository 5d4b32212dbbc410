"""One contract for all drivers, then what is special to each."""

import os
import struct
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
from footfall_drivers.iio.scan import Element, ScanLayout
from footfall_drivers.pipe.driver import PipeDriver
from footfall_drivers.recordings.replay import ReplayDriver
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


def iio_tree(folder, scans, buffer="buffer0"):
    """An AD7768 as the kernel documents it, with a FIFO for its character device."""
    device = folder / "iio:device2"
    elements = "buffer0" if buffer == "buffer0" else "scan_elements"
    files = {"name": "ad7768-4", "sampling_frequency": 1, "current_timestamp_clock": "realtime"}
    files |= {f"{buffer}/{name}": 0 for name in ("enable", "length", "watermark")}
    kinds = {f"voltage{n}": (2 * n, "be:s24/32>>8") for n in range(3)}
    for name, (index, kind) in (
        kinds | {"temp": (1, "le:u12/16>>0"), "timestamp": (9, "le:s64/64>>0")}
    ).items():
        for part, value in (("en", int(name == "temp")), ("index", index), ("type", kind)):
            files[f"{elements}/in_{name}_{part}"] = value
    for name, value in files.items():
        (device / name).parent.mkdir(parents=True, exist_ok=True)
        (device / name).write_text(f"{value}\n")
    (folder / "dev").mkdir()
    packed = [
        struct.pack(">3i4x", *COUNTS[n] << 8 | 0xA5) + struct.pack("<q", n * 10**9 // RATE)
        for n in scans
    ]
    feed_fifo(folder / "dev/iio:device2", b"".join(packed))
    return IioDriver("AD7768", CHANNELS, RATE, folder, folder / "dev")


@pytest.fixture(params=["audio", "arecord", "replay", "fifo", "iio", "old iio", *ENCODED])
def driver(request, tmp_path, monkeypatch):
    kind, raw = request.param, tmp_path / "samples.raw"
    raw.write_bytes(ENCODED.get(kind, ENCODED["f32le"]))
    with ExitStack() as stack:
        if kind in ("audio", "arecord"):
            request.getfixturevalue("needs_pulse")
            pulse = stack.enter_context(Pulse(CHANNELS + 1, RATE))
            np.c_[SAMPLES, SAMPLES[:, 0]].tofile(raw)
            for name, value in pulse.env.items():
                monkeypatch.setenv(name, value)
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
        elif "iio" in kind:
            yield iio_tree(tmp_path, range(RATE), "buffer" if "old" in kind else "buffer0")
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


def test_iio_sets_up_the_buffer_finds_dropped_scans_and_tidies_up(tmp_path):
    def setting(name):
        return (tmp_path / "iio:device2" / name).read_text().strip()

    with closing(iio_tree(tmp_path, [*range(500), *range(600, 1100)])) as driver:
        driver.open()
        assert (setting("buffer0/enable"), setting("buffer0/in_temp_en")) == ("1", "0")
        assert setting("current_timestamp_clock") == "monotonic"
        after_loss = [chunk.samples[0].tolist() for chunk in take(driver, 1000) if chunk.after_loss]
        assert after_loss == [COUNTS[600].tolist()]
    assert setting("buffer0/enable") == "0"


def test_iio_elements_are_aligned_shifted_and_sign_extended():
    layout = ScanLayout(
        [Element.parse(kind) for kind in ("le:s12/16>>2", "be:u18/32>>0", "le:s8/8")]
    )
    scan = struct.pack("<H2x", (-5 & 0xFFF) << 2 | 0xC003) + struct.pack(">Ib3x", 0xFF03FFFF, -7)
    assert [layout.column(scan * 2, index).tolist() for index in range(3)] == [
        [-5] * 2,
        [2**18 - 1] * 2,
        [-7] * 2,
    ]


def test_an_absent_iio_device_lists_those_present(tmp_path):
    iio_tree(tmp_path, [])
    with pytest.raises(InputLostError, match="ad7768-4"):
        IioDriver("ad7606", 3, RATE, tmp_path, tmp_path / "dev").open()


@pytest.mark.parametrize(
    ("command", "said"),
    [(["no-such-reader"], "cannot be started"), (["ls", "$HOME; true"], r"\$HOME; true")],
)
def test_a_command_runs_without_a_shell_and_its_complaint_is_passed_on(command, said):
    with closing(PipeDriver(command, RATE, 3, "s16le")) as driver:
        driver.open()
        with pytest.raises(InputLostError, match=said):
            take(driver, 1)
