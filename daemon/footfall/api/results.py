"""The messages of a run, by type and as columns."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields
from typing import Any, TypeVar

from footfall.messages import SOCKET_ONLY, TYPES, Event, Message, Status, Step, Track, Walk, Zone
from footfall_drivers.errors import UsageError

_Kind = TypeVar("_Kind", bound=Message)


class Results:
    """Messages in the order that they came. `Results(messages)` gathers any, live ones too."""

    def __init__(self, messages: Iterable[Message] = ()) -> None:
        self.messages = list(messages)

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

    def __iter__(self) -> Iterator[Message]:
        return iter(self.messages)

    def __len__(self) -> int:
        return len(self.messages)

    def __repr__(self) -> str:
        counts = Counter(message.type for message in self.messages)
        return f"<Results: {', '.join(f'{counts[kind]} {kind}' for kind in TYPES)}>"
