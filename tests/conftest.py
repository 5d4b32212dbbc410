import gc
import json
import os
import shutil
import sys
from contextlib import ExitStack
from ctypes.util import find_library
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from playwright.sync_api import expect, sync_playwright

from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.walks import Footfall, along, wander
from rigs import feeder, forking
from rigs.mqtt import Mqtt
from rigs.onsets import RATE
from rigs.page import DESKTOP, PHONE, Hand, served
from rigs.processes import Daemon
from rigs.scenes import process, render, steps_of, write_site

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
# Hypothesis also draws the constants of whichever of our modules a worker has loaded so far. That
# would make the examples differ from run to run, and no setting turns it off.
providers._get_local_constants = lambda: providers._local_constants


def pytest_configure(config):
    stack = ExitStack()
    config.add_cleanup(stack.close)
    stack.enter_context(forking.serving())


def pytest_collection_finish():
    """As the `footfall` command does, and for its reasons."""
    bytes(16 << 20)
    gc.freeze()
    gc.set_threshold(30_000)


@pytest.fixture(scope="session")
def needs():
    def check(program, packages):
        if not (isinstance(program, Path) or shutil.which(program) or find_library(program)):
            stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            stop(f"needs {program}: sudo apt install {packages}")

    return check


@pytest.fixture
def needs_pulse(needs):
    for program in ("pulseaudio", "pacat", "arecord", "portaudio"):
        needs(program, "pulseaudio pulseaudio-utils libasound2-plugins alsa-utils libportaudio2")


@pytest.fixture(scope="session")
def site_path(tmp_path_factory):
    return tmp_path_factory.mktemp("site") / "site.toml"


@pytest.fixture(scope="session", autouse=True)
def site(site_path):
    """The paper's room."""
    return write_site(site_path)


@pytest.fixture(scope="session")
def walk(site):
    return wander(site.room.polygon, 8, 1, seed=3)


@pytest.fixture(scope="session")
def samples(site, walk):
    """Eight seconds of `walk` at 20 kHz."""
    rendered = render(site, walk, 8)
    rendered.flags.writeable = False
    return rendered


@pytest.fixture(scope="session")
def steps(site, samples):
    return steps_of(process(site, samples))


@pytest.fixture(scope="session")
def wave_from(site):
    """The window of an onset, for a heel at a place."""

    def wave(x, y, heel_s=0.0007):
        conditions = Conditions(rate_hz=RATE, heel_s=heel_s, snr_db=50)
        samples = render(site, [Footfall(0.5, x, y, toe=0)], 1, conditions)
        return samples[round(0.454 * RATE) : round(0.542 * RATE)].T.astype(float)

    return wave


@pytest.fixture(scope="session")
def walk_raw(tmp_path_factory, samples):
    """`samples` as float32, without the quiet lead-in."""
    path = tmp_path_factory.mktemp("raw") / "walk.raw"
    samples[20_000:].tofile(path)
    return path


def looped(raw_path):
    command = json.dumps([sys.executable, feeder.__file__, str(raw_path)])
    return f'[input]\ndriver="pipe"\ncommand={command}\nrate_hz=20000\nchannels=9\nformat="f32le"\n'


@pytest.fixture
def live_input(walk_raw):
    """An [input] table for endless walking, in real time."""
    return looped(walk_raw)


@pytest.fixture
def pacing(tmp_path, site):
    """And one in which someone crosses the room in eight steps, rests, and comes back."""
    steps = along([(0.7, 0.7), (2.9, 4.7)], 0.5) + along([(2.9, 4.7), (0.7, 0.7)], 7.5)
    render(site, steps, 14).tofile(tmp_path / "pacing.raw")
    return looped(tmp_path / "pacing.raw")


@pytest.fixture
def mqtt(needs, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")
    needs("mosquitto", "mosquitto")
    with ExitStack() as stack:
        yield Mqtt(tmp_path, stack)


@pytest.fixture(scope="module")
def chromium(needs):
    needs("chromium", "chromium")
    with sync_playwright() as playwright:
        expect.set_options(timeout=20_000)
        flags = ["--disable-gpu", "--disable-software-rasterizer"]  # an emulated GPU is slow
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@pytest.fixture
def browser(chromium):
    yield chromium
    for context in chromium.contexts:
        context.close()


@pytest.fixture
def page(browser):
    return browser.new_page(**PHONE)


@pytest.fixture(params=[DESKTOP, PHONE], ids=["desktop", "phone"])
def hand(request, browser):
    """A mouse on a wide page, and a finger on a narrow one."""
    hand = Hand(browser.new_page(**request.param), is_finger=request.param is PHONE)
    yield hand
    assert not hand.errors


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Serves tmp_path/hall.toml from this process, and returns the page's address."""
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(served(tmp_path / "hall.toml", **options))


@pytest.fixture
def start(tmp_path):
    """Starts a daemon on tmp_path/hall.toml with the given tables."""
    with ExitStack() as stack:

        def launch(tables, **options):
            endpoint = write_site(tmp_path / "hall.toml", tables).publish.endpoint
            return stack.enter_context(Daemon(tmp_path / "hall.toml", endpoint, **options))

        yield launch
