"""Arrays, TDMS, seismic and modal files, gzip and folders give the samples that were saved."""

import contextlib
import gc
import gzip
import io
import pickle
import shutil
import struct
import tarfile
import tempfile
import zipfile
from pathlib import Path

import h5py
import nptdms
import numpy as np
import obspy
import pytest
import pyuff
import scipy.io
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from footfall_drivers.errors import DataError
from footfall_drivers.recordings import (
    ReadOptions,
    formats,
    gzipped,
    libraries,
    matlab,
    open_recording,
)
from footfall_drivers.recordings.stated_rate import stated_rate

RATE = 8000
FRAMES = 4000
X = np.round(np.random.default_rng(5).normal(0, 2000, (FRAMES, 4)))
ROWS = np.arange(FRAMES)
T = ROWS / RATE
DATES = np.datetime64("2030-01-02T03:04:05", "us") + (ROWS * 125).astype("m8[us]")


def opened(*paths, **options):
    return open_recording(paths, ReadOptions(**options))


def samples_of(recording):
    return np.concatenate([block.samples for block in recording.blocks()])


def check(recording, expected=X, rate_hz=RATE):
    assert recording.rate_hz == rate_hz
    np.testing.assert_array_equal(samples_of(recording), expected)


def vectors(names):
    return dict(zip(names, X.T, strict=True))


def cells(items):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array


def structs(**fields):
    return np.rec.fromarrays([cells(items) for items in fields.values()], names=list(fields))


def mat(path, contents, **options):
    scipy.io.savemat(path, contents, appendmat=False, **options)
    return path


def tdms(path, channels, **properties):
    with nptdms.TdmsWriter(path) as writer:
        for part in np.array_split(np.arange(len(next(iter(channels.values())))), 3):
            writer.write_segment(
                [nptdms.ChannelObject("g", n, c[part], properties) for n, c in channels.items()]
            )
    return path


CH = vectors(["ch1", "ch2", "ch9", "ch10"])
WORKSPACES = {
    "clocks anywhere": {"d": np.c_[ROWS, X[:, :2], T, ROWS % 256, X[:, 2:], T * 1e6], "fs": RATE},
    "clock last": {"d": np.c_[X, T].T},
    "counter and clock vectors": {**CH, "k": ROWS + 7, "elapsed": T + 3},
    "a clock per sensor": {"d": X, "when": np.tile(T, (4, 1)).T},
    "one time too many": {"d": X, "t": np.arange(FRAMES + 1) / RATE},
    "corner beside the rate": {"d": X, "freq": 900.0, "rate": 700, "sample_rate": RATE},
    "corner beside times": {"d": X, "freq": 900.0, "t": T},
    "corner beside an interval": {"d": X, "frequency": 900.0, "dt_ms": 0.125},
    "another interval": {"d": X, "dt": 0.5, "rate": RATE},
    "corner beside the samples": {"s": {"d": X, "freq": 900.0}, "fs": RATE},
    "a rate per channel": {"d": X, "samplerate": [RATE] * 4, "freq": [600, 700]},
    "rounded interval beside times": {"d": X, "dt": 1.26e-4, "t": T},
    "kilohertz": {"d": X, "fs_kHz": 8},
    "times in ms": {"d": X, "t": T * 1e3, "Fs": RATE},
    "cells": {"c": cells(list(X.T)), "notes": cells(["a", "b"]), "Fs": RATE},
    "struct array": {"s": structs(name=list("abcd"), y=list(X.T), fs=[RATE] * 4)},
    "struct array with times": {"s": structs(t=[T] * 4, y=list(X.T))},
    "struct in a cell": {"c": cells([{"data": X, "info": {"Increment": 1 / RATE}}])},
}


@pytest.mark.parametrize("form", WORKSPACES)
def test_a_workspace_gives_its_sensors_and_rate(tmp_path, form):
    check(opened(mat(tmp_path / "x", WORKSPACES[form], do_compression=True)))


def test_mat_version_4_with_lettered_channels(tmp_path):
    contents = {**vectors("ABCD"), "Tinterval": np.float32(1 / RATE), "Length": FRAMES}
    recording = opened(mat(tmp_path / "x", contents, format="4"))
    check(recording)
    assert "by the variable Tinterval. From channel 0: A, B, C, D." in recording.describe()


def test_sensors_named_like_clocks_are_sensors(tmp_path):
    channels = vectors(["N", "T", "geo mm/s", "time"])
    check(opened(tdms(tmp_path / "x", channels, wf_increment=1 / RATE)))
    mat(tmp_path / "y", {**vectors("NTSW"), "time": T})
    with pytest.raises(DataError, match=r"holds N, S, T, W\. .*--variable"):
        opened(tmp_path / "y")
    check(opened(tmp_path / "y", variable="N,T,S,W"))
    check(opened(tmp_path / "y", columns="N,T,S,W"))


def test_a_trial_takes_its_own_rate(tmp_path):
    mat(tmp_path / "x", {"run": structs(data=[-X, X], fs=[1000, RATE])})
    with pytest.raises(DataError, match=r"run\(1\).data, run\(2\).data"):
        opened(tmp_path / "x")
    check(opened(tmp_path / "x", variable="run(2)"))


@pytest.mark.parametrize(
    "rivals", [{"fs": 4000}, {"dt": 1 / 4000}, {"t": T * 2}], ids=["rate", "interval", "times"]
)
def test_a_rate_in_doubt_is_refused(tmp_path, rivals):
    mat(tmp_path / "x", {"d": X, "SampleRate": RATE, **rivals})
    with pytest.raises(DataError, match=r"4000 Hz.*--rate"):
        opened(tmp_path / "x")
    check(opened(tmp_path / "x", rate_hz=RATE))


@pytest.mark.parametrize("per_row", [1 / RATE, 1], ids=["times", "counter"])
@pytest.mark.parametrize("row", [300, 500_000, 530_000])
def test_a_missing_row_is_refused_wherever_it_is(tmp_path, row, per_row):
    ticks = np.delete(np.arange(540_000), row) * per_row
    np.savez(tmp_path / "x.npz", d=np.c_[np.resize(X[:, 0], len(ticks)), ticks], fs=RATE)
    with pytest.raises(DataError, match=f"d column 2 jumps at row {row + 1}\\."):
        opened(tmp_path / "x.npz")
    assert opened(tmp_path / "x.npz", rate_hz=RATE).channels == 1


def test_a_counter_may_wrap(tmp_path):
    np.savez(tmp_path / "x.npz", d=X, k=np.arange(30_000, 30_000 + FRAMES).astype("i2"), fs=RATE)
    check(opened(tmp_path / "x.npz"))


def test_whole_milliseconds_are_times_if_the_unit_is_given(tmp_path):
    np.save(tmp_path / "x.npy", np.c_[ROWS, X])
    check(opened(tmp_path / "x.npy", time_unit="ms"), rate_hz=1000)


def test_records_with_dates(tmp_path):
    np.save(tmp_path / "x.npy", np.rec.fromarrays([DATES, *X.T], names=["at", *CH]))
    check(opened(tmp_path / "x.npy"))


def test_hdf5_cells_struct_arrays_and_attributes(tmp_path):
    with h5py.File(tmp_path / "x", "w") as file:
        stored = [file.create_dataset(f"#refs#/{-k}", data=X[None, :, k]) for k in range(4)]
        for name in ("c", "s/y"):
            file.create_dataset(name, data=[[d.ref] for d in stored], dtype=h5py.ref_dtype)
        file["c"].attrs["MATLAB_class"] = np.bytes_("cell")
        file.attrs["sampling_rate"] = RATE
        file["loop"] = file["/"]
    check(recording := opened(tmp_path / "x"))
    assert recording.account.used == ["c{1}", "c{2}", "c{3}", "c{4}"]
    with h5py.File(shutil.copy(tmp_path / "x", tmp_path / "y"), "a") as file:
        del file["c"]
    check(recording := opened(tmp_path / "y"))
    assert recording.account.used[-1] == "s(4).y"


def test_tdms_clocks_and_counters(tmp_path):
    recording = opened(tdms(tmp_path / "x", {"Untitled": ROWS, **CH, "When": DATES}))
    check(recording)
    assert recording.account.rate_from == "the times in When"
    assert recording.account.passed_over == ["Untitled (counter)", "When (times)"]
    gapped = {name: np.delete(column, 3000) for name, column in {**CH, "When": DATES}.items()}
    with pytest.raises(DataError, match="When jumps at row 3001"):
        opened(tdms(tmp_path / "y", gapped))
    check(opened(tdms(tmp_path / "z", CH, ScanRate=RATE)))


@pytest.mark.parametrize("packed", [False, True])
def test_the_limit_counts_what_a_mat_file_really_holds(tmp_path, monkeypatch, packed):
    monkeypatch.setattr(libraries, "MAX_UNSTREAMED_BYTES", X.nbytes // 2)
    check(opened(mat(tmp_path / "x", {"d": X.astype("i2"), "fs": RATE}, do_compression=packed)))
    for nested in ({"d": 0 * X}, cells([0 * X])):
        with pytest.raises(DataError, match="over the limit"):
            opened(mat(tmp_path / "x", {"s": nested, "fs": RATE}, do_compression=packed))


def trace(index, start=0, stop=FRAMES, rate_hz=RATE):
    header = {"station": f"G{index + 8}", "channel": "GPZ", "sampling_rate": rate_hz}
    header["starttime"] = obspy.UTCDateTime(2030, 1, 2) + start / rate_hz
    return obspy.Trace(X[start:stop, index].astype("i4"), header)


def miniseed(path, traces):
    obspy.Stream(traces).write(str(path), "MSEED", reclen=512)
    return path


def seg2(path, delays=(0, 0, 0, 0)):
    blocks = []
    for column, delay in zip(X.T, delays, strict=True):
        lines = [b"SAMPLE_INTERVAL 0.000125\0", b"DELAY %f\0" % (delay / RATE)]
        text = b"".join(struct.pack("<H", len(line) + 2) + line for line in lines).ljust(64, b"\0")
        data = column[delay:].astype("<f4").tobytes()
        blocks.append(
            struct.pack("<HHIIB19x", 0x4422, 96, len(data), len(data) // 4, 4) + text + data
        )
    offsets = 52 + np.cumsum([0, *map(len, blocks[:-1])])
    head = struct.pack("<4H6B18x4I4x", 0x3A55, 1, 16, 4, 1, 0, 0, 1, 10, 0, *offsets)
    path.write_bytes(head + b"".join(blocks))
    return path


def uff(path, rate_hz=RATE, binary=0):
    common = {"type": 58, "binary": binary, "rsp_dir": 3, "ref_node": 1, "ref_dir": 3}
    common |= {"x": ROWS / rate_hz, "abscissa_spacing": 1, "abscissa_spec_data_type": 17}
    common |= {"ordinate_spec_data_type": 12, "orddenom_spec_data_type": 0}
    spectrum = {**common, "func_type": 2, "rsp_node": 9, "data": T}
    sets = [{**common, "func_type": 1, "rsp_node": k, "data": c} for k, c in enumerate(X.T)]
    path.unlink(missing_ok=True)
    pyuff.UFF(str(path)).write_sets([spectrum, *sets], "add")
    return path


def test_miniseed_is_lined_up_by_station_and_time(tmp_path):
    battery = trace(0, rate_hz=1)
    battery.stats.channel = "VEP"
    traces = [trace(2, 40), trace(0, 800), battery, trace(3), trace(1), trace(0, 0, 800)]
    recording = opened(miniseed(tmp_path / "take[1]*", traces))
    check(recording, X[40:])
    assert recording.account.passed_over == [".G8..VEP (too slow)"]
    assert "differ in span" in recording.warnings[0]


def test_a_gap_in_miniseed_is_refused(tmp_path):
    miniseed(tmp_path / "x", [trace(0), trace(1, 0, 800), trace(1, 801), trace(2)])
    with pytest.raises(DataError, match=r"G9..GPZ has a gap or an overlap at 0\.1000 s"):
        opened(tmp_path / "x")
    check(opened(tmp_path / "x", columns="1,3"), X[:, [0, 2]])


def test_a_sac_file_per_sensor_keeps_its_exact_rate(tmp_path):
    for index in range(4):
        one = trace(index, 48 * index, rate_hz=48_000)
        one.write(str(tmp_path / f"G{index + 8}.GP{index}"), "SAC", byteorder="<>"[index % 2])
    check(opened(tmp_path), X[144:], 48_000)


def test_seg2_is_lined_up_by_its_delays(tmp_path):
    check(opened(seg2(tmp_path / "x.dat", (0, 16, 0, 8))), X[16:])


@pytest.mark.parametrize("binary", [0, 1])
def test_uff_gives_its_time_records(tmp_path, binary):
    recording = opened(uff(tmp_path / "x", 51_200, binary))
    check(recording, rate_hz=51_200)
    assert recording.account.passed_over == ["set 1 at node 9 (no record over time)"]
    (tmp_path / "x").write_bytes((tmp_path / "x").read_bytes()[:-500])
    with pytest.raises(DataError, match="cut short"):
        opened(tmp_path / "x")


def wav(path, samples=X, subtype="PCM_16"):
    soundfile.write(path, samples / 2**15, RATE, subtype, format="WAV")
    return path


def table(path, samples=X):
    np.savetxt(path, np.c_[T, samples], "%.6f", ",")
    return path


WRITERS = {
    "mat": lambda path: mat(path, {"d": X, "fs": RATE}),
    "mat 4": lambda path: mat(path, {"d": X, "fs": RATE}, format="4"),
    "tdms": lambda path: tdms(path, CH, wf_increment=1 / RATE),
    "miniseed": lambda path: miniseed(path, [trace(index) for index in range(4)]),
    "seg2": seg2,
    "uff": uff,
    "wav": lambda path: wav(path, X * 2**15, "FLOAT"),
    "rf64": lambda path: soundfile.write(path, X, RATE, "FLOAT", format="RF64") or path,
    "caf": lambda path: soundfile.write(path, X, RATE, "FLOAT", format="CAF") or path,
}


def packed(path):
    target = path.with_name(f"{path.name}.gz")
    target.write_bytes(gzip.compress(path.read_bytes(), 1))
    path.unlink()
    return target


@pytest.mark.parametrize("form", WRITERS)
def test_columns_choose_in_every_format_packed_or_not(tmp_path, form):
    numbers = "5,2-3" if form == "uff" else "4,1-2"
    recording = opened(WRITERS[form](tmp_path / "x"), columns=numbers)
    check(recording, X[:, [3, 0, 1]])
    assert "(not chosen)" in recording.describe()
    check(opened(packed(tmp_path / "x")))


def test_gzip_names_the_users_file_and_leaves_nothing_behind(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    path = packed(table(tmp_path / "x.csv"))
    recording = opened(path)
    gc.collect()
    check(recording)
    assert recording.name == str(path)
    del recording
    gc.collect()
    path.write_bytes(gzip.compress(gzip.decompress(path.read_bytes()) + b"0.5,a,b,c,d\n" * 2))
    with pytest.raises(DataError, match=f"^{path}, line"):
        samples_of(opened(path))
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(DataError, match=f"^{path} is a damaged gzip"):
        opened(path)
    monkeypatch.setattr(gzipped, "MAX_UNSTREAMED_BYTES", 1000)
    with pytest.raises(DataError, match=f"^{path} is over the limit"):
        opened(packed(table(tmp_path / "x.csv")))
    gc.collect()
    assert not list(scratch.iterdir())


def zipped(name, content="1,2"):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("x", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\1", "Excel.*CSV"),
        ("x", zipped("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), "OpenDoc"),
        ("x", zipped("walk.csv"), "zip archive.*Unpack"),
        ("x.dxz", zipped("SETUP"), "Dewesoft"),
        ("x.npy", pickle.dumps(X), "pickle"),
        ("x.psdata", bytes(range(99)), "PicoScope.*CSV"),
        ("x", b"\0\0\0 ftypM4A \0\0\0\0", "MP4.*ffmpeg"),
        ("x.tgz", gzip.compress(tarfile.TarInfo("walk.csv").tobuf()), "x.tgz is a tar"),
    ],
    ids=range(8),
)
def test_a_known_format_is_named(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(DataError, match=said):
        opened(tmp_path / name)


@pytest.mark.parametrize(
    "content",
    ["PAR1,PAR2\n1,2\n", "FORMAT,ASCII\n1,2\n", "    -1\n    58\n    12\n", "000001D ok" * 9],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_that_looks_like_another_format_is_text(tmp_path, content, encoding):
    (tmp_path / "x.xls").write_text(content, encoding)
    assert formats.reader_for(tmp_path / "x.xls").__name__ == "open_text"


MIX = X @ [0.3, 0.2, 0.1, 0.4]
EXTRAS = {
    "stereo mix": {"tr_out": np.c_[X[:, :2].mean(1), X[:, 2:].mean(1)]},
    "mixes numbered first": {"tr0": X[:, :3].mean(1), "tr1": X[:, 1:].mean(1)},
    "mix named first": {"all": MIX},
    "difference": {"math": X[:, 0] - X[:, 1]},
    "limited mix": {"tr_Mix": np.tanh(MIX / 500) * 500},
    "numbered copies": {f"tr{k + 20}": X[:, k] / 10 for k in range(4)},
    "copy that did not clip": {"tr9_s": np.where(abs(X[:, 1]) > 4000, 1.5, 1) * X[:, 1] / 4},
}


def take(folder, samples=X):
    return [wav(folder / f"tr{k + 8}.wav", column) for k, column in enumerate(samples.T)]


@pytest.mark.parametrize("extra", EXTRAS)
def test_mixes_and_copies_are_no_sensors(tmp_path, extra):
    tracks = take(tmp_path)
    for name, samples in EXTRAS[extra].items():
        wav(tmp_path / f"{name}.wav", samples)
    for recording in (opened(tmp_path), opened(*sorted(tmp_path.iterdir()))):
        assert recording.account.used == [track.name for track in tracks]
        assert len(recording.account.passed_over) == len(EXTRAS[extra])
        np.testing.assert_allclose(samples_of(recording) * 2**15, X, atol=1.01)


def test_sensors_that_share_hum_or_are_dead_keep_their_places(tmp_path):
    samples = X / 500 + 20_000 * np.sin(2 * np.pi * 50 * T)[:, None] * [1, 0.9, 0.8, 0.7]
    take(tmp_path, np.c_[0 * T, samples, 0 * T])
    assert opened(tmp_path).channels == 6


def test_columns_choose_among_files(tmp_path):
    take(tmp_path, X[:, [0, 1, 0]])
    assert opened(tmp_path).account.passed_over == ["tr10.wav (a copy of tr8)"]
    assert opened(tmp_path, columns="tr10,1").account.used == ["tr10.wav", "tr8.wav"]


def test_a_stereo_pair_of_sensors_is_not_dropped(tmp_path):
    take(tmp_path, X[:, :2])
    wav(tmp_path / "tr10.wav", X[:, 2:])
    with pytest.raises(DataError, match=r"tr10\.wav has 2 channels"):
        opened(tmp_path)


def test_a_folder_of_one_table_per_channel(tmp_path):
    for index, column in enumerate(X.T):
        table(tmp_path / f"F0CH{index + 1}.CSV", column)
    (tmp_path / "F0TEK.SET").write_text(":HEADER 1")
    (tmp_path / "notes.csv").write_text("door open")
    check(recording := opened(tmp_path))
    assert len(recording.account.passed_over) == 2


def damaged(content, data, reach):
    content = bytearray(content)
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, reach))
        junk = data.draw(
            st.sampled_from([b"\0" * 4, b"\xff" * 4, b"-", b"0"]) | st.binary(max_size=4)
        )
        content[at : at + data.draw(st.sampled_from([len(junk), len(junk), 0, 10**6]))] = junk
    return bytes(content)


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    path: Path = tmp_path_factory.mktemp("forms") / "x"
    found = {form: write(path).read_bytes() for form, write in WRITERS.items()}
    found["packed mat"] = mat(path, WORKSPACES["cells"], do_compression=True).read_bytes()
    trace(0).write(str(path), "SAC")
    return found | {"sac": path.read_bytes(), "gzip": gzip.compress(found["seg2"])}


@settings(max_examples=250)
@given(st.sampled_from(["seg2", "sac", "uff", "miniseed", "gzip"]), st.data())
def test_damaged_files_give_samples_or_a_message(tmp_path, contents, form, data):
    (tmp_path / "x").write_bytes(damaged(contents[form], data, 700 if form == "uff" else 330))
    with contextlib.suppress(DataError):
        recording = opened(tmp_path / "x")
        assert samples_of(recording).shape == (recording.frames, recording.channels)


@settings(max_examples=200)
@given(st.sampled_from(["mat", "mat 4", "packed mat"]), st.data())
def test_a_damaged_mat_header_is_measured_or_refused(tmp_path, contents, form, data):
    (path := tmp_path / "x").write_bytes(content := damaged(contents[form], data, 200))
    with contextlib.suppress(DataError), libraries.library_errors(path, "MATLAB"):
        assert matlab.unpacked_bytes(io.BytesIO(content)) >= 0
    with contextlib.suppress(DataError):
        is_mat = formats.reader_for(path) is matlab.open_mat
        assert is_mat or content[:22] != contents[form][:22]


@given(st.dictionaries(st.sampled_from(["fs", "s.Fs", "dt", "Ts_us", "rate", "freq"]), st.floats()))
def test_any_stated_numbers_give_one_of_their_rates_or_a_message(numbers):
    with contextlib.suppress(DataError):
        stated = stated_rate("x", numbers, "variable")
        assert stated.origin.split()[-1] in numbers if stated else not {"fs", "freq"} & set(numbers)
