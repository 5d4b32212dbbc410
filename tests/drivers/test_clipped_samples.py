"""Infinity in a recording, on channels that never cross zero."""

import numpy as np
import pytest

from footfall_drivers.errors import DataError
from footfall_drivers.recordings import recording
from footfall_drivers.recordings.recording import Recording

INF = np.inf


def read(rows, frames, rate_hz=1000):
    samples = np.array(rows, np.float32)

    def chunks(_):
        return (samples[start : start + frames] for start in range(0, len(samples), frames))

    blocks = Recording("x", rate_hz, samples.shape[1], len(samples), chunks).blocks()
    return np.concatenate([block.samples for block in blocks]).tolist()


def test_each_becomes_its_own_channels_extreme():
    rows = [[500, -20], [-INF, INF], [520, -30], [9.9e37, -9.9e37]]
    assert read(rows, 4) == [[500, -20], [500, -20], [520, -30], [520, -30]]


def test_a_channel_clipped_for_a_whole_chunk_stays_where_it_was():
    assert read([[500, 1], [520, 2], [INF, 3], [INF, 4]], 2)[2:] == [[520, 3], [520, 4]]
    assert read([[INF], [-INF]], 2) == [[0], [0]]


def test_it_is_mended_before_decimation():
    assert read([[500], [520], [INF], [-INF], [510]], 5, 240_000) == [[510]]


def test_a_nan_among_them_is_still_refused():
    with pytest.raises(DataError, match=r"NaN .* channel 1 at 0\.0030 s"):
        read([[1, 1], [INF, 1], [INF, INF], [1, np.nan]], 2)


def test_sound_samples_are_scanned_once(monkeypatch):
    scanned = []
    monkeypatch.setattr(recording, "is_finite", lambda chunk: not scanned.append(len(chunk)))
    read([[1]] * 6, 3)
    assert scanned == [3, 3]
