"""Sites and simulated samples."""

import time
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from footfall.api.runs import impacts_in, replayed
from footfall.arrays import Floats
from footfall.detect.impact import Impact
from footfall.messages import Message, Step, Zone
from footfall.scoring.score import Score, score
from footfall.site.loading import load_site
from footfall.site.settings import Site
from footfall.stored.belief import SavedPerson
from footfall.stored.people import SavedState
from footfall_drivers.block import Block
from footfall_tools.setup.site_text import PAPER_ROOM_M, room_and_sensors
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.walks import Footfall
from rigs.processes import free_port

RINGING = Conditions(RingingFloor(decay_per_s=12), 2000, 45)
NO_INPUT = '[input]\ndriver="pipe"\ncommand=["false"]\nrate_hz=8000\nchannels=9\nformat="f32le"\n'


def write_site(
    path: Path,
    tables: str = "",
    size_m: tuple[float, float] = PAPER_ROOM_M,
    sensors: int = 9,
) -> Site:
    """With a free port, unless the tables name an endpoint."""
    if "[publish]" not in tables:
        tables += f'\n[publish]\nendpoint = "tcp://127.0.0.1:{free_port()}"\n'
    path.write_text(room_and_sensors(size_m, sensors) + tables)
    return load_site(path)


def with_locate(site: Site, **settings: object) -> Site:
    """With `learn=False`, no time goes on fitting plates and maps."""
    return site.model_copy(update={"locate": site.locate.model_copy(update=settings)})


def with_method(site: Site, method: str) -> Site:
    return with_locate(site, method=method)


def render(
    site: Site, steps: Sequence[Footfall], seconds: float, conditions: Conditions | None = None
) -> Floats:
    blocks = simulate(site, steps, seconds, conditions or Conditions())
    return np.concatenate([block.samples for block in blocks])


def heard(site: Site, walk: Sequence[Footfall], conditions: Conditions = RINGING) -> list[Impact]:
    blocks = simulate(site, walk, walk[-1].t + 0.5, conditions)
    return list(impacts_in(blocks, site.channels, with_features=True))


def process(
    site: Site, samples: Floats, rate_hz: float = 20_000, frames: int = 20_000
) -> list[Message]:
    starts = range(0, len(samples), frames)
    return list(replayed(site, (Block(samples[i : i + frames], i, rate_hz) for i in starts)))


def steps_of(messages: Iterable[Message]) -> list[Step]:
    return [message for message in messages if isinstance(message, Step)]


def compare(walk: Sequence[Footfall], messages: Iterable[Message]) -> Score:
    return score(np.reshape([(s.t, s.x, s.y) for s in walk], (-1, 3)), steps_of(messages))


def counts(messages: Iterable[Message], name: str = "room") -> list[int]:
    """A zone's counts, without the repeats."""
    told = (m.count for m in messages if isinstance(m, Zone) and m.name == name)
    return [count for count, _ in groupby(told)]


def seat_two(folder: Path) -> None:
    """Saves two people, at (1, 1) and (3, 4), for a daemon to start with."""
    people = [
        SavedPerson(id=number, position_m=place_m, walked_unix_s=time.time(), zones=[])
        for number, place_m in enumerate([(1.0, 1.0), (3.0, 4.0)], 1)
    ]
    (folder / "people.json").write_text(SavedState(next_id=3, people=people).model_dump_json())
