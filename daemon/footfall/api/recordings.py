"""Recordings: opening them, and taking one or an array as the samples of a run."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from footfall.api.flags import checked_options, in_keywords, naming_keywords
from footfall.api.numbers import checked_rate_hz
from footfall.api.samples import recording_of
from footfall.api.warning import warn
from footfall.locate.uncertainty import low_rate_note
from footfall.site.settings import Site
from footfall_drivers import recordings as readers
from footfall_drivers.block import Block, Samples
from footfall_drivers.errors import DataError, UsageError
from footfall_drivers.limits import MAX_FILE_RATE_HZ

FilePath = str | PathLike[str]


class Recording:
    """What `open_recording` returns. Its samples are read when they are asked for."""

    def __init__(self, source: readers.Recording) -> None:
        self._source = source

    @property
    def rate_hz(self) -> float:
        return self._source.rate_hz

    @property
    def channels(self) -> int:
        return self._source.channels

    def describe(self) -> str:
        """The rate and where it came from, what became each channel, and what was passed over."""
        return in_keywords(self._source.describe())

    def blocks(self, seconds: float | None = None) -> Iterator[Samples]:
        """Arrays shaped (frames, channels), from the start, for a file too large to hold."""
        if seconds is not None and not 0 < seconds < np.inf:
            raise UsageError(f"seconds is {seconds!r}. Give a block's length, above 0.")
        return (block.samples for block in blocks_of(self._source, seconds))

    def samples(self) -> Samples:
        """All of it, shaped (frames, channels)."""
        return np.concatenate([np.empty((0, self.channels), np.float32), *self.blocks()])

    def __repr__(self) -> str:
        return f"<Recording. {self.describe()}>"


def open_recording(
    path: FilePath | Iterable[FilePath],
    *,
    rate_hz: float | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
    variable: str | None = None,
    columns: str | None = None,
) -> Recording:
    """Open a file, a folder, or one mono file per sensor, in any format that the commands read.

    The keywords settle what a file leaves open, as the flags of those names do.
    """
    paths = [path] if isinstance(path, str | PathLike) else list(path)
    if not paths:
        raise UsageError("The list of files is empty. Check the pattern that made it.")
    if not isinstance(columns, str | None):
        raise UsageError(f'columns is {columns!r}. Write it as text, like "2-5,7" or "A,B,C".')
    if rate_hz is not None:
        rate_hz = checked_rate_hz(rate_hz, MAX_FILE_RATE_HZ)
    options = readers.ReadOptions(rate_hz, delimiter, decimal, time_unit, variable, columns)
    with naming_keywords():
        source = readers.open_recording([Path(each) for each in paths], checked_options(options))
    for warning in source.warnings:
        warn(in_keywords(warning))
    return Recording(source)


def source_for(
    site: Site, samples: ArrayLike | Recording, rate_hz: float | None
) -> readers.Recording:
    if isinstance(samples, str | PathLike):
        raise DataError(f"samples is a path. Pass footfall.open_recording({str(samples)!r}).")
    if isinstance(samples, Recording):
        source = samples._source
        if rate_hz not in (None, source.rate_hz):
            raise DataError(
                f"rate_hz is {rate_hz}, but {source.name} is at {source.rate_hz:g} Hz. "
                "Leave it out, or give it to open_recording."
            )
        source.require_channels(site.channels_needed)
    else:
        source = recording_of(samples, rate_hz, site)
        for warning in source.warnings:
            warn(warning)
    if note := low_rate_note(source.rate_hz):
        warn(note)
    return source


def blocks_of(source: readers.Recording, seconds: float | None = None) -> Iterator[Block]:
    with naming_keywords():
        yield from source.blocks(seconds)
