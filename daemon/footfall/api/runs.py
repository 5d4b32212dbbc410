"""Whole runs of the core. The command line and the API share them, and so their answers."""

from collections.abc import Iterable, Iterator

import numpy as np

from footfall.arrays import Floats, Indices
from footfall.detect.detector import Detector, Second
from footfall.detect.impact import Impact
from footfall.detect.waiting import Verdict
from footfall.locate.floor import FloorModel
from footfall.messages import Message
from footfall.pipeline import Pipeline, select_channels
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall.track.makers.screen import Screen
from footfall_drivers.block import Block


def replayed(
    site: Site, blocks: Iterator[Block], floor: FloorModel | None = None
) -> Iterator[Message]:
    pipeline = Pipeline(site, floor)
    for block in blocks:
        yield from pipeline.process(block)
    yield from pipeline.flush()


def interpreted(pipeline: Pipeline, impacts: Iterable[Impact]) -> Iterator[Message]:
    for impact in impacts:
        yield from pipeline.interpret(impact)
    yield from pipeline.flush()


def impacts_at(arrivals_s: Floats) -> Iterator[Impact]:
    """One for each row, of a column per sensor, that has any pick."""
    return (Impact(row) for row in arrivals_s[np.isfinite(arrivals_s).any(1)])


def survey_impacts(site: Site, blocks: Iterator[Block]) -> list[Impact]:
    """With all that a calibration needs of them, whatever the site's method."""
    rooms = Home(site).sensor_rooms
    return list(impacts_in(blocks, site.channels, with_features=True, rooms=rooms))


def impacts_in(
    blocks: Iterator[Block],
    channels: list[int],
    *,
    with_features: bool = False,
    rooms: Indices | None = None,
) -> Iterator[Impact]:
    verdicts = verdicts_in(blocks, channels, with_features=with_features, rooms=rooms)
    return (verdict.measured() for verdict in verdicts if isinstance(verdict, Impact))


def verdicts_in(
    blocks: Iterator[Block],
    channels: list[int],
    *,
    with_features: bool = False,
    rooms: Indices | None = None,
) -> Iterator[Verdict]:
    screen = Screen(Detector(len(channels), with_features=with_features, rooms=rooms))
    for block in blocks:
        items = screen.push(select_channels(block, channels))
        yield from (item for item in items if not isinstance(item, Second))
    yield from screen.detector.flush()
