"""One walk, saved in every way, gives the same steps."""

import contextlib
import io
import pickle
from pathlib import Path

import h5py
import nptdms
import numpy as np
import pytest
import scipy.io
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from footfall.api.runs import replayed
from footfall_drivers.errors import DataError
from footfall_drivers.recordings import ReadOptions, open_recording
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.walks import along
from rigs import FIXTURES
from rigs.processes import cli
from rigs.scenes import process, render, steps_of, write_site

RATE = 12_000
NAMES = [f"CH{number}" for number in range(1, 9)]


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """Eight sensors, as FLAC holds no more."""
    site = write_site(tmp_path_factory.mktemp("eight") / "site.toml", sensors=8)
    walk = along([(1, 1), (2, 2.7)], 0.3)
    x = render(site, walk, 2.3, Conditions(rate_hz=RATE)).astype(float)
    expected = [(s.t, s.x, s.y) for s in steps_of(process(site, x, RATE))]
    assert len(expected) == len(walk)
    return site, x, np.array(expected)


def read(path, **options):
    return np.concatenate(
        [b.samples for b in open_recording([path], ReadOptions(**options)).blocks()]
    )


def sound(kind, subtype, damage=lambda data: data):
    def write(path, x):
        content = io.BytesIO()
        soundfile.write(content, x, RATE, subtype, format=kind)
        path.write_bytes(damage(content.getvalue()))

    return write


def declaring(size, mark=b"data", skip=4, width=4, cut=0):
    def damage(data):
        at = data.index(mark) + skip
        return data[:at] + size.to_bytes(width, "little") + data[at + width : len(data) - cut]

    return damage


def text(head, *, time=None, lead="", mark=",", decimal=".", scale=1, end="\n", encoding="utf-8"):
    def write(path, x):
        rows = []
        for index, row in enumerate(x * scale):
            cells = ([time(index / RATE)] if time else []) + [f"{value:.6e}" for value in row]
            rows.append(lead + mark.join(cells).replace(".", decimal))
        path.write_bytes(end.join([*head, *rows, ""]).encode(encoding))

    return write


def mono_files(path, x):
    path.mkdir()
    for index, column in enumerate(x.T):
        soundfile.write(path / f"take {index + 5}.wav", column, RATE, "PCM_24")


def tdms(path, x):
    with nptdms.TdmsWriter(path) as writer:
        for part in np.array_split(x, 3):
            pairs, properties = zip(NAMES, part.T, strict=True), {"wf_increment": 1 / RATE}
            writer.write_segment(
                [nptdms.ChannelObject("g", n, c.copy(), properties) for n, c in pairs]
            )


def mat73(path, x):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["data"], file["Fs"] = x.T, [[RATE]]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def binary(save):
    def write(path, x):
        with path.open("wb") as file:
            save(file, x)

    return write


def clock(x):
    return np.arange(len(x)) / RATE


YOKOGAWA = [
    '"Header Size",15',
    '"Model Name","DL850"',
    '"Comment",""',
    '"BlockNumber"' + ",1" * 8,
    '"TraceName",' + ",".join(f'"{name}  "' for name in NAMES),
    '"BlockSize"' + ",27600" * 8,
    '"VUnit"' + ',"V"' * 8,
    '"SampleRate"' + ",12000.0" * 8,
    '"HResolution"' + ",8.333333E-05" * 8,
    '"HOffset"' + ",-1.0E+00" * 8,
    '"HUnit"' + ',"s"' * 8,
    '"Date"' + ',"2012/05/14"' * 8,
    '"Time"' + ',"10:31:07.5"' * 8,
    "",
]
LVM = [
    "LabVIEW Measurement\t",
    "Writer_Version\t2",
    "Separator\tTab",
    "Decimal_Separator\t,",
    "Time\t10:31:07,5",
    "***End_of_Header***\t",
    "\t",
    "Channels\t8",
    "Samples" + "\t27600" * 8,
    "X0" + "\t0,0E+0" * 8,
    "Delta_X" + "\t8,333333E-5" * 8,
    "***End_of_Header***",
    "\t".join(["X_Value", *NAMES, "Comment"]),
]
FORMS = {
    **{f"wav {s}": sound("WAV", s) for s in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")},
    **{kind: sound(kind, "PCM_24") for kind in ("WAVEX", "RF64", "W64", "FLAC")},
    "size too large": sound("WAV", "PCM_24", declaring(2**31)),
    "size zero": sound("WAVEX", "PCM_24", declaring(0)),
    "size stale": sound("WAV", "PCM_16", declaring(16_000)),
    "cut frame": sound("WAV", "PCM_24", declaring(2**31, cut=7)),
    "rf64 size zero": sound("RF64", "FLOAT", declaring(0, b"ds64", 16, 8, cut=5)),
    "w64 size zero": sound("W64", "PCM_16", declaring(0, skip=16, width=8)),
    "trailing chunk": sound("WAV", "PCM_16", lambda data: data + b"LIST\x40\0\0\0" + b"\x7f" * 64),
    "mono files": mono_files,
    "csv, rate given": text([]),
    "csv, bare times": text([], time="{:.7f}".format),
    "csv, coarse times": text(["t," + ",".join(NAMES)], time="{:.3f}".format),
    "csv, row numbers, rate given": text(["," + ",".join(NAMES)], time=lambda t: f"{t * RATE:.0f}"),
    "csv, units row": text(
        ["X," + ",".join(NAMES), "(us)" + ",(V)" * 8], time=lambda t: f"{t * 1e6:.2f}"
    ),
    "csv, stated rate": text(["Logger 3", "Sample rate: 12 kHz", ",".join(NAMES)], scale=9.81),
    "tsv in ms": text(
        ["Time [ms]\t" + "\t".join(NAMES)], time=lambda t: f"{t * 1e3:.4f}", mark="\t"
    ),
    "spaces": text(["# t " + " ".join(NAMES)], time="{:.7f}".format, mark="  ", lead=" "),
    "german excel": text(
        ["Küche;;;", "", " ZEIT (µs) ; " + ";".join(NAMES)],
        time=lambda t: f"{t * 1e6:.2f}",
        mark=" ; ",
        decimal=",",
        end="\r\n",
        encoding="cp1252",
    ),
    "utf-16": text(["t\t" + "\t".join(NAMES)], time="{:.7f}".format, mark="\t", encoding="utf-16"),
    "yokogawa": text(YOKOGAWA, lead=",", end=",\r\n"),
    "yokogawa with times": text(YOKOGAWA, time=lambda t: f"{t - 1:.6E}"),
    "lvm": text(LVM, lead="\t", mark="\t", decimal=","),
    "lvm with times": text(LVM, time="{:.6f}".format, mark="\t", decimal=","),
    "tdms": tdms,
    "mat 5": binary(lambda file, x: scipy.io.savemat(file, {"x": x.T * 1e-6, "fs": RATE})),
    "mat 5 vectors": binary(
        lambda file, x: scipy.io.savemat(
            file, {"t": clock(x), **dict(zip(NAMES, x.T, strict=True))}
        )
    ),
    "mat 7.3": mat73,
    "npy counts, rate given": binary(lambda f, x: np.save(f, (x * 2**23 + 2**23).astype("u4").T)),
    "npy with times": binary(lambda file, x: np.save(file, np.c_[clock(x), x])),
    "npz": binary(lambda file, x: np.savez_compressed(file, samples=x, sample_rate=RATE)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_steps(tmp_path, scene, form):
    site, x, expected = scene
    FORMS[form](tmp_path / "walk", x)
    options = ReadOptions(rate_hz=RATE if "rate given" in form else None)
    recording = open_recording([tmp_path / "walk"], options)
    assert (recording.channels, recording.rate_hz) == (8, pytest.approx(RATE, rel=1e-5))
    assert sum(len(block.samples) for block in recording.blocks()) in (len(x), len(x) - 1)
    found = [(s.t, s.x, s.y) for s in steps_of(replayed(site, recording.blocks()))]
    assert np.array(found) == pytest.approx(expected, abs=0.003)


def test_version_1_recording_opens_whole():
    assert read(FIXTURES / "recording-v1.wav").shape == (1400, 5)


def with_nan(path):
    x = np.zeros((40_000, 9))
    x[30_000, 4] = np.nan
    soundfile.write(path, x, 20_000, "FLOAT")


@pytest.mark.parametrize(
    ("write", "said"),
    [
        (lambda path: None, "does not exist"),
        (Path.touch, "is empty"),
        (lambda path: path.write_text("Dear diary"), "is not audio"),
        (lambda path: soundfile.write(path, np.zeros((0, 9)), 20_000), "no samples"),
        (lambda path: soundfile.write(path, np.zeros((99, 2)), 20_000), "too few channels: 2"),
        (lambda path: soundfile.write(path, np.zeros((99, 9)), 400), "outside the limit"),
        (with_nan, "NaN or missing sample on channel 4 at 1.5000 s"),
    ],
)
def test_a_bad_file_gets_one_message(tmp_path, site_path, write, said):
    write(tmp_path / "bad.wav")
    stderr = cli("replay", tmp_path / "bad.wav", "--config", site_path, code=65).stderr
    assert said in stderr
    assert len([line for line in stderr.splitlines() if not line.startswith("Read ")]) == 1


def rows(form, count=300):
    return "".join(form.format(n=n, t=n / 1e4, x=np.sin(n)) + "\n" for n in range(count))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (rows("{x:.3f},{x:.3f}"), "--rate"),
        (rows("{n}e-1,{x:.3f}"), "line 1: .*--time-unit"),
        (rows("{x:.3f}").replace(".", ","), "line 1: .*--decimal"),
        (rows("{t},{x:.3f}").replace("0.02,", "0.03,"), "line 201: the time jumps"),
        (rows("{t};{x:.3f}").replace("0.02;", "0,02;"), "line 201: .*--decimal"),
        (rows("{t},{x:.3f}").replace("0.02,", "0.02,over"), "line 201: .*not a number"),
        (rows("{t},{x:.3f}").replace("0.02,", "0.02,1,"), "line 201: .*not 2 values"),
        ("1," * 10_000, "line 1: longer than the limit"),
    ],
    ids=range(8),
)
def test_a_doubtful_table_names_the_line_and_the_flag(tmp_path, content, said):
    (tmp_path / "x.csv").write_text(content)
    with pytest.raises(DataError, match=said):
        read(tmp_path / "x.csv")


def test_numbered_columns_go_in_order_and_notes_are_passed_over(tmp_path):
    (tmp_path / "x.csv").write_text("ch2,time,ch1,status\n" + rows("2.5,{t},1.5,checked"))
    assert read(tmp_path / "x.csv").tolist() == [[1.5, 2.5]] * 300


def test_two_arrays_need_the_variable_flag(tmp_path):
    np.savez(tmp_path / "x.npz", raw=np.zeros((500, 3)), clean=np.ones((500, 3)), fs=RATE)
    with pytest.raises(DataError, match="--variable"):
        read(tmp_path / "x.npz")
    assert read(tmp_path / "x.npz", variable="clean").min() == 1


def test_nothing_is_unpickled(tmp_path):
    class Toucher:
        def __reduce__(self):
            return Path.touch, (tmp_path / "touched",)

    np.save(tmp_path / "a.npy", np.array([Toucher()] * 300), allow_pickle=True)
    np.savez(tmp_path / "b.npz", x=np.array([Toucher()] * 300))
    (tmp_path / "c.npy").write_bytes(pickle.dumps(Toucher()))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(DataError):
            read(tmp_path / name, rate_hz=RATE)
    assert not (tmp_path / "touched").exists()


FUZZED = [
    "wav PCM_24",
    "WAVEX",
    "RF64",
    "W64",
    "yokogawa",
    "lvm",
    "german excel",
    "spaces",
    "utf-16",
]
JUNK = [
    b"",
    b"\0",
    b"\xff" * 4,
    b"\0" * 4,
    b"\n",
    b",",
    b";",
    b'"',
    b"\t",
    b"e999",
    b"nan",
    b"-",
    b"0",
]


@settings(max_examples=600)
@given(st.sampled_from([*FUZZED, "csv, bare times"]), st.data())
def test_damaged_files_give_samples_or_a_message(tmp_path, scene, form, data):
    FORMS[form](tmp_path / "x", scene[1][:12])
    content = bytearray((tmp_path / "x").read_bytes())
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, data.draw(st.sampled_from([100, len(content)]))))
        junk = data.draw(st.one_of(st.sampled_from(JUNK), st.binary(max_size=4)))
        content[at : at + data.draw(st.sampled_from([0, len(junk), 9, 9999]))] = junk
    (tmp_path / "x").write_bytes(content)
    with contextlib.suppress(DataError):
        blocks = open_recording([tmp_path / "x"], ReadOptions()).blocks()
        assert all(np.isfinite(block.samples).all() for block in blocks)


@pytest.mark.parametrize("rate_hz", [250_000, 1_000_000, 6_250_000])
def test_an_oscilloscopes_rate_is_decimated(tmp_path, rate_hz):
    t = np.arange(rate_hz // 5)[:, None] / rate_hz
    wanted = np.sin(2 * np.pi * 300 * t + np.arange(2))
    decimated_hz = rate_hz / -(-rate_hz // 48_000)
    interference = np.sin(2 * np.pi * (decimated_hz + 200) * t)
    np.savez(tmp_path / "x.npz", samples=(wanted + interference).astype("f4"), fs=rate_hz)
    recording = open_recording([tmp_path / "x.npz"], ReadOptions())
    assert recording.rate_hz == decimated_hz
    assert "is decimated to" in recording.warnings[0]
    got = np.concatenate([block.samples for block in recording.blocks(0.013)])
    times_s = (np.arange(recording.frames)[:, None] + 0.5) / decimated_hz
    assert got == pytest.approx(np.sin(2 * np.pi * 300 * times_s + np.arange(2)), abs=0.012)


@pytest.mark.parametrize("rate_hz", [400, 2e8])
def test_a_rate_past_the_limits_is_refused(tmp_path, rate_hz):
    np.save(tmp_path / "x.npy", np.zeros((1000, 2)))
    with pytest.raises(DataError, match="limit of 500 Hz to 100 MHz"):
        read(tmp_path / "x.npy", rate_hz=rate_hz)
