"""Each of the detector's decisions, by itself."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.detect import electrical, fading, noise
from footfall.detect.burst import Burst
from footfall.detect.front_end import FrontEnd
from footfall.detect.health import find_clipping
from footfall.detect.onset import Onset, Opening
from footfall.detect.picker import noise_rms, pick, quiet_until
from footfall.detect.trigger import quorum, rise_db
from footfall.track.makers import scuff, toe
from footfall.track.makers.screen import unheard_heel
from footfall_drivers.block import Block
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.walks import Footfall
from rigs.scenes import render

RATE = 5000
T = np.arange(2 * RATE) / RATE
ONES = np.ones((3, 4))


def hiss(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def ring(at_s, decay_s=0.02, hz=500):
    since = np.maximum(T - at_s, 0)
    return 100 * np.exp(-since / decay_s) * np.sin(2 * np.pi * hz * since)


def hear(samples):
    block = Block(samples, 0, RATE)
    front = FrontEnd(block, quorum(samples.shape[1]))
    return front, [onset for onset in front.push(samples) if onset.rise_db > 12]


def sound(t, level_db=40.0, rise=40.0, wave=None):
    """`level_db` is over the noise, for all bands or for each."""
    added = ONES * 10 ** (np.reshape(level_db, (-1, 1)) / 10)
    return Onset(
        t, rise, Burst(added, ONES, ONES / 12), hiss(4, 440) if wave is None else wave, RATE
    )


@pytest.fixture(scope="module")
def wave_from(site):
    def wave(x, y, heel_s=0.0007):
        conditions = Conditions(rate_hz=RATE, heel_s=heel_s, snr_db=50)
        samples = render(site, [Footfall(0.5, x, y, toe=0)], 1, conditions)
        return samples[round(0.454 * RATE) : round(0.542 * RATE)].T.astype(float)

    return wave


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


def test_a_faint_step_stands_out_from_shared_noise_and_a_swell_of_that_noise_does_not():
    shared = 10 * np.outer(np.ones(6), hiss(1000, seed=1)) + hiss(6, 1000)
    step, swell = shared.copy(), shared.copy()
    step[:, -30:] += 4 * hiss(6, 30, seed=2)
    swell[:, -30:] += 20 * hiss(30, seed=2)
    assert [noise.stands_out(wave, 1000) for wave in (step, swell, shared)] == [True, False, False]


def test_less_of_a_rise_is_plain_while_a_step_is_expected():
    weak, in_ringing = sound(0, 6).burst, sound(0, 30).burst
    assert [noise.is_plain(12, weak, expected=e) for e in (False, True)] == [False, True]
    assert [noise.is_plain(8, b, expected=True) for b in (weak, in_ringing)] == [False, True]
    assert [noise.is_in_swell(10, burst) for burst in (weak, in_ringing)] == [False, True]


def test_flicker_between_counts_is_rounding():
    rows = np.round([0.6 * np.sin(np.arange(99)), 9 * np.sin(np.arange(99))])
    assert noise.is_rounding(rows).tolist() == [True, False]


def test_clipping_on_one_side_is_clipping():
    pulse = np.pad(np.hanning(120), 100) + 1e-3 * hiss(320)
    assert find_clipping(np.array([pulse, np.minimum(pulse, 0.7)])).tolist() == [False, True]


def test_coherence_tells_the_place_whatever_the_shoe_or_gain(wave_from):
    heel, gains = wave_from(1, 1.5), np.geomspace(1e-3, 1e3, 9)[:, None]
    assert toe.coherence(heel * gains, wave_from(1, 1.5, 0.002) * gains, RATE) > 0.9
    assert toe.coherence(heel, wave_from(1.1, 1.6), RATE) > 0.6
    assert toe.coherence(heel, wave_from(2.6, 4), RATE) < 0.2


def test_each_sign_of_a_toe():
    heel = sound(0)
    assert toe.softness_db(heel, sound(0.1, 39)) == 0
    assert toe.softness_db(heel, sound(0.1, 28)) == pytest.approx(10)
    assert toe.masking_db(sound(0.1, rise=30)) == 0
    assert toe.masking_db(sound(0.1, rise=15)) > toe.masking_db(sound(0.1, 9, rise=15)) > 0
    assert toe.dullness_db(heel, sound(0.1, [42, 40, 38])) == 0
    assert toe.dullness_db(heel, sound(0.1, [55, 45, 35])) == pytest.approx(4)


@pytest.mark.parametrize(
    ("after_s", "place", "level_db", "rise", "same"),
    [
        (0.25, (1.1, 1.6), 40, 40, True),  # a loud, late toe
        (0.25, (2.6, 4.0), 40, 40, False),  # another walker
        (0.10, (2.6, 4.0), 25, 25, True),  # too soft to be one
        (0.03, (2.6, 4.0), 40, 40, True),  # too soon to pick
        (0.29, (1.1, 1.6), 40, 40, False),  # running on the spot
        (0.35, (1.1, 1.6), 35, 10, True),  # a beat of the ringing
        (0.55, (1.1, 1.6), 35, 10, False),
    ],
)
def test_what_belongs_to_the_same_foot(wave_from, after_s, place, level_db, rise, same):
    heel, follower = sound(0, wave=wave_from(1, 1.5)), sound(after_s, level_db, rise)
    assert toe.is_same_foot(heel, replace(follower, wave=wave_from(*place))) == same


def test_after_a_gap_what_is_softer_than_the_last_heel_may_be_a_toe():
    unheard = unheard_heel(Opening(1.0, ONES), sound(0.5))
    cases = (sound(1.1, 25), sound(1.1, 40), sound(1.3, 25))
    assert [toe.is_same_foot(unheard, case) for case in cases] == [True, False, False]
    assert not toe.is_same_foot(unheard_heel(Opening(1.0, ONES), None), cases[0])


def test_a_scuff_lacks_weight_and_a_light_walker_rises_from_the_quiet():
    cases = (sound(0.5, [22, 25, 38], 14), sound(0.5, 25, 25), sound(0.5, 35, 10), sound(2, 22, 14))
    assert [scuff.is_scuff(sound(0), case) for case in cases] == [True, False, False, False]


def test_a_brush_of_the_sole_gives_way_to_the_heel():
    brush = sound(0, 20, 18)
    cases = (sound(0.08, 40, 25), sound(0.08, 24, 25), sound(0.5, 40, 25))
    assert [scuff.was_forerunner(brush, case) for case in cases] == [True, False, False]


def test_channels_that_the_last_toe_could_drown_are_left_out_if_enough_remain():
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
    mode = ring(0.04, 0.3, hz=22)[:380] * np.ones((4, 1))
    pulse = np.pad(100 * np.hanning(100), (190, 90)) * np.ones((4, 1))
    edge = np.pad(np.full(180, 100.0), (200, 0)) * np.ones((4, 1))
    assert [electrical.is_slow_swing(w, RATE) for w in (mode, pulse, edge)] == [True, False, False]
