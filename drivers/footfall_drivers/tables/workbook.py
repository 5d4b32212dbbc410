"""A sheet of an Excel workbook, old or new, as lines of tab-separated text."""

import os
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from footfall_drivers.errors import DataError, FootfallError, import_extra
from footfall_drivers.limits import MAX_UNSTREAMED_BYTES

_XLS_MARK = b"\xd0\xcf\x11\xe0"
_Sheets = dict[str, Callable[[], Iterable[Iterable[object]]]]
"""Those with cells, by name. Each gives its rows."""


def is_workbook(path: Path) -> bool:
    try:
        if _is_xls(path):
            return True
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as sheets:
        return list(sheets)


def sheet_lines(path: Path, sheet_name: str | None) -> Iterator[str]:
    with _opened(path) as sheets:
        if sheet_name not in sheets and (sheet_name or len(sheets) != 1):
            names = ", ".join(sheets) or "none with cells"
            raise DataError(f"{path} has the sheets {names}. Name one with --variable.")
        for row in sheets[sheet_name or next(iter(sheets))]():
            yield "\t".join(map(_text, row)) + "\n"


def _is_xls(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_XLS_MARK)) == _XLS_MARK


@contextmanager
def _opened(path: Path) -> Iterator[_Sheets]:
    try:
        with _xls(path) if _is_xls(path) else _xlsx(path) as sheets:
            yield sheets
    except FootfallError:
        raise
    except Exception as error:  # the libraries raise all sorts on damaged or locked files
        raise DataError(
            f"{path} is not a readable Excel workbook: {error}. Save it as CSV."
        ) from error


@contextmanager
def _xlsx(path: Path) -> Iterator[_Sheets]:
    openpyxl = import_extra("openpyxl", "xlsx")
    with zipfile.ZipFile(path) as archive:
        _require_small(path, sum(item.file_size for item in archive.infolist()))

    def rows(sheet: Any) -> Any:
        sheet.reset_dimensions()  # some writers state too few rows
        return sheet.iter_rows(values_only=True)

    with (
        path.open("rb") as file,
        closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book,
    ):
        filled = [sheet for sheet in book.worksheets if next(sheet.iter_rows(), None) is not None]
        yield {sheet.title: partial(rows, sheet) for sheet in filled}


@contextmanager
def _xls(path: Path) -> Iterator[_Sheets]:
    """As phyphox exports by default."""
    xlrd = import_extra("xlrd", "xls")
    _require_small(path, path.stat().st_size)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        # An error is stored as its number, which would pass for a sample.
        return (
            xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_ERROR
            else cell.value
        )

    def rows(sheet: Any) -> Any:
        return (map(value, row) for row in sheet.get_rows())

    with (
        Path(os.devnull).open("w") as chatter,
        xlrd.open_workbook(file_contents=path.read_bytes(), logfile=chatter) as book,
    ):
        yield {sheet.name: partial(rows, sheet) for sheet in book.sheets() if sheet.nrows}


def _require_small(path: Path, size_bytes: int) -> None:
    if size_bytes > MAX_UNSTREAMED_BYTES:
        raise DataError(f"{path} is over the limit of 1 GB unpacked. Save it as CSV.")


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        value = datetime.min + value
    if isinstance(value, datetime | time):
        return f"{value:%H:%M:%S.%f}"
    return "" if value is None else " ".join(str(value).split())
