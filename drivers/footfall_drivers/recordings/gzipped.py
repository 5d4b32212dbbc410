"""Files packed with gzip. Readers seek, so each is unpacked into a temporary folder first."""

import gzip
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from footfall_drivers.block import Samples
from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_UNSTREAMED_BYTES
from footfall_drivers.recordings.recording import Recording
from footfall_drivers.text import require_file

_PIECE_BYTES = 1 << 20


def is_gzip(path: Path) -> bool:
    require_file(path)
    with path.open("rb") as file:
        return file.read(3) == b"\x1f\x8b\x08"


def plain_name(path: Path) -> Path:
    return Path(path.stem if path.suffix.lower() == ".gz" and path.stem.strip(".") else path.name)


def open_unpacked(
    paths: Sequence[Path], open_plain: Callable[[Sequence[Path]], Recording]
) -> Recording:
    """The copies last as long as the recording's `chunks`. Messages name the user's files."""
    packed = list(filter(is_gzip, paths))
    folder = Path(tempfile.mkdtemp(prefix="footfall-"))
    copies = {path: folder / str(index) / plain_name(path) for index, path in enumerate(packed)}

    def renamed(text: str) -> str:
        for path, copy in copies.items():
            text = text.replace(str(copy), str(path))
        return text

    @contextmanager
    def renaming() -> Iterator[None]:
        try:
            yield
        except DataError as error:
            raise DataError(renamed(str(error))) from error

    def chunks(frames: int) -> Iterator[Samples]:
        with renaming():
            yield from plain_chunks(frames)

    remove = weakref.finalize(renaming, shutil.rmtree, folder, ignore_errors=True)
    try:
        room_bytes = MAX_UNSTREAMED_BYTES
        for path, copy in copies.items():
            room_bytes -= _unpack(path, copy, room_bytes)
        with renaming():
            recording = open_plain([copies.get(path, path) for path in paths])
    except BaseException:
        remove()
        raise
    plain_chunks, recording.chunks = recording.chunks, chunks
    recording.name = renamed(recording.name)
    recording.warnings = [renamed(warning) for warning in recording.warnings]
    return recording


def _unpack(path: Path, copy: Path, room_bytes: int) -> int:
    try:
        copy.parent.mkdir()
        with gzip.open(path) as packed, copy.open("wb") as plain:
            while piece := packed.read(_PIECE_BYTES):
                if plain.tell() + len(piece) > room_bytes:
                    raise DataError(
                        f"{path} is over the limit of {MAX_UNSTREAMED_BYTES >> 20} MB unpacked. "
                        "Unpack it with gunzip first."
                    )
                plain.write(piece)
            return plain.tell()
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise DataError(f"{path} is a damaged gzip file: {error}. Copy it again.") from error
    except OSError as error:
        raise DataError(
            f"{path} cannot be unpacked into {tempfile.gettempdir()}: {error.strerror}. "
            "Unpack it with gunzip first, or set TMPDIR."
        ) from error
