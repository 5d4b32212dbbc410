"""Samples for the tools: from a recording with a progress bar, or live."""

import sys
from collections.abc import Generator, Iterator
from pathlib import Path

import numpy as np

from footfall.arrays import Indices
from footfall.config import Site
from footfall.detect.detector import Detector, Second
from footfall.detect.impact import Impact
from footfall.detect.waiting import Verdict
from footfall.locate.locator import low_rate_note
from footfall.messages import Message
from footfall.pipeline import Pipeline, select_channels
from footfall.service.capture import Capture
from footfall.service.inputs import make_driver
from footfall_drivers.block import Block
from footfall_drivers.errors import InputLostError
from footfall_drivers.recordings import ReadOptions, Recording, open_recording
from footfall_drivers.tables.sheets import read_arrivals
from footfall_tools.output import Progress, warn


def open_for(site: Site | None, paths: list[Path], options: ReadOptions) -> Recording:
    recording = open_recording(paths, options)
    if site is not None:
        recording.require_channels(site.channels_needed)
        if note := low_rate_note(recording.rate_hz):
            warn(note)
    for warning in recording.warnings:
        warn(warning)
    return recording


def recorded_blocks(recording: Recording) -> Iterator[Block]:
    total_s = None if recording.frames is None else recording.frames / recording.rate_hz
    with Progress(total_s) as progress:
        for block in recording.blocks():
            yield block
            progress.update(block.end_s)


def live_blocks(site: Site, *, persist: bool = False) -> Generator[Block, None, None]:
    """With `persist`, an input that is lost after it has begun is waited for."""
    capture, begun, told = Capture(make_driver(site)), False, None
    off_pace = None
    capture.start()
    try:
        while True:
            ended = not capture.is_alive()
            if (block := capture.ring.read(0.1)) is not None:
                begun, told = True, None
                if not off_pace and (off_pace := capture.timeline.pace.fault(block.rate_hz)):
                    warn(f"Times will be wrong, as {off_pace}.")
                yield block
            elif capture.failure is not None:
                raise capture.failure
            elif ended:
                return
            elif (problem := capture.problem) not in (None, told):
                if not (persist and begun):
                    raise InputLostError(problem)
                print(f"{problem} Waiting for it.", file=sys.stderr)
                told = problem
    finally:
        capture.stop()


def replayed(site: Site, blocks: Iterator[Block]) -> Iterator[Message]:
    pipeline = Pipeline(site)
    for block in blocks:
        yield from pipeline.process(block)
    yield from pipeline.flush()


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
    detector = Detector(len(channels), with_features=with_features, rooms=rooms)
    for block in blocks:
        items = detector.push(select_channels(block, channels))
        yield from (item for item in items if not isinstance(item, Second))
    yield from detector.flush()


def tabled_impacts(site: Site, path: Path, options: ReadOptions) -> Iterator[Impact]:
    rows, warnings = read_arrivals(path, site.channels, options)
    for warning in warnings:
        warn(warning)
    return (Impact(row) for row in rows[np.isfinite(rows).any(1)])
