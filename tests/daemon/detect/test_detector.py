from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from footfall.api.runs import impacts_in, replayed
from footfall.messages import Event, Step
from footfall.pipeline import Pipeline
from footfall_drivers.block import Block
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.walks import Footfall
from rigs.scenes import compare, process, render, steps_of, with_method

RATE = 20_000


def impacts(samples):
    return list(impacts_in(iter([Block(samples, 0, RATE)]), list(range(samples.shape[1]))))


@pytest.fixture(scope="module")
def quiet(site):
    return render(site, [], 6).astype(float)


@pytest.mark.parametrize("rate_hz", [2000, 6500, 20_000, 44_100, 192_000])
def test_one_step_per_footfall_at_any_rate(site, walk, rate_hz):
    result = compare(
        walk, process(site, render(site, walk, 8, Conditions(rate_hz=rate_hz)), rate_hz)
    )
    assert (result.missed, result.extra) == (0, 0)
    assert result.errors_m.mean() < 0.2
    assert max(abs(step.t - true[0]) for true, step in result.pairs) < 0.004


@settings(max_examples=8)
@given(st.lists(st.sampled_from([0, 1, 7, 19, 256, 1023, 4800, 50_000]), min_size=3, max_size=6))
def test_messages_do_not_depend_on_block_size(site, samples, sizes):
    cuts = np.cumsum(np.resize([*sizes, 333], 20_000))
    cuts = [0, *cuts[cuts < len(samples)], len(samples)]
    blocks = (Block(samples[a:b], int(a), RATE) for a, b in pairwise(cuts))
    assert list(replayed(site, blocks)) == process(site, samples)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.integers(-9, 9))
def test_steps_do_not_depend_on_gain_polarity_or_offset(site, samples, steps, seed, decades):
    rng = np.random.default_rng(seed)
    gains = 10.0 ** (decades + rng.uniform(-2, 2, 9)) * rng.choice([-1, 1], 9)
    scaled = steps_of(process(site, (samples + rng.uniform(-50, 50, 9)) * gains))
    assert np.array([(s.t, s.x, s.y) for s in scaled]) == pytest.approx(
        np.array([(s.t, s.x, s.y) for s in steps]), abs=2e-4
    )


def test_picks_are_finer_than_a_sample(samples):
    spectrum = np.fft.rfft(samples[:, 4].astype(float))
    late = np.fft.irfft(spectrum * np.exp(-2j * np.pi * 0.4 * np.fft.rfftfreq(len(samples))))
    lags = [np.diff(i.arrivals_s)[0] * RATE for i in impacts(np.c_[samples[:, 4], late])]
    assert np.median(lags) == pytest.approx(0.4, abs=0.1)


def test_one_channel_is_enough_to_detect(samples, walk):
    assert [i.t for i in impacts(samples[:, :1])] == pytest.approx([s.t for s in walk], abs=0.01)


def test_one_sensor_of_many_cannot_make_an_event(samples, quiet):
    assert impacts(np.c_[samples[: len(quiet), :1], quiet[:, 1:]]) == []


@pytest.mark.parametrize("ramp_s", [0.001, 0.05, 1.0])
@pytest.mark.parametrize("kind", ["hum", "motor", "rattle"])
def test_a_machine_starting_is_no_event(quiet, kind, ramp_s):
    rng, t = np.random.default_rng(1), np.arange(len(quiet))[:, None] / RATE
    if kind == "rattle":
        band = signal.butter(2, (60, 600), "bandpass", fs=RATE, output="sos")
        wave = 5 * signal.sosfilt(band, rng.normal(size=quiet.shape), axis=0)
    else:
        base_hz = 50 if kind == "hum" else 147
        wave = sum(
            np.sin(2 * np.pi * n * base_hz * t + rng.uniform(0, 6, 9)) / n for n in (1, 2, 3)
        )
    assert impacts(quiet + 0.02 * wave * np.clip((t - 2) / ramp_s, 0, 1)) == []


@pytest.mark.parametrize("size", [0.02, 0.9])
@pytest.mark.parametrize("shape", [[1], [1, -1], [1, 1, 1], np.exp(-np.arange(4000) / 300)])
def test_an_electrical_click_is_no_event(quiet, shape, size):
    clicked = quiet.copy()
    for start in range(10_000, 100_000, 10_001):  # at every phase of the decimation
        clicked[start : start + len(shape)] += size * np.array(shape)[:, None]
    assert impacts(clicked) == []


def test_a_very_hard_heel_is_no_click(site, walk):
    result = compare(walk, process(site, render(site, walk, 8, Conditions(heel_s=1e-4))))
    assert (result.missed, result.extra) == (0, 0)


def test_an_eight_bit_converter_adds_no_steps(site, walk, samples):
    result = compare(walk, process(site, np.round(samples * 300)))
    assert (result.missed, result.extra) == (0, 0)


def test_unmuting_the_input_is_no_event(quiet):
    for muted in range(20_000, 60_000, 1523):  # at any phase of the whitener's fits
        assert impacts(np.concatenate([np.zeros((muted, 9)), quiet[: 3 * RATE]])) == []


def test_the_first_step_after_unmuting_is_the_first_impact(site, walk):
    samples = render(site, walk, 1.9, Conditions(rate_hz=48_000))
    for muted_s in np.arange(1.0, 3.0, 0.19):
        unmuted = np.concatenate([np.zeros((round(muted_s * 48_000), 9)), samples])
        found = [m for m in process(site, unmuted, 48_000) if isinstance(m, Step | Event)]
        assert [m.t - muted_s for m in found] == [pytest.approx(walk[0].t, abs=0.005)]


def test_ten_minutes_of_rumble_and_hum_are_no_event(site):
    blocks = simulate(site, [], 600, Conditions(rate_hz=5000, seed=13))
    assert list(impacts_in(blocks, site.channels)) == []


def test_digital_silence_is_no_event(site):
    messages = process(site, np.zeros((4 * RATE, 9)))
    assert not [m for m in messages if isinstance(m, Step | Event)]
    assert messages[-1].state == "too_few_sensors"


@pytest.mark.parametrize("toe", [0.3, 0.6, 1.2])
def test_even_a_loud_toe_is_no_second_step(site, walk, toe):
    result = compare(walk, process(site, render(site, [replace(s, toe=toe) for s in walk], 8)))
    assert (result.missed, result.extra) == (0, 0)


@pytest.mark.parametrize("apart_s", [0.05, 0.07, 0.09, 0.1, 0.14, 0.25])
def test_another_persons_heel_is_a_step(site, apart_s):
    pair = [Footfall(1, 0.8, 1.0), Footfall(1 + apart_s, 2.6, 4.2)]
    result = compare(pair, process(site, render(site, pair, 2)))
    assert (result.missed, result.extra) == (0, 0)
    assert result.errors_m.max() < 0.5


@pytest.mark.parametrize("offset_s", [-0.1, -0.01, 0.001, 0.01, 0.03, 0.06])
@pytest.mark.parametrize("length_s", [0.002, 0.3])
def test_no_false_step_at_a_gap(site, samples, walk, offset_s, length_s):
    start = round((walk[4].t + offset_s) * RATE)
    stop = start + round(length_s * RATE)
    blocks = [Block(samples[:start], 0, RATE), Block(samples[stop:] + 0.2, stop, RATE, True)]
    messages = list(replayed(site, iter(blocks)))
    result = compare(walk, messages)
    assert result.extra == 0
    assert result.missed <= 1
    assert result.errors_m.max() < 0.3
    assert [m.gaps for m in messages if m.type == "status"][-1] == 1


def test_counters_and_times_are_right_past_two_to_the_32(site, samples, steps):
    first = (2**32 // RATE - 3) * RATE
    messages = Pipeline(site).process(Block(samples, first, RATE))
    late = np.array([(s.t - first / RATE, s.x, s.y) for s in steps_of(messages)])
    assert late == pytest.approx(np.array([(s.t, s.x, s.y) for s in steps]), abs=2e-4)
    assert messages[-1].t == first / RATE + 8


@pytest.mark.parametrize("method", ["sign", "fused"])
def test_delay_s_corrects_a_converter_that_samples_in_turn(site, walk, method):
    site = with_method(site, method)
    sensors = [s.model_copy(update={"delay_s": s.channel * 3e-4}) for s in site.sensors]
    skewed = site.model_copy(update={"sensors": sensors})
    recorded = render(skewed, walk, 8)
    told, untold = (compare(walk, process(s, recorded)).errors_m.mean() for s in (skewed, site))
    assert told < 0.6 * untold
