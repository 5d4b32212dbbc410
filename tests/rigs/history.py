"""Histories with known contents."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from footfall.history import database
from footfall.history.ledger import WALK_FIELDS, Row
from footfall.messages import Walk

DAY_S = 86_400
WALK = Walk(
    t=0,
    track=1,
    duration=5,
    steps=10,
    distance=4.5,
    speed=0.9,
    cadence=1.8,
    step_length=0.5,
    variability=0.03,
    short=False,
    overlaps=False,
    scale="assumed",
)


def walk(unix_s: float, speed_m_s: float, **changes: object) -> Row:
    values = vars(WALK) | {"speed": speed_m_s} | changes
    return Row("walks", (unix_s, *(values[name] for name in WALK_FIELDS)))


def observed(start_s: float, stop_s: float) -> Row:
    return Row("status", (start_s, stop_s, "running", "", True))


def stay(zone: str, start_s: float, stop_s: float, count: int = 1) -> Row:
    return Row("occupancy", (start_s, stop_s, zone, count))


def write_history(path: Path, rows: Iterable[Row]) -> Path:
    with database.opened(path, create=True) as history:
        database.write(history, rows)
    return path


def busy_home(start_s: float, days: int) -> Iterator[Row]:
    """300 walks a day, and 150 changes in each of five zones."""
    rng, stop_s = np.random.default_rng(0), start_s + days * DAY_S
    yield observed(start_s, stop_s)
    for unix_s in np.sort(rng.uniform(start_s, stop_s, 300 * days)).tolist():
        yield walk(unix_s, rng.normal(0.9, 0.1), short=rng.random() < 0.3)
    for zone in ("room", "kitchen", "hall", "bedroom", "bathroom"):
        edges_s = np.sort(rng.uniform(start_s, stop_s, 150 * days + 1)).tolist()
        for index in range(150 * days):
            yield stay(zone, edges_s[index], edges_s[index + 1], index % 2)
