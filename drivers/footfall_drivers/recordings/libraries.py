"""Guards around the libraries that read other people's formats."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from footfall_drivers.errors import DataError, FootfallError
from footfall_drivers.limits import MAX_UNSTREAMED_BYTES


@contextmanager
def library_errors(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except FootfallError:
        raise
    except Exception as error:  # the libraries raise all sorts on damaged files
        cause = " ".join(str(error).split()).rstrip(".")[:200]
        raise DataError(
            f"{path} is not a readable {kind} file: {cause}. Save it again, as plain numbers."
        ) from error


def require_small(path: Path, unpacked_bytes: int) -> None:
    if unpacked_bytes > MAX_UNSTREAMED_BYTES:
        raise DataError(
            f"{path} cannot be streamed, and unpacked is over the limit of "
            f"{MAX_UNSTREAMED_BYTES >> 20} MB for that. Save it as .npy, MAT v7.3 or WAV."
        )
