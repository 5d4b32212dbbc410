"""The messages of a run, by type and as columns."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from footfall.api.numbers import checked_span_s
from footfall.api.picks import picks_of
from footfall.api.windows import AFTER_S, BEFORE_S, LONGEST_S, Waveforms, Window, window_at
from footfall.arrays import Floats
from footfall.messages import SOCKET_ONLY, TYPES, Event, Message, Status, Step, Track, Walk, Zone
from footfall.scoring.provenance import UNKNOWN, NamedCalibration, Provenance, provenance_of
from footfall.scoring.steps import times_s
from footfall.site.settings import Site
from footfall_drivers.errors import UsageError

_Kind = TypeVar("_Kind", bound=Message)


class Run(NamedTuple):
    """What the messages were made from."""

    site: Site
    calibration: NamedCalibration | None
    waveforms: Waveforms | None = None


class Results:
    """Messages in the order that they came. `Results(messages)` gathers any, live ones too."""

    _run: Run | None = None  # for a pickle from an earlier release

    def __init__(self, messages: Iterable[Message] = (), run: Run | None = None) -> None:
        self.messages, self._run = list(messages), run

    @property
    def site(self) -> Site | None:
        """None for messages that were gathered from elsewhere."""
        return None if self._run is None else self._run.site

    @cached_property
    def calibration(self) -> Provenance:
        """Which one placed the steps, and whether it was learnt from them."""
        if self._run is None:
            return UNKNOWN
        return provenance_of(self._run.calibration, times_s(self.steps))

    @property
    def steps(self) -> list[Step]:
        return self._of(Step)

    @property
    def walks(self) -> list[Walk]:
        return self._of(Walk)

    @property
    def events(self) -> list[Event]:
        """Impacts that were not taken for steps, each with its reason."""
        return self._of(Event)

    @property
    def tracks(self) -> list[Track]:
        return self._of(Track)

    @property
    def zones(self) -> list[Zone]:
        return self._of(Zone)

    @property
    def statuses(self) -> list[Status]:
        return self._of(Status)

    @property
    def picks_s(self) -> Floats:
        """Arrival times, shaped (steps, channels), with NaN where there is no pick."""
        return picks_of(self.steps, self.site)

    def window(
        self, step: Step | Event | int, before_s: float = BEFORE_S, after_s: float = AFTER_S
    ) -> Window:
        """The samples around a step or an event. A number stands for that one of `steps`."""
        if self._run is None or self._run.waveforms is None:
            raise UsageError(
                "These results have no samples. Only those that come straight from "
                "footfall.replay or a Stream have windows."
            )
        before_s = checked_span_s(before_s, "before_s", LONGEST_S)
        after_s = checked_span_s(after_s, "after_s", LONGEST_S)
        if isinstance(step, int | np.integer) and -len(steps := self.steps) <= int(step) < len(
            steps
        ):
            step = steps[int(step)]
        if not isinstance(step, Step | Event):
            raise UsageError(
                f"step is {step!r}. Give one of the {len(self.steps)} steps or its index, or an "
                "event."
            )
        picks_s = picks_of([step], self.site)[0]
        return window_at(self._run.waveforms, step.t, picks_s, before_s, after_s)

    def windows(self, before_s: float = BEFORE_S, after_s: float = AFTER_S) -> Iterator[Window]:
        """That of each step in turn. Only one is held at a time."""
        return (self.window(step, before_s, after_s) for step in self.steps)

    def table(self, kind: str = "step") -> dict[str, list[Any]]:
        """One type's fields as columns, for `pandas.DataFrame`. With no rows, it has them still."""
        if kind not in TYPES:
            raise UsageError(f"No message is of the type {kind!r}. Use one of {', '.join(TYPES)}.")
        rows = self._of(TYPES[kind])
        columns = {f.name: [getattr(row, f.name) for row in rows] for f in fields(TYPES[kind])}
        return {
            name: column
            for name, column in columns.items()
            if name not in SOCKET_ONLY or any(value is not None for value in column)
        }

    def _of(self, kind: type[_Kind]) -> list[_Kind]:
        return [message for message in self.messages if isinstance(message, kind)]

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves the samples behind, as they may be an open file."""
        return {**vars(self), "_run": self._run and self._run._replace(waveforms=None)}

    def __iter__(self) -> Iterator[Message]:
        return iter(self.messages)

    def __len__(self) -> int:
        return len(self.messages)

    def __repr__(self) -> str:
        counts = Counter(message.type for message in self.messages)
        return f"<Results: {', '.join(f'{counts[kind]} {kind}' for kind in TYPES)}>"
