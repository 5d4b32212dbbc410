"""A simulated walk through the real daemon and socket."""

import os
import socket
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import shapely

from footfall.messages import Step, Zone
from footfall.scoring.matching import MATCH_S
from footfall.scoring.score import score
from footfall.scoring.steps import TrueStep
from footfall.site.loading import load_site
from footfall.site.settings import Site
from footfall.sockets.client import Subscriber
from footfall_drivers.child import Child
from footfall_drivers.errors import FootfallError
from footfall_tools.score_text import comparison_row
from footfall_tools.setup.site_text import PAPER_ROOM_M, room_and_sensors, zone_table
from footfall_tools.setup.supervisor import footfall_command
from footfall_tools.sim.flat import evening, flat_site
from footfall_tools.sim.habits import ROOM_WAYS_M, rounds
from footfall_tools.sim.recording import Conditions, write_recording
from footfall_tools.sim.walks import GAITS, Footfall, wander
from footfall_tools.view import require_view

_LIVING_ROOM_M = (7.0, 5.0)
_ZONES = (
    ("sofa", "area", (0.3, 3.0, 2.9, 4.7)),
    ("kitchen", "area", (4.4, 0.3, 6.7, 2.6)),
    ("door", "door", (0.8, 0.0, 1.8, 0.2)),
)
_FEET = {"bare": "barefoot", "shoes": "in shoes"}
_REST_S = 3.5  # long enough to be seen to stop


def run_demo(seconds: float | None, view_port: int | None, *, home: bool, feet: str) -> None:
    if view_port is not None:
        require_view()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="footfall-")))
        site_path = folder / "demo.toml"
        os.environ["STATE_DIRECTORY"] = str(folder)  # so that nothing is kept outside it
        if home:
            site, walk, others_t = _stage_home(site_path, seconds, feet)
        else:
            site, walk = _stage_room(site_path, seconds, feet, is_viewed=view_port is not None)
            others_t = []
        truth = np.reshape([(step.t, step.x, step.y) for step in walk], (-1, 3))

        subscriber = stack.enter_context(Subscriber(site.publish.endpoint, ["step", "zone"]))
        if view_port is not None:
            stack.enter_context(_page(site_path, site, view_port))
        print(f"The daemon publishes on {site.publish.endpoint}")
        daemon, steps = stack.enter_context(_daemon(site_path)), []
        counts: dict[str, int] = {}
        while (message := subscriber.receive(0.3)) or daemon.read(0)[0] is not None:
            if isinstance(message, Step):
                steps.append(message)
                for true in truth[np.abs(truth[:, 0] - message.t) < MATCH_S][: not home]:
                    print(comparison_row(TrueStep(*true), message))
            elif home and isinstance(message, Zone) and message.kind == "area":
                if counts.get(message.name, 0) != message.count:
                    print(f"{message.t:5.1f} s  {message.count} in the {message.name}")
                counts[message.name] = message.count
        code, words = daemon.last_words()
        if code or not steps:
            raise FootfallError(f"The demo failed: {words}")
        print(score(truth, steps).summary(), "This is a simulation, with no calibration.")
        if at_door := sum(any(abs(s.t - t) < MATCH_S for t in others_t) for s in steps):
            print(f"{at_door} of the extra are the front door's slams, and steps just outside it.")


def _stage_room(
    path: Path, seconds: float | None, feet: str, *, is_viewed: bool
) -> tuple[Site, list[Footfall]]:
    size_m, walkers, usual_s = (_LIVING_ROOM_M, 2, 60) if is_viewed else (PAPER_ROOM_M, 1, 20)
    zones = [zone_table(name, kind, shapely.box(*bounds)) for name, kind, bounds in _ZONES]
    site, seconds = (
        _write_site(path, room_and_sensors(size_m, 9) + "".join(zones) * is_viewed),
        seconds or usual_s,
    )
    who = "one person" if walkers == 1 else "two people"
    room = f"{size_m[0]} × {size_m[1]} m"
    print(f"Simulating {who} {_FEET[feet]} for {seconds:g} s in {room}, 9 sensors.")
    if is_viewed:
        walk = wander(site.room.polygon, seconds, walkers, 4, GAITS[feet])
    else:
        walk = rounds(ROOM_WAYS_M, seconds, GAITS[feet], seed=4)
    write_recording(path.with_name("walk.wav"), site, walk, seconds, Conditions())
    return site, walk


def _stage_home(
    path: Path, seconds: float | None, feet: str
) -> tuple[Site, list[Footfall], list[float]]:
    """With the times of the sounds that are no steps in the flat."""
    site = _write_site(path, flat_site())
    life = evening(site.room.polygon, _REST_S, feet=(feet, feet))
    seconds = seconds or round(life.t)
    print(f"Simulating two people {_FEET[feet]} for {seconds:g} s in three rooms, 12 sensors.")
    write_recording(path.with_name("walk.wav"), site, life.sounds, seconds, Conditions())
    inside = [step for step in life.steps_inside if step.t < seconds]
    return site, inside, [sound.t for sound in life.sounds if sound not in inside]


def _write_site(path: Path, text: str) -> Site:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    text += '[input]\ndriver = "replay"\npath = "walk.wav"\n'
    path.write_text(f'{text}[publish]\nendpoint = "tcp://127.0.0.1:{port}"\n')
    return load_site(path)


@contextmanager
def _page(site_path: Path, site: Site, port: int) -> Iterator[None]:
    from footfall_tools.view.access import Access
    from footfall_tools.view.hub import Hub
    from footfall_tools.view.server import serving

    hub = Hub(site_path, Subscriber(site.publish.endpoint), site, may_edit=False)
    hub.tell_of("run", "starting", "")
    with serving(hub, "127.0.0.1", port, Access()) as port:
        print(f"Watch at http://127.0.0.1:{port}/")
        yield


@contextmanager
def _daemon(site_path: Path) -> Iterator[Child]:
    """It dies with this process, however that ends."""
    daemon = Child(footfall_command("run", site_path))
    try:
        yield daemon
    finally:
        daemon.kill()
