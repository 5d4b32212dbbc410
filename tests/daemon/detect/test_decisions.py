"""Each of the detector's decisions, by itself."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.detect import electrical, fading, noise
from footfall.detect.burst import Burst
from footfall.detect.detector import Detector
from footfall.detect.front_end import FrontEnd
from footfall.detect.health import find_clipping
from footfall.detect.impact import Impact
from footfall.detect.onset import Context, Onset
from footfall.detect.picker import noise_rms, pick, quiet_until
from footfall.detect.rejection import Reason
from footfall.detect.trigger import Peak, quorum, rise_db
from footfall_drivers.block import Block
from rigs.onsets import ONES, RATE, hiss, sound

T = np.arange(2 * RATE) / RATE


def ring(at_s, decay_s=0.02, hz=500):
    since = np.maximum(T - at_s, 0)
    return 100 * np.exp(-since / decay_s) * np.sin(2 * np.pi * hz * since)


def hear(samples):
    block = Block(samples, 0, RATE)
    front = FrontEnd(block, quorum(samples.shape[1]))
    return front, [onset for onset in front.push(samples) if onset.rise_db > 12]


def test_a_rise_needs_a_quorum_and_any_one_band():
    now = ONES.copy()
    now[1, 0] = 1e6
    assert rise_db(now, ONES) == 0
    assert rise_db(now, ONES, agreeing=1) == pytest.approx(60)
    now[1, 1], now[0] = 100, 1e-3
    assert rise_db(now, ONES) == pytest.approx(20)


def test_the_trigger_gives_one_onset_for_each_impact_even_in_the_last_ones_ringing():
    waves = ring(0.5, 0.3, hz=25) + ring(0.5) + ring(0.9) / 10
    front, onsets = hear(hiss(len(T), 4) + waves[:, None])
    assert [front.frame_time(o.frame) for o in onsets] == pytest.approx([0.5, 0.9], abs=0.009)


def test_the_detector_offers_every_onset_and_measures_only_those_that_it_is_asked_to():
    waves = [
        ring(0.5 + n / 900, hz=400 + 70 * n) + ring(0.7 + n / 900, hz=400 + 70 * n) / 3
        for n in range(4)
    ]
    block = Block(hiss(len(T), 4) + np.stack(waves, 1), 0, RATE)

    def verdicts(rejects_from_s):
        detector, found = Detector(4), []
        for item in detector.push(block):
            if isinstance(item, Impact):
                found.append((round(item.t, 1), *item.hints))
            elif isinstance(item, Onset) and item.t > rejects_from_s:
                detector.reject(item, Reason.TOE)
            elif isinstance(item, Onset):
                detector.examine(item, Context(hints=frozenset(["ball"])))
        return found

    assert verdicts(9) == [(0.5, "ball"), (0.7, "ball")]
    assert verdicts(0.6) == [(0.5, "ball")]


def test_the_noise_is_learnt_between_steps_and_not_from_a_muted_input():
    quiet = hiss(len(T), 1)
    walked = quiet + sum(ring(at_s) for at_s in (0.3, 0.8, 1.3, 1.8))[:, None]
    unmuted = quiet * (T > 1.4)[:, None]
    energies = [hear(samples)[0].energy for samples in (quiet, walked, unmuted)]
    levels = [energy.noise_at(energy.end - 1)[-1, 0] for energy in energies]
    assert levels[1:] == pytest.approx([levels[0]] * 2, rel=0.3)


def test_picks_follow_the_delays_and_pass_over_a_stray_peak():
    delays_s = np.array([0, 0.001, 0.0025, 0.004])
    samples = hiss(len(T), 4) + np.stack([ring(1 + delay_s) for delay_s in delays_s], 1)
    samples[round(0.985 * RATE), 3] += 25
    front, (onset,) = hear(samples)
    picks = pick(
        front.source,
        front.index(onset.frame),
        np.ones(front.source.channels, bool),
        crowded=False,
    )
    assert front.time(picks.index) - 1 == pytest.approx(delays_s, abs=4e-4)


def test_a_burst_that_is_soon_over_is_still_picked():
    size = np.zeros((1, 300))
    size[0, 100:104] = 10
    assert quiet_until(size, np.array([3.0])) == 99


def test_noise_is_judged_by_the_end_of_a_dying_step():
    assert noise_rms(np.r_[np.full(90, 100.0), np.ones(10)], 10) == pytest.approx(2)


@pytest.mark.parametrize(
    ("decay_s", "look_s", "fades"),
    [(0.015, 0.044, 1), (0.2, 0.044, 0), (0.2, 0.3, 1), (1e6, 0.3, 0)],
)
def test_an_impact_fades_in_its_own_time_and_a_tone_never(decay_s, look_s, fades):
    front, (onset,) = hear(hiss(len(T), 4) + ring(1, decay_s)[:, None])
    burst = Burst.at(front.energy, onset.frame, front.energy.end)
    weights = fading.watched(burst, expected=False, strong=True)
    fall_db = fading.fall_db(front.energy, onset.frame, weights, look_s)
    assert (fall_db >= fading.needed_fall_db(800, look_s, 30, expected=False)) == fades


def test_more_fading_is_asked_of_narrow_bands_early_looks_and_unmuting():
    usual = fading.needed_fall_db(200, 0.096, 30, expected=False)
    assert fading.needed_fall_db(75, 0.096, 30, expected=False) > usual
    assert fading.needed_fall_db(200, 0.044, 30, expected=False) > usual
    assert fading.needed_fall_db(200, 0.096, 1000, expected=False) > 2 * usual
    assert fading.needed_fall_db(200, 0.096, 30, expected=True) < usual


def test_a_whitened_rise_counts_unless_the_floor_was_loud_already_and_nobody_walks():
    quiet, loud = sound(0, 3).burst, sound(0, 20).burst
    cases = [(12, quiet, False), (6, quiet, False), (12, loud, False), (12, loud, True)]
    said = [noise.stands_out(Peak(0, 5, db), burst, expected=e) for db, burst, e in cases]
    assert said == [True, False, False, True]


def test_less_of_a_rise_is_plain_while_a_step_is_expected():
    weak, in_ringing = sound(0, 6).burst, sound(0, 30).burst
    assert [noise.is_plain(12, weak, expected=e) for e in (False, True)] == [False, True]
    assert [noise.is_plain(8, b, expected=True) for b in (weak, in_ringing)] == [False, True]


def test_flicker_between_counts_is_rounding():
    rows = np.round([0.6 * np.sin(np.arange(99)), 9 * np.sin(np.arange(99))])
    assert noise.is_rounding(rows).tolist() == [True, False]


def test_clipping_on_one_side_is_clipping():
    pulse = np.pad(np.hanning(120), 100) + 1e-3 * hiss(320)
    assert find_clipping(np.array([pulse, np.minimum(pulse, 0.7)])).tolist() == [False, True]


def test_channels_that_a_masker_could_drown_are_left_out_if_enough_remain():
    def with_levels(*levels):
        added = np.array([levels] * 3, float)
        return Burst(added, added, added)

    heel = with_levels(*[1] * 7)
    assert with_levels(0.1, 0.1, 1, 1, 2, 9, 9).clear_of(heel).tolist() == [0, 0] + [1] * 5
    assert with_levels(0.1, 0.1, 0.1, 1, 2, 9, 9).clear_of(heel).all()


@given(st.integers(0, 10_000), st.integers(3, 16), st.integers(1, 150))
def test_any_shape_shared_by_all_channels_is_one_waveform(seed, channels, length):
    rng = np.random.default_rng(seed)
    shape = np.pad(rng.normal(size=length), (140, 200 - length))
    gains = rng.uniform(15, 500, channels) * rng.choice([-1, 1], channels)
    waves = np.outer(gains, shape / np.abs(shape).max()) + 0.7 * hiss(channels, 340, seed=seed)
    assert electrical.is_one_waveform(waves, np.abs(gains))


def test_a_step_is_electrical_by_no_test(wave_from):
    wave = wave_from(1.7, 2.6)[:, 50:]
    assert not electrical.is_one_waveform(wave, np.full(9, 50.0))
    assert not electrical.is_one_clipped_waveform(np.clip(wave, -0.002, 0.002), RATE)
    assert not electrical.leaves_no_ringing(wave, RATE)
    assert not electrical.is_instant(wave, RATE)


def test_unlike_bursts_at_one_instant_are_electrical_if_the_rate_can_tell():
    bursts = hiss(6, 380) + np.pad(300 * np.sign(hiss(6, 180, seed=1)), ((0, 0), (200, 0)))
    assert electrical.is_instant(bursts, RATE)
    assert not electrical.is_instant(bursts, 1000)
    assert not electrical.is_instant(
        np.array([np.roll(b, 2 * n) for n, b in enumerate(bursts)]), RATE
    )


@pytest.mark.parametrize("phase", [np.sin, np.cos])
def test_unlike_rings_at_one_instant_are_electrical_from_rest_or_from_their_top(phase):
    rings = 300 * phase(2 * np.pi * np.outer([70, 130, 220, 410], T[:180]))
    assert electrical.is_instant(hiss(4, 380) + np.pad(rings, ((0, 0), (200, 0))), RATE)


def test_a_pulse_or_a_bouncing_contact_leaves_no_ringing():
    for shape in (np.hanning(20), np.repeat([1, 0, 1, 1, 0, 1, 0, 1], 12)):
        wave = hiss(1, 380) + 300 * np.pad(shape, (200, 180 - len(shape)))
        assert electrical.leaves_no_ringing(wave, RATE)
    assert not electrical.leaves_no_ringing(hiss(1, 380) + ring(0.04)[:380], RATE)


def test_picks_are_together_if_most_are():
    assert electrical.are_together([100, 100.4, 101, 130], RATE)
    assert not electrical.are_together([100, 100.4, 106, 107], RATE)


def test_a_mode_that_swings_on_is_the_floors_but_a_slow_pulse_is_not():
    mode = (ring(0.04, 0.3, hz=22) * np.clip(T / 0.01 - 4, 0, 1))[:380] * np.ones((4, 1))
    pulse = np.pad(100 * np.hanning(100), (190, 90)) * np.ones((4, 1))
    edge = np.pad(np.full(180, 100.0), (200, 0)) * np.ones((4, 1))
    inrush = np.pad(100 * np.sin(2 * np.pi * 50 * T[:180]), (200, 0)) * np.ones((4, 1))
    said = [
        electrical.is_floors_answer(w, RATE, is_lasting=True) for w in (mode, pulse, edge, inrush)
    ]
    assert said == [True, False, False, False]
