import tempfile
from pathlib import Path

import pytest

from footfall.site.loading import load_site
from footfall_tools.sim.walks import along
from rigs import feeder
from rigs.scenes import render

from . import broker_client, host, install
from .hall import RIG, SITE, Hall
from .machine import booted


@pytest.fixture(scope="session")
def machine():
    """With footfall installed as the page says."""
    if reason := host.lack(install.apt_packages()):
        pytest.skip(reason)
    with tempfile.TemporaryDirectory() as scratch:  # pytest would keep its own, wheels and all
        wheels = Path(scratch, "wheels")
        install.fetch_wheels(wheels)
        with booted(Path(scratch), wheels) as machine:
            install.install(machine)
            yield machine


@pytest.fixture(scope="session")
def first_site(machine, tmp_path_factory):
    """The text that `footfall init` wrote. Samples of that room stand in for a sound card."""
    path = tmp_path_factory.mktemp("hall") / "hall.toml"
    path.write_text(machine.run(f"cat {SITE}"))
    there_and_back = along([(0.7, 0.7), (2.9, 4.7)], 1.5) + along([(2.9, 4.7), (0.7, 0.7)], 11.5)
    for name, steps in (("pacing", there_and_back), ("quiet", [])):
        machine.write(f"{RIG}/{name}.raw", render(load_site(path), steps, 20).tobytes())
    for script in (Path(feeder.__file__), Path(broker_client.__file__)):
        machine.write(f"{RIG}/{script.name}", script.read_text())
    return path.read_text()


@pytest.fixture
def hall(machine, first_site):
    """Installed and edited, with no unit started."""
    hall = Hall(machine, first_site)
    hall.configure()
    yield hall
    print(hall.journal("footfall*"))  # pytest shows it after a failure
    hall.wipe()


@pytest.fixture
def broker(machine):
    machine.run("systemd-run --collect --unit=broker --service-type=notify /usr/sbin/mosquitto")
    yield
    machine.run("systemctl stop broker")
