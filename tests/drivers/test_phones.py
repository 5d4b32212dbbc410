"""Phones' exports, with their uneven times, three axes and gravity."""

import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.phones.axes import Log
from footfall_drivers.phones.exports import open_export
from footfall_drivers.phones.spacing import evenly_spaced
from footfall_drivers.recordings import open_recording
from rigs import phones

RNG = np.random.default_rng(0)
AXES = RNG.normal((0.3, -0.5, 9.8), 0.1, (1500, 3))
TIMES_S = (np.arange(1500) + RNG.uniform(0, 0.4, 1500)) / 200


def samples_of(recording):
    return np.concatenate([block.samples for block in recording.blocks()])


@pytest.mark.parametrize("write", phones.FORMS)
def test_each_export_gives_its_axes_in_order(write, tmp_path):
    recording = open_export(write(tmp_path, TIMES_S, AXES), ReadOptions())
    assert recording.rate_hz == pytest.approx(200, abs=0.2)
    assert samples_of(recording)[:900] == pytest.approx(AXES[:900], abs=1e-3)


def test_a_gap_keeps_the_later_samples_at_their_time(tmp_path):
    kept = np.r_[:500, 700:1500]
    recording = open_export(phones.phyphox_csv(tmp_path, TIMES_S[kept], AXES[kept]), ReadOptions())
    rows = np.abs(samples_of(recording)[750:, None] - AXES).sum(2).argmin(1)
    assert rows == pytest.approx(np.arange(750, 1500), abs=1)  # the stamps waver
    assert "gaps in its times: 1" in recording.warnings[0]


def test_rows_that_are_stamped_in_bunches_all_stay():
    bunched_s = np.arange(1500) // 10 / 20 + np.arange(1500) % 10 * 1e-4
    samples, rate_hz, gaps = evenly_spaced(Log(bunched_s, AXES, []))
    assert (rate_hz, gaps) == (pytest.approx(200, rel=0.01), 0)
    assert len(np.unique(samples, axis=0)) > 0.97 * len(AXES)


@given(st.lists(st.floats(-1e6, 1e6) | st.floats(0, 0.02), min_size=1, max_size=80))
def test_any_stamps_give_a_bounded_number_of_the_rows(steps_s):
    axes = AXES[: len(steps_s)]
    samples, _, _ = evenly_spaced(Log(np.cumsum(steps_s), axes, []))
    assert 0 < len(samples) <= 3 * len(axes)
    assert np.isin(samples, axes).all()


def test_a_slow_log_is_told_how_to_be_faster(tmp_path):
    with pytest.raises(DataError, match=r"50 samples a second.*fastest rate"):
        open_export(phones.phyphox_csv(tmp_path, 4 * TIMES_S, AXES), ReadOptions())


def test_an_export_of_other_sensors_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "export.zip", "w") as archive:
        archive.writestr("Gyroscope.csv", "time,seconds_elapsed,z,y,x\n1,0,1,2,3\n")
        archive.writestr("Metadata.csv", "version\n3\n")
    with pytest.raises(DataError, match="no log of an accelerometer"):
        open_export(path, ReadOptions())


def test_a_fault_inside_a_zip_names_the_zip(tmp_path):
    lines = phones.phyphox_csv(tmp_path, TIMES_S, AXES).read_text().splitlines()
    lines[1200] = lines[1200].replace("E", "oops", 2)
    with zipfile.ZipFile(path := tmp_path / "export.zip", "w") as archive:
        archive.writestr("Raw Data.csv", "\n".join(lines))
    with pytest.raises(DataError, match=r"^Raw Data.csv in \S+export.zip, line 1201"):
        open_export(path, ReadOptions())


def test_other_commands_send_a_slow_file_to_try(tmp_path):
    path = phones.phyphox_xls(tmp_path, np.arange(1500) / 200, AXES)
    with pytest.raises(DataError, match=r"200 Hz, outside the limit.*footfall try"):
        open_recording([path], ReadOptions(variable="Raw Data"))
