"""Picks and waveform windows."""

import pickle

import numpy as np
import pytest
import soundfile

import footfall

RATE, CHANNELS = 20_000, [8, 0, 6, 2]


@pytest.fixture(scope="module")
def corners(site):
    """Out of order, with channels unused, and with a delay."""
    places_m, delays_s = site.sensors_m[CHANNELS], [0, 1e-4, 0, 0]
    return footfall.make_site(places_m, size_m=(3.6, 5.4), channels=CHANNELS, delays_s=delays_s)


@pytest.fixture(scope="module")
def found(corners, samples):
    return footfall.replay(corners, samples, RATE)


def rows_of(samples, window):
    return samples[np.rint(window.times_s * RATE).astype(int)]


def test_picks_go_by_channel_and_lie_where_the_waves_do(corners, found):
    arrivals_s = np.array([step.arrivals for step in found.steps], float)
    assert found.picks_s[:, CHANNELS] - arrivals_s == pytest.approx(
        np.tile([0, 1e-4, 0, 0], (len(arrivals_s), 1))
    )
    assert np.isnan(np.delete(found.picks_s, CHANNELS, 1)).all()
    again = footfall.locate_arrivals(corners, found.picks_s[:2])
    assert again.steps[0].arrivals == pytest.approx(found.steps[0].arrivals)
    with pytest.raises(footfall.FootfallError, match="no samples"):
        again.window(0)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(found)).picks_s, found.picks_s)


def test_windows_are_the_samples_in_any_order(corners, found, samples, tmp_path):
    soundfile.write(tmp_path / "walk.wav", samples, RATE, "FLOAT")
    from_file = footfall.replay(corners, footfall.open_recording(tmp_path / "walk.wav"))
    windows = [*from_file.windows(after_s=0.05), from_file.window(0, after_s=0.05)]
    assert len(windows) > 8
    for step, window in zip([*found.steps, found.steps[0]], windows, strict=True):
        assert window.samples.shape == (2000, 9)
        assert window.times_s[1000] == pytest.approx(step.t, abs=1 / RATE)
        np.testing.assert_array_equal(window.samples, rows_of(samples, window).astype(np.float32))
    whole = found.window(0, before_s=5, after_s=10)
    is_inside = (whole.times_s >= 0) & (whole.times_s < 8)
    np.testing.assert_array_equal(whole.samples[is_inside], samples)
    assert np.isnan(whole.samples[~is_inside]).all()
    np.testing.assert_array_equal(whole.picks_s, found.picks_s[0])
    for arguments, cause in [((99,), "step is 99"), ((0, -1), "before_s is -1")]:
        with pytest.raises(footfall.FootfallError, match=cause):
            found.window(*arguments)


def test_a_stream_fills_a_window_and_later_forgets_it(corners, samples):
    stream, buffer = footfall.Stream(corners, RATE, keep_s=1), np.empty((2000, 9), samples.dtype)
    blocks = iter(samples.reshape(-1, *buffer.shape))

    def push():
        buffer[:] = next(blocks)
        return stream.push(buffer)

    while not (results := push()).steps:
        pass
    assert np.isnan(results.window(0, after_s=0.5).samples[-1]).all()
    for _ in range(5):
        push()
    window = results.window(0, after_s=0.5)
    np.testing.assert_array_equal(window.samples, rows_of(samples, window))
    for _ in range(10):
        push()
    with pytest.raises(footfall.FootfallError, match="keep_s"):
        results.window(0)
