"""Steps that only the whole array can hear."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from footfall.api.runs import verdicts_in
from footfall.detect.impact import Impact
from footfall_drivers.block import Block
from rigs.onsets import hiss

RATE, SENSORS = 2000, 6
T = np.arange(10 * RATE) / RATE
STEPS_S = [4.0, 4.8, 5.6, 6.4]


def rumble(seed, swell=1):
    """From one source, which reaches each sensor by a path of its own, over a faint hiss."""
    rng = np.random.default_rng(seed)
    source = signal.sosfilt(signal.butter(2, 90, fs=RATE, output="sos"), rng.normal(size=len(T)))
    paths = zip(rng.integers(0, 16, SENSORS), rng.uniform(0.6, 1.4, SENSORS), strict=True)
    source = swell * source / source.std()
    shared = np.stack([gain * np.roll(source, lag) for lag, gain in paths], 1)
    return shared + 0.03 * hiss(len(T), SENSORS, seed=seed)


def dull_steps(size):
    since = np.maximum(T[:, None, None] - np.array(STEPS_S)[:, None], 0)
    phases = 2 * np.pi * (50 + 6 * np.arange(SENSORS)) * since + np.arange(SENSORS)
    return size * (since / 0.02 * np.exp(1 - since / 0.02) * np.sin(phases)).sum(1)


def impacts(samples, frames=RATE):
    blocks = (Block(samples[i : i + frames], i, RATE) for i in range(0, len(samples), frames))
    return [each for each in verdicts_in(blocks, list(range(SENSORS))) if isinstance(each, Impact)]


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_steps_no_louder_than_the_rumble_are_found_and_the_rumble_is_not(seed):
    assert impacts(rumble(seed)) == []
    found = impacts(rumble(seed) + dull_steps(1.2))
    assert all(min(abs(impact.t - t) for impact in found) < 0.03 for t in STEPS_S)
    assert len(found) <= len(STEPS_S) + 1  # within a walk, less of a rise will do


def test_such_steps_have_a_time_without_picks_whatever_the_blocks():
    samples = rumble(1) + dull_steps(0.8)
    found = impacts(samples)
    assert any(np.isnan(impact.arrivals_s).all() for impact in found)
    for frames in (37, len(samples)):
        assert [each.t for each in impacts(samples, frames)] == [each.t for each in found]


def test_a_swell_of_the_rumble_is_no_step():
    assert impacts(rumble(2, swell=1 + 2 * np.exp(-(((T - 6) / 0.15) ** 2)))) == []


@pytest.mark.parametrize("sensors", [slice(None), slice(1)])
def test_a_click_under_the_rumble_is_no_step(sensors):
    samples = rumble(3)
    samples[np.arange(4 * RATE, 9 * RATE, 1003), sensors] += 4
    assert impacts(samples) == []
