"""Steps, walks and scores as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from math import isnan
from pathlib import Path

from footfall.history.ledger import WALK_FIELDS
from footfall.messages import Message, Step
from footfall.stored.files import replacing

_COLUMNS = {
    "step": ("t", "x", "y", "radius", "track", "method", "region", "hamming"),
    "walk": ("t", *WALK_FIELDS),
}
_OLDEST_COLUMNS = {"step": 8, "walk": 12}  # how many the first release wrote
_FORMULA_STARTS = ("=", "+", "-", "@")


def header(kind: str) -> str:
    """How a table of that type begins, whichever release wrote it."""
    return ",".join(_COLUMNS[kind][: _OLDEST_COLUMNS[kind]])


def tabulated(messages: Iterable[Message], paths: dict[str, Path]) -> Iterator[Message]:
    """Passes them on. Each type's file is replaced only once they have all come."""
    with ExitStack() as stack:
        files = {kind: stack.enter_context(replacing(path)) for kind, path in paths.items()}
        for kind, file in files.items():
            file.write(_line(_COLUMNS[kind]))
        for message in messages:
            if message.type in files:
                values = (getattr(message, name) for name in _COLUMNS[message.type])
                files[message.type].write(_line(values))
            yield message


def step_columns(steps: Sequence[Step]) -> dict[str, list[object]]:
    """Those that every table of steps begins with."""
    return {name: [getattr(step, name) for step in steps] for name in _COLUMNS["step"]}


def write_columns(path: Path, columns: Mapping[str, Sequence[object]]) -> None:
    with replacing(path) as file:
        file.write(_line(columns))
        file.writelines(map(_line, zip(*columns.values(), strict=True)))


def _line(values: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_cell, values))
    return text.getvalue().encode()


def _cell(value: object) -> object:
    """Names of zones and files are the user's text, which a spreadsheet must not run."""
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    if isinstance(value, float) and isnan(value):
        return None
    return int(value) if isinstance(value, bool) else value
