"""Formats that are known but not read, and how to get the samples out of each."""

import re
from itertools import islice
from pathlib import Path

from footfall_drivers.errors import DataError
from footfall_drivers.text import read_lines

_SHEET = "Save the sheet as .xlsx or CSV"
_UNPACK = "Unpack it, and name the recording inside"
_PANDAS = "Load it with pandas, and save it with to_csv"
_FFMPEG = "Convert it with `ffmpeg -i FILE out.wav`; lossy packing blurs arrivals, so record as WAV"
_SCOPE = "Save the waveforms from the oscilloscope as CSV"
# What it is, the mend, its suffixes, and a pattern for its first bytes.
_FORMATS: tuple[tuple[str, str, str, bytes | None], ...] = (
    ("a binary Excel workbook", _SHEET, ".xlsb", None),
    ("an OpenDocument spreadsheet", _SHEET, ".ods", rb"PK.{28}mimetype.{0,60}\.spreadsheet"),
    ("a Numbers spreadsheet", _SHEET, ".numbers", None),
    ("a Parquet table", _PANDAS, ".parquet", rb"PAR1"),
    ("an Arrow or Feather table", _PANDAS, ".feather .arrow", rb"ARROW1|FEA1"),
    ("an SQLite database", "Export the table as CSV", ".sqlite", rb"SQLite format 3"),
    (
        "a Python pickle",
        "Loading one can run code; if you trust it, load it yourself and use numpy.save",
        ".pkl .pickle .joblib",
        rb"\x80[\x02-\x05]",
    ),
    ("an R data file", "Save it from R with write.csv", ".rds .rdata .rda", rb"RDX[23]\n"),
    ("a Tektronix ISF waveform", _SCOPE, ".isf", rb":WFMP|:WFMO"),
    ("a Tektronix or Rigol WFM waveform", _SCOPE, ".wfm", rb"..:WFM#"),
    ("a LeCroy waveform", _SCOPE, ".trc", rb".{0,32}WAVEDESC"),
    ("a Keysight or Rigol binary waveform", _SCOPE, "", rb"(?:AG|RG)[0-9]{2}"),
    ("a Yokogawa waveform", "Save it as CSV (ASCII), or convert it in Xviewer", ".wdf .wvf", None),
    ("a PicoScope capture", "In PicoScope, save it as CSV or MATLAB", ".psdata", None),
    ("a Dewesoft file", "In DewesoftX, export it as MATLAB, UNV or CSV", ".dxd .dxz .d7d", None),
    (
        "an ASAM MDF file",
        "Export it as MAT or CSV, for example with asammdf",
        ".mdf .mf4",
        rb"MDF {5}|UnFinMF ",
    ),
    ("a WinDaq file", "In WinDaq, save it as CSV", ".wdq .wdh", None),
    ("a Saleae or sigrok capture", "Export its analog channels as CSV", ".sal .sr", None),
    ("the index of a TDMS file", "Name the .tdms file beside it", ".tdms_index", rb"TDSh"),
    ("a SEG-Y file", "Convert it to miniSEED, for example with ObsPy", ".sgy .segy", None),
    ("a miniSEED 3 file", "Convert it to miniSEED 2 or SAC", "", rb"MS\x03"),
    ("an Audacity project", "In Audacity, export it as multichannel WAV", ".aup3", None),
    ("MP3 or AAC audio", _FFMPEG, ".mp3 .aac", rb"ID3[\x02-\x04]|\xff[\xf1-\xf3\xf9-\xfb]"),
    ("MP4 audio or video", _FFMPEG, ".m4a .mp4 .mov", rb"....ftyp"),
    ("Ogg, WebM or WMA audio", _FFMPEG, ".ogg .opus .webm .wma", rb"OggS|\x1aE\xdf\xa3"),
    ("a picture or PDF", "Save the samples too, as CSV", ".bmp", rb"\x89PNG|\xff\xd8\xff|%PDF"),
    (
        "a zip archive",
        f"{_UNPACK}. A phone's export is for `footfall try`",
        ".zip",
        rb"PK\x03\x04|PK\x05\x06",
    ),
    ("a tar archive", _UNPACK, ".tar", rb".{257}ustar"),
    ("a 7-Zip or RAR archive", _UNPACK, ".7z .rar", rb"7z\xbc\xaf|Rar!"),
    ("packed with bzip2, xz or zstd", _UNPACK, "", rb"BZh[1-9]|\xfd7zXZ|\x28\xb5\x2f\xfd"),
)
_SNIFF_LINES = 50


def refusal(path: Path, start: bytes) -> DataError | None:
    # The suffix goes first, as many formats are a zip or a database underneath.
    known = [row for row in _FORMATS if path.suffix.lower() in row[2].split()]
    known += [row for row in _FORMATS if row[3] and re.match(row[3], start, re.S)]
    if not known or _is_text(path):
        return None
    what, mend, *_ = known[0]
    return DataError(f"{path} is {what}, which footfall does not read. {mend}.")


def _is_text(path: Path) -> bool:
    """Loggers call their text .xls, and a heading may begin like a format's mark."""
    try:
        return bool(list(islice(read_lines(path), _SNIFF_LINES)))
    except DataError:
        return False
