"""A simulated walk through the real daemon and socket."""

import json
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from footfall.client import Subscriber
from footfall.messages import Step
from footfall.site_file import load_site
from footfall_drivers.errors import FootfallError
from footfall_tools.scoring import MATCH_S, comparison_row, score
from footfall_tools.setup.site_text import PAPER_ROOM_M, room_and_sensors
from footfall_tools.sim.recording import Conditions, write_recording
from footfall_tools.sim.walks import wander
from footfall_tools.view.server import serving

_LIVING_ROOM_M = (7.0, 5.0)
_ZONES = (
    ("sofa", "area", (0.3, 3.0, 2.9, 4.7)),
    ("kitchen", "area", (4.4, 0.3, 6.7, 2.6)),
    ("door", "door", (0.8, 0.0, 1.8, 0.2)),
)


def run_demo(seconds: float, view_port: int | None) -> None:
    size_m, walkers = (PAPER_ROOM_M, 1) if view_port is None else (_LIVING_ROOM_M, 2)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="footfall-")))
        site_path = folder / "demo.toml"
        site_path.write_text(_site_text(size_m, with_zones=view_port is not None))
        site = load_site(site_path)
        who = "one person" if walkers == 1 else "two people"
        print(f"Simulating {who} for {seconds:g} s in {size_m[0]} × {size_m[1]} m, 9 sensors.")
        walk = wander(site.room.polygon, seconds, walkers, seed=4)
        write_recording(folder / "walk.wav", site, walk, seconds, Conditions())
        truth = np.reshape([(step.t, step.x, step.y) for step in walk], (-1, 3))

        subscriber = stack.enter_context(Subscriber(site.publish.endpoint, ["step"]))
        if view_port is not None:
            viewed = Subscriber(site.publish.endpoint)
            url = stack.enter_context(serving(site_path, viewed, "127.0.0.1", view_port, None))
            print(f"Watch at {url}")
        print(f"The daemon publishes on {site.publish.endpoint}")
        daemon, steps = stack.enter_context(_daemon(site_path)), []
        while (message := subscriber.receive(0.3)) or daemon.poll() is None:
            if isinstance(message, Step):
                steps.append(message)
                for true in truth[np.abs(truth[:, 0] - message.t) < MATCH_S][:1]:
                    print(comparison_row(true, message))
        if daemon.returncode or not steps:
            raise FootfallError(f"The demo failed:\n{site_path.with_suffix('.log').read_text()}")
        print(score(truth, steps).summary(), "This is a simulation.")


def _site_text(size_m: tuple[float, float], *, with_zones: bool) -> str:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    text = room_and_sensors(size_m, 9)
    text += '[input]\ndriver = "replay"\npath = "walk.wav"\n'
    text += f'[publish]\nendpoint = "tcp://127.0.0.1:{port}"\n'
    for name, kind, (left, bottom, right, top) in _ZONES if with_zones else ():
        outline = json.dumps([[left, bottom], [right, bottom], [right, top], [left, top]])
        text += f'[[zones]]\nname = "{name}"\nkind = "{kind}"\noutline_m = {outline}\n'
    return text


@contextmanager
def _daemon(site_path: Path) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-P", "-m", "footfall_tools", "run", "--config", str(site_path)]
    with (
        site_path.with_suffix(".log").open("wb") as log,
        subprocess.Popen(command, stderr=log) as daemon,
    ):
        try:
            yield daemon
        finally:
            daemon.terminate()
