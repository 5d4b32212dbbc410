"""Samples for the tools: from a recording with a progress bar, or live."""

import sys
from collections.abc import Generator, Iterator
from pathlib import Path

from footfall.api.runs import impacts_at
from footfall.detect.impact import Impact
from footfall.locate.uncertainty import low_rate_note
from footfall.service.capture import Capture
from footfall.service.inputs import make_driver
from footfall.site.settings import Site
from footfall_drivers.block import Block
from footfall_drivers.driver import Driver
from footfall_drivers.errors import InputLostError
from footfall_drivers.recordings import ReadOptions, Recording, open_recording
from footfall_drivers.tables.sheets import read_arrivals
from footfall_tools.output import Progress, warn


def open_for(site: Site | None, paths: list[Path], options: ReadOptions) -> Recording:
    return announced(open_recording(paths, options), site)


def announced(recording: Recording, site: Site | None = None) -> Recording:
    """Says what was read, and gives the reader's warnings."""
    print(recording.describe(), file=sys.stderr)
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
    return captured(make_driver(site), persist=persist)


def captured(driver: Driver, *, persist: bool = False) -> Generator[Block, None, None]:
    capture, begun, told = Capture(driver), False, None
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


def tabled_impacts(site: Site, path: Path, options: ReadOptions) -> Iterator[Impact]:
    rows, warnings = read_arrivals(path, site.channels, options)
    for warning in warnings:
        warn(warning)
    return impacts_at(rows)
