"""Tables as instruments, loggers and people save them: every row, every channel, and no other."""

import contextlib
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.text_samples import open_text
from footfall_drivers.recordings.timebase import first_gap, rate_from_times
from footfall_drivers.tables import sheets
from rigs.processes import cli

RATE, ROWS = 2000, 3000
COUNTS = np.random.default_rng(0).integers(-900, 900, (ROWS, 3))
MIDNIGHT = datetime(2031, 3, 4, 23, 59, 59, 250_000)


def lines(head, row, rows=ROWS):
    """`row` is a format: a, b and c are the samples, n the row, t its seconds and `at` its date."""
    yield from head
    for n, (a, b, c) in enumerate(COUNTS[:rows].tolist()):
        t = n / RATE
        facts = {"n": n, "t": t, "us": round(1e6 * t), "at": MIDNIGHT + timedelta(seconds=t)}
        facts |= {
            "unix": 1.93e9 + t,
            "byte": n % 16,
            "burst": n // 40 * 20,
            "ms": 1.93e12 + 1e3 * t,
        }
        yield row.format(a=a, b=b, c=c, **facts)


def opened(tmp_path, text, **options):
    (tmp_path / "x.csv").write_text("".join(f"{line}\n" for line in text))
    recording = open_text(tmp_path / "x.csv", ReadOptions(**options))
    return recording, np.concatenate([block.samples for block in recording.blocks()])


FORMS = {
    "three clocks": (["packet,unix,board_us,A0,A1,A2"], "{n},{unix:.6f},{us},{a},{b},{c}"),
    "clocks between and after": (["x,seq,y,z,micros"], "{a},{byte},{b},{c},{us}"),
    "unix milliseconds": (["timestamp,x,y,z"], "{ms:.1f},{a},{b},{c}"),
    "bursts": (["millis,x,y,z"], "{burst},{a},{b},{c}"),
    "three figures": (["x-axis,1,2,3", "second,Volt,Volt,Volt"], "{t:.2E},{a},{b},{c}"),
    "a stopped clock, rate given": (["t,a,b,c"], "0,{a},{b},{c}"),
    "compass": (["t,N,T,S"], "{t},{a},{b},{c}"),
    "velocities, rate given": (["geo mm/s,two mm/s,3rd m/s"], "{a},{b},{c}"),
    "pandas, rate given": ([",count,elapsed,a,b,c"], "{n},{n},{t},{a},{b},{c}"),
    "iso": (["when,a,b,c"], "{at:%Y-%m-%dT%H:%M:%S.%f}+01:00,{a},{b},{c}"),
    "date apart": (["Datum;Zeit;a;b;c"], "{at:%d.%m.%Y};{at:%H:%M:%S,%f};{a};{b};{c}"),
    "twelve hours": ([], '"{at:%m/%d/%Y %I:%M:%S.%f %p}",{a},{b},{c}'),
    "no hours": (["Time,a,b,c"], "{at:%M:%S.%f},{a},{b},{c}"),
    "monitor": (["23:59:58.101 -> ready"], "{at:%H:%M:%S.%f} -> {a},{b},{c}"),
    "monitor with headings": (["23:59:58.101 -> a b c"], "[{at:%H:%M:%S.%f}] {a} {b} {c}"),
    "labels": (["Sample rate: 2 kHz"], "A0:{a},A1:{b},A2:{c}"),
    "labels and monitor": ([], "{at:%H:%M:%S.%f} -> left = {a} mid = {b} right = {c}"),
    "labelled clock": ([], "micros:{us}\tx:{a}\ty:{b}\tz:{c}"),
    "json": ([], '{{"t": {t}, "x": {a}, "y": {b}, "z": {c}}}'),
    "one label, rate given": ([], "ADC: {a},{b},{c}"),
    "tags": (["kind,t,a,state,b,c"], "ACC,{t},{a},ok,{b},{c}"),
    "increment": (
        ["X,CH1,CH2,CH3,Start,Increment,", "Sequence,V,V,V,-1.0,5e-4"],
        "{n},{a},{b},{c},",
    ),
    "scan rate": (["Baud rate: 115200", "Scan Rate,2000", "a,b,c"], "{a},{b},{c}"),
    "interval": (["Tinterval (µs) = 500", "a b c"], "{a} {b} {c}"),
    "kilosamples": (["# Sample Rate: 2.0 kSa/s"], '"{a}","{b}","{c}"'),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_row_and_channel_is_read_and_no_other(tmp_path, form):
    rate_hz = RATE if "rate given" in form else None
    recording, samples = opened(tmp_path, lines(*FORMS[form]), rate_hz=rate_hz)
    assert recording.rate_hz == pytest.approx(RATE, rel=2e-4)
    np.testing.assert_array_equal(samples, COUNTS)
    assert not recording.warnings


@pytest.mark.parametrize("row", ["{},,{t},{a},{b},{c},", "{t},{a},{b},{c},{}"])
def test_settings_beside_the_first_rows_cost_no_row(tmp_path, row):
    beside = ["Record Length,3000", "Sample Interval,5e-4", ",", "Source,CH1", *[","] * ROWS]
    text = (
        line.replace("@", at)
        for line, at in zip(lines([], row.replace("{}", "@")), beside, strict=False)
    )
    recording, samples = opened(tmp_path, text)
    assert recording.rate_hz == RATE
    np.testing.assert_array_equal(samples, COUNTS)


@pytest.mark.parametrize("word", ["∞", "inf", "Infinity", "1.#INF", "9.9E+37"])
def test_a_clipped_sample_written_as_infinity_is_the_extreme(tmp_path, word):
    text = list(lines(["t,a,b,c"], "{t},{a},{b},{c}"))
    text[1], text[50] = f"0,{word},1,2", f"{49 / RATE},3,-{word},4"
    _, samples = opened(tmp_path, text)
    assert (len(samples), samples[0, 0], samples[49, 1]) == (ROWS, 899, -900)


def test_what_was_read_is_said_and_columns_settle_it(tmp_path):
    text = list(lines(["id,micros,board,left,right,mid,note"], "{n},{us},7,{a},{b},{c},fine"))
    recording, _ = opened(tmp_path, text)
    assert recording.describe().endswith(
        "4 channels at 2000 Hz, by the times in micros. From channel 0: board, left, right, mid. "
        "Passed over: id (counter), micros (times), note (text)."
    )
    for columns in ("Mid, left", "6,4"):
        np.testing.assert_array_equal(opened(tmp_path, text, columns=columns)[1], COUNTS[:, [2, 0]])
    for columns, words in (
        ("4-9", "7 note"),
        ("left,4", "twice"),
        ("note", "not a number|no numbers"),
    ):
        with pytest.raises(DataError, match=words):
            opened(tmp_path, text, columns=columns)
    said = cli("detect", tmp_path / "x.csv", "--columns", "4-6").stderr
    assert "left, right, mid. Passed over" in said and "board (not chosen)" in said


@pytest.mark.parametrize(
    ("head", "row", "words"),
    [
        (["t,ch1,ch2,ch3"], "{t},{a},OVER,{c}", "'over' is not a number"),
        (["t,a,b,c"], "{t},{a},,{c}", "a sample is missing"),
        (["Sample rate: 2000", "Scan rate: 4000"], "{a},{b},{c}", "both 2000 and 4000"),
    ],
)
def test_a_channel_or_rate_in_doubt_is_refused(tmp_path, head, row, words):
    with pytest.raises(DataError, match=words):
        opened(tmp_path, lines(head, row))


@pytest.mark.parametrize("form", ["three clocks", "iso", "increment", "labelled clock", "bursts"])
def test_missing_rows_are_refused_or_with_a_rate_warned_of(tmp_path, form):
    text = list(lines(*FORMS[form]))
    del text[1500 : 1540 if form == "bursts" else 1501]
    with pytest.raises(DataError, match=r"line 1[3-5]\d\d: the time jumps"):
        opened(tmp_path, text)
    assert "missing" in opened(tmp_path, text, rate_hz=RATE)[0].warnings[0]


CLOCKS = {
    "exact": lambda t, rng: t,
    "jitter": lambda t, rng: t + rng.uniform(0, 0.1, len(t)) / RATE,
    "late": lambda t, rng: t + rng.uniform(0, 0.9, len(t)) / RATE,
    "stalls": lambda t, rng: np.maximum.accumulate(t + 0.1 * (np.arange(len(t)) % 3000 == 999)),
    "rounded": lambda t, rng: np.floor(t * 100) / 100,
    "bursts": lambda t, rng: np.maximum.accumulate(
        np.ceil(t * RATE / 32 + 1e-6) * 32 / RATE
        + np.repeat(rng.exponential(2e-4, len(t)), 32)[: len(t)]
    ),
    "bursts, rounded": lambda t, rng: (
        np.round(np.floor(t * RATE / 37 + 1e-6) * 37 / RATE * 64) / 64
    ),
    "single precision": lambda t, rng: (t + 3000).astype("f4"),
    "wraps": lambda t, rng: (t + 86_397) % 86_400,
}


@given(st.sampled_from(list(CLOCKS)), st.integers(0, 99), st.integers(1500, 15_000))
def test_a_rough_clock_gives_the_rate_and_still_shows_a_gap(kind, seed, at):
    times = CLOCKS[kind](np.arange(20_000) / RATE, np.random.default_rng(seed))
    assert rate_from_times("x", times, "s") == pytest.approx(RATE, rel=3e-4)
    lost = {"exact": 1, "jitter": 1, "late": 1, "wraps": 1, "single precision": 3}.get(kind, 320)
    found = first_gap(np.delete(times, np.s_[at : at + lost]))
    assert found is not None and abs(found - at) < 2200


@pytest.mark.parametrize("row", [19_999, 20_000, 20_001, 39_000])
def test_a_gap_is_found_at_any_seam(tmp_path, row):
    text = [f"{n / RATE},{n % 7 * n % 5}" for n in range(40_001) if n != row]
    with pytest.raises(DataError, match=f"line {row + 1}: the time jumps"):
        opened(tmp_path, text)


def test_a_workbook_is_read_by_its_sheet(tmp_path):
    book = Workbook()
    book.active.append(["Time", "N", "E", "S"])
    for n, row in enumerate(COUNTS.tolist()):
        book.active.append([MIDNIGHT + timedelta(seconds=n / RATE), *row])
    book.create_sheet("empty")
    book.save(path := tmp_path / "walk.xlsx")
    recording = open_text(path, ReadOptions())
    assert recording.rate_hz == pytest.approx(RATE, rel=1e-4)
    np.testing.assert_array_equal(next(recording.blocks()).samples, COUNTS)
    book["empty"].append(["notes"])
    book.save(path)
    with pytest.raises(DataError, match=r"Sheet, empty\. Name one with --variable"):
        open_text(path, ReadOptions())
    assert open_text(path, ReadOptions(variable="Sheet")).channels == 3


def test_too_many_rows_are_refused_before_any_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_TABLE_ROWS", 50)
    (tmp_path / "truth.csv").write_text("t,x,y\n1,2,3\n1,oops,3\n" + "1,2,3\n" * 60)
    with pytest.raises(DataError, match="line 52: over the limit"):
        sheets.read_truth(tmp_path / "truth.csv", ReadOptions())


@settings(max_examples=400)
@given(st.sampled_from(list(FORMS)), st.data())
def test_damaged_logs_give_samples_or_a_message(tmp_path, form, data):
    text = "\n".join(lines(*FORMS[form], rows=data.draw(st.sampled_from([1, 3, 60]))))
    for _ in range(data.draw(st.integers(0, 3))):
        at, junk = (
            data.draw(st.integers(0, len(text))),
            data.draw(st.text('09:.,;\t "\n-e#∞a>=', max_size=4)),
        )
        text = text[:at] + junk + text[at + data.draw(st.sampled_from([0, 1, 9])) :]
    options = data.draw(st.sampled_from([{}, {"rate_hz": RATE}, {"columns": "2-3"}]))
    with contextlib.suppress(DataError):
        assert np.isfinite(opened(tmp_path, [text], **options)[1]).all()
