import numpy as np
import pytest

from footfall.detect.health import Health, find_clipping
from footfall.messages import Event, Status
from footfall_tools.sim.walks import wander
from rigs.scenes import compare, process, render, steps_of

RATE = 20_000
FAULTS = {
    "dead": lambda x, rng: rng.normal(0, 3e-6, len(x)),
    "noisy": lambda x, rng: x + rng.normal(0, 0.2, len(x)),
    "clipping": lambda x, rng: np.clip(x, -0.004, 0.004),
    "stuck": lambda x, rng: np.full(len(x), 0.25),
}


@pytest.fixture(scope="module")
def long_walk(site):
    walk = wander(site.room.polygon, 18, 1, seed=5)
    return walk, render(site, walk, 18)


def statuses(messages):
    return {m.t: m for m in messages if isinstance(m, Status)}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_left_out_and_taken_back(site, long_walk, fault):
    walk, spoiled = long_walk[0], long_walk[1].copy()
    span = np.s_[4 * RATE : 10 * RATE, 3]
    spoiled[span] = FAULTS[fault](spoiled[span], np.random.default_rng(0))
    messages = process(site, spoiled)
    status = statuses(messages)
    assert [status[t].state for t in (3, 9, 18)] == ["running", "degraded", "running"]
    assert [s["health"] for s in status[9].sensors] == ["ok"] * 3 + [fault] + ["ok"] * 5
    for step in steps_of(messages):
        if 7 < step.t < 9.9 or step.t > 12:
            assert (step.arrivals[3] is None) == (step.t < 10 and fault != "clipping")
    result = compare(walk, messages)
    assert (result.missed, result.extra) == (0, 0)
    assert result.errors_m.mean() < 0.12


def test_noise_that_comes_and_goes_stays_reported(site, long_walk):
    spoiled = long_walk[1].copy()
    bursts = np.arange(len(spoiled)) / RATE % 4 > 2
    spoiled[:, 3] += np.random.default_rng(0).normal(0, 0.1, len(spoiled)) * bursts
    status = statuses(process(site, spoiled))
    assert {status[t].detail for t in range(5, 19)} == {"channel 3 is noisy"}


def test_a_sensor_that_has_come_off_the_floor_is_dead(site, long_walk):
    loose = long_walk[1].copy()
    loose[:, 6] = render(site, [], 18)[:, 6]
    assert statuses(process(site, loose))[10].detail == "channel 6 is dead"


def test_no_positions_with_fewer_than_three_good_sensors(site, long_walk):
    four = site.model_copy(update={"sensors": [site.sensors[i] for i in (0, 2, 6, 8)]})
    spoiled = long_walk[1].copy()
    spoiled[3 * RATE :, [0, 2]] = 0
    messages = [m for m in process(four, spoiled) if m.t > 6]
    assert {m.state for m in statuses(messages).values()} == {"too_few_sensors"}
    assert {m.reason for m in messages if isinstance(m, Event)} == {"too_few_sensors"}
    assert not steps_of(messages)


def test_coarse_quantizing_is_not_clipping():
    wave = np.sin(np.arange(400) / 15)
    rows = np.array([np.round(40 * wave), np.round(3 * wave), np.clip(wave, -0.7, 0.7)])
    assert find_clipping(rows).tolist() == [False, False, True]


def test_a_sensor_that_a_machine_shook_is_not_dead_once_it_stops():
    health, raw = Health(4), np.random.default_rng(0).normal(size=(4, 100))
    everyone, shaken = np.ones(4, bool), np.array([40.0, 2, 1, 1])
    for t, level in enumerate([np.ones(4)] * 4 + [shaken] * 30 + [np.ones(4)] * 12):
        if t < 34:
            health.note_impact(t, np.full(4, 20.0), ~everyone, everyone)
        health.check(level, raw)
    assert health.states == ["ok"] * 4


@pytest.mark.parametrize(("nearest", "verdict"), [([3] * 9, "ok"), ([3, 4, 5] * 3, "dead")])
def test_a_sensor_that_is_deaf_to_one_far_spot_alone_is_not_dead(nearest, verdict):
    health, raw = Health(6), np.random.default_rng(0).normal(size=(6, 100))
    for t, sensor in enumerate(nearest):
        snr = np.array([3.0, 20, 20, 20, 20, 20]) + 30 * (np.arange(6) == sensor)
        health.note_impact(t, snr, np.zeros(6, bool), np.ones(6, bool))
        health.check(np.ones(6), raw)
    assert health.states[0] == verdict


def test_clipping_outlasts_a_quiet_spell_and_ends_when_steps_no_longer_clip():
    health, raw = Health(4), np.random.default_rng(0).normal(size=(4, 100))
    everyone = np.ones(4, bool)
    for clipped, state in ((np.arange(4) == 1, "clipping"), (~everyone, "ok")):
        for t in range(6):
            health.note_impact(t, np.full(4, 20.0), clipped, everyone)
        for _second in range(120):
            health.check(np.ones(4), raw)
        assert health.states == ["ok", state, "ok", "ok"]
