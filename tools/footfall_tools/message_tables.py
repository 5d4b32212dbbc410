"""Steps and walks as CSV."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

from footfall.history.ledger import WALK_FIELDS
from footfall.messages import Message
from footfall.stored.files import replacing

_COLUMNS = {
    "step": ("t", "x", "y", "radius", "track", "method", "region", "hamming"),
    "walk": ("t", *WALK_FIELDS),
}


def header(kind: str) -> str:
    return ",".join(_COLUMNS[kind])


def tabulated(messages: Iterable[Message], paths: dict[str, Path]) -> Iterator[Message]:
    """Passes them on. Each type's file is replaced only once they have all come."""
    with ExitStack() as stack:
        files = {kind: stack.enter_context(replacing(path)) for kind, path in paths.items()}
        for kind, file in files.items():
            file.write(f"{header(kind)}\n".encode())
        for message in messages:
            if message.type in files:
                cells = (_cell(getattr(message, name)) for name in _COLUMNS[message.type])
                files[message.type].write(f"{','.join(cells)}\n".encode())
            yield message


def _cell(value: object) -> str:
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)
