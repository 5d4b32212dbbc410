import ctypes.util
import json
import os
import shutil
import sys
from contextlib import ExitStack

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
from hypothesis import HealthCheck, settings

from footfall_tools.sim.walks import wander
from rigs import feeder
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


@pytest.fixture
def needs():
    def check(program, packages):
        if not (shutil.which(program) or ctypes.util.find_library(program)):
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
def walk_raw(tmp_path_factory, samples):
    """`samples` as float32, without the quiet lead-in."""
    path = tmp_path_factory.mktemp("raw") / "walk.raw"
    samples[20_000:].tofile(path)
    return path


@pytest.fixture
def live_input(walk_raw):
    """An [input] table for endless walking, in real time."""
    command = json.dumps([sys.executable, feeder.__file__, str(walk_raw)])
    return f'[input]\ndriver="pipe"\ncommand={command}\nrate_hz=20000\nchannels=9\nformat="f32le"\n'


@pytest.fixture
def start(tmp_path):
    """Starts a daemon on tmp_path/hall.toml with the given tables."""
    with ExitStack() as stack:

        def launch(tables, **options):
            endpoint = write_site(tmp_path / "hall.toml", tables).publish.endpoint
            return stack.enter_context(Daemon(tmp_path / "hall.toml", endpoint, **options))

        yield launch
