"""Text files in the encodings that editors and spreadsheets save."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from footfall_drivers.errors import DataError
from footfall_drivers.limits import MAX_LINE_CHARACTERS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFF_BYTES = 1 << 20
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
FALLBACK_ENCODING = "cp1252"


def require_file(path: Path) -> None:
    try:
        if path.is_dir():
            raise DataError(f"{path} is a folder. Name a file.")
        if path.exists() and not path.is_file():
            raise DataError(f"{path} is a pipe or device. Save it to a file first.")
        with path.open("rb") as file:
            if not file.read(1):
                raise DataError(f"{path} is empty. Save or record it again.")
    except FileNotFoundError:
        raise DataError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}. Check the path.") from error


def detect_encoding(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(_SNIFF_BYTES)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for parity, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[parity::2].count(0) > len(head) * 0.35:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return FALLBACK_ENCODING
    return "utf-8"


def read_lines(path: Path) -> Iterator[str]:
    """Lines with one newline each, whatever the file uses; the last may have none."""
    require_file(path)
    with io.TextIOWrapper(path.open("rb"), detect_encoding(path), errors="replace") as file:
        number = 0
        while line := file.readline(MAX_LINE_CHARACTERS + 2):
            number += 1
            if number < 50 and _CONTROL.search(line):
                raise DataError(f"{path} is not a text file. Check that it is the right file.")
            if len(line.rstrip("\n")) > MAX_LINE_CHARACTERS:
                raise DataError(
                    f"{path}, line {number}: longer than the limit of {MAX_LINE_CHARACTERS} "
                    "characters. Break it up; a table takes one row per instant."
                )
            yield line
