"""Accelerometer logs, written as phone apps export them."""

import json
import zipfile
from pathlib import Path

import numpy as np

from footfall.arrays import Floats

PHYPHOX = ["Time (s)", *(f"Acceleration {axis} (m/s^2)" for axis in "xyz")]
_EPOCH_NS = 1_798_000_000 * 10**9


def _lines(headings: list[str], rows: list[list[str]], delimiter: str = ",") -> str:
    return "".join(delimiter.join(cells) + "\n" for cells in (headings, *rows))


def _zipped(path: Path, files: dict[str, str]) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def _phyphox_text(times_s: Floats, axes: Floats, delimiter: str = ",") -> str:
    headings = [f'"{each}"' for each in (*PHYPHOX, "Absolute acceleration (m/s^2)")]
    table = np.column_stack([times_s, axes, np.linalg.norm(axes, axis=1)])
    return _lines(headings, [[f"{value:.9E}" for value in row] for row in table], delimiter)


def phyphox_zip(folder: Path, times_s: Floats, axes: Floats) -> Path:
    text = _phyphox_text(times_s, axes, ";").replace(".", ",")
    meta = '"property";"value"\n"version";"1.1.16"\n'
    return _zipped(folder / "export.zip", {"Raw Data.csv": text, "meta/device.csv": meta})


def phyphox_csv(folder: Path, times_s: Floats, axes: Floats) -> Path:
    (path := folder / "Raw Data.csv").write_text(_phyphox_text(times_s, axes))
    return path


def phyphox_xls(folder: Path, times_s: Floats, axes: Floats) -> Path:
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Raw Data")
    for number, row in enumerate([PHYPHOX, *np.column_stack([times_s, axes]).tolist()]):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    book.add_sheet("Metadata Device").write(0, 0, "property")
    book.save(path := folder / "export.xls")
    return path


def _logger_rows(times_s: Floats, axes: Floats) -> list[list[str]]:
    return [
        [str(_EPOCH_NS + round(t * 1e9)), *map(str, (t, *row[::-1]))]
        for t, row in zip(times_s.tolist(), axes.tolist(), strict=True)
    ]


_LOGGER = ["time", "seconds_elapsed", "z", "y", "x"]


def _logger_files(times_s: Floats, axes: Floats) -> dict[str, str]:
    return {
        "Annotation.csv": "",
        "Gyroscope.csv": _lines(_LOGGER, _logger_rows(times_s, 0 * axes)),
        "Metadata.csv": "version,device name\n3,phone\n",
        "TotalAcceleration.csv": _lines(_LOGGER, _logger_rows(times_s, axes)),
    }


def logger_zip(folder: Path, times_s: Floats, axes: Floats) -> Path:
    return _zipped(folder / "2026-01-01.zip", _logger_files(times_s, axes))


def logger_folder(folder: Path, times_s: Floats, axes: Floats) -> Path:
    for name, text in _logger_files(times_s, axes).items():
        (folder / name).write_text(text)
    return folder


def logger_json(folder: Path, times_s: Floats, axes: Floats) -> Path:
    rows = _logger_rows(times_s, axes)
    records = [{"sensor": "Accelerometer", **dict(zip(_LOGGER, r, strict=True))} for r in rows]
    (path := folder / "log.json").write_text(json.dumps([{"sensor": "Metadata"}, *records]))
    return path


def toolbox_clock(folder: Path, times_s: Floats, axes: Floats) -> Path:
    """Android's clock, across midnight, in a country with decimal commas."""
    rows = []
    for t, row in zip(times_s + 86_395, axes / 9.81, strict=True):
        ms = round(t * 1000) % 86_400_000
        clock = f"{ms // 3_600_000:02}:{ms // 60_000 % 60:02}:{ms // 1000 % 60:02}:{ms % 1000:03}"
        cells = (f"{value:.4f}" for value in (*row, np.linalg.norm(row)))
        rows.append([clock, *(cell.replace(".", ",").replace("-", "−") for cell in cells)])
    text = _lines(["time", "gFx", "gFy", "gFz", "TgF"], rows, ";")
    (path := folder / "toolbox.csv").write_text("\n" + text)
    return path


def toolbox_several(folder: Path, times_s: Floats, axes: Floats) -> Path:
    """With a gyroscope too, whose news repeats the accelerometer's row."""
    rows = [
        [f"{t + 0.001 * again:.4f}", *(f"{v:.4f}" for v in row / 9.81), f"0.{again}", "0", "0", ""]
        for t, row in zip(times_s, axes, strict=True)
        for again in range(2)
    ]
    text = _lines(["time", "gFx", "gFy", "gFz", "wx", "wy", "wz", ""], rows)
    (path := folder / "toolbox.csv").write_text("# Requested Sample Rate: 200 Hz\n" + text)
    return path


FORMS = [phyphox_zip, phyphox_csv, phyphox_xls, logger_zip, logger_folder, logger_json]
FORMS += [toolbox_clock, toolbox_several]
