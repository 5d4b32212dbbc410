"""What real floors, feet and converters do, from samples to steps."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from footfall.api.runs import impacts_in, verdicts_in
from footfall.detect.impact import Impact
from footfall.detect.rejection import Rejected
from footfall.messages import Event, Zone
from footfall.pipeline import Pipeline
from footfall.survey.series import Series
from footfall_drivers.block import Block
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.walks import GAITS, Footfall, wander
from rigs.scenes import compare, process, render, steps_of, with_locate

RATE = 5000


def ringing(gait="shoes", rate_hz=RATE, **more):
    return Conditions(RingingFloor(), rate_hz, 45, GAITS[gait].heel_s, **more)


def verdicts(samples, rate_hz=RATE):
    return list(verdicts_in(iter([Block(samples, 0, rate_hz)]), list(range(samples.shape[1]))))


def reasons(samples, rate_hz=RATE):
    found = verdicts(samples, rate_hz)
    return [
        getattr(v, "reason", "impact") for v in found if isinstance(v, Impact) or v.rise_db > 15
    ]


@pytest.fixture(scope="module")
def corners(site):
    return site.model_copy(update={"sensors": [site.sensors[i] for i in (0, 2, 6, 8)]})


def test_the_ringing_floor_fades_about_20_db_between_steps_and_a_slow_push_stirs_one_mode(site):
    conditions = replace(ringing(), heel_s=0.007, snr_db=90)
    wave = render(site, [Footfall(0.1, 1, 2, toe=0)], 2, conditions)[500:].astype(float)
    levels_db = 10 * np.log10(np.square(wave[:4000]).reshape(8, -1).mean(1))
    assert 15 < levels_db[0] - levels_db[6] < 28
    frequencies_hz, power = signal.periodogram(wave, RATE, axis=0)
    assert 20 < frequencies_hz[power.sum(1).argmax()] < 26
    assert power[frequencies_hz > 100].sum() < 1e-3 * power.sum()


@pytest.mark.parametrize("sensors", [4, 9])
@pytest.mark.parametrize("gait", ["shoes", "socks", "bare", "slow", "running", "shuffle"])
def test_every_gait_is_heard_on_a_floor_that_rings(site, corners, gait, sensors):
    site = with_locate(corners if sensors == 4 else site, learn=False)
    walk = wander(site.room.polygon, 30, 1, seed=4, gait=GAITS[gait])
    result = compare(walk, process(site, render(site, walk, 30, ringing(gait)), RATE))
    assert result.missed <= 0.05 * len(walk)
    assert result.extra <= 0.03 * len(walk)


@pytest.mark.parametrize("toe_s", [0.12, 0.17, 0.2, 0.25])
@pytest.mark.parametrize("conditions", [Conditions(rate_hz=RATE), ringing()], ids=["slab", "light"])
def test_a_late_toe_doubles_neither_the_steps_nor_the_people(site, conditions, toe_s):
    gait = replace(GAITS["slow"], step_m=0.6, toe=(0.3, 0.9), toe_s=(toe_s, toe_s))
    walk = wander(site.room.polygon, 14, 1, seed=2, gait=gait)
    messages = process(site, render(site, walk, 14, conditions), RATE)
    result = compare(walk, messages)
    assert (result.missed, result.extra) == (0, 0)
    assert max(m.count for m in messages if isinstance(m, Zone)) == 1


@pytest.mark.parametrize("apart_s", [0.12, 0.2, 0.25])
def test_another_heel_is_a_step_on_a_floor_that_rings(site, apart_s):
    pair = [Footfall(1, 0.8, 1.0), Footfall(1 + apart_s, 2.6, 4.2)]
    result = compare(pair, process(site, render(site, pair, 2, ringing()), RATE))
    assert (result.missed, result.extra) == (0, 0)


@pytest.mark.parametrize(("gait", "within_s"), [("shoes", 0.08), ("socks", 0.11), ("bare", 0.13)])
def test_once_someone_walks_their_steps_are_not_held_back(site, gait, within_s):
    """By the sample count, so this is no timed test."""
    walk = wander(site.room.polygon, 12, 1, seed=4, gait=GAITS[gait])
    samples, waits_s = render(site, walk, 12, ringing(gait)), []
    pipeline = Pipeline(with_locate(site, learn=False))
    for first in range(0, len(samples), 20):
        block = Block(samples[first : first + 20], first, RATE)
        waits_s += [block.end_s - step.t for step in steps_of(pipeline.process(block))]
    assert len(waits_s) >= len(walk) - 1
    assert waits_s[0] < 0.33
    assert np.quantile(waits_s[1:], 0.9) < within_s


def disturbances(rate_hz):
    t = np.arange(round(0.06 * rate_hz)) / rate_hz
    return {
        "1 ms": t < 0.001,
        "3 ms": t < 0.003,
        "5 ms, round": np.sin(np.pi * np.minimum(t / 0.005 + 0.1, 1)),
        "25 ms, round": np.sin(np.pi * np.minimum(t / 0.025, 1)) ** 2,
        "bounce": np.searchsorted([0, 0.003, 0.007, 0.009, 0.016, 0.018, 0.024], t, "right") % 2,
        "ringing": np.exp(-t / 0.012) * np.sin(2 * np.pi * 170 * t),
        "crackle": np.exp(-t / 0.01) * np.random.default_rng(0).normal(size=len(t)),
    }


@pytest.mark.parametrize("rate_hz", [500, 1600, 20_000])
@pytest.mark.parametrize("size", [0.02, 0.5])
def test_nothing_that_reaches_all_channels_at_once_is_a_step(corners, rate_hz, size):
    shapes = list(disturbances(rate_hz).values())
    samples = render(corners, [], 6, Conditions(rate_hz=rate_hz))[:, corners.channels]
    for number, shape in enumerate(shapes):
        first = round((1 + 0.61 * number) * rate_hz)
        samples[first : first + len(shape)] += np.outer(shape, [1, -0.6, 0.8, 1.3]) * size
    said = reasons(samples, rate_hz)
    assert "impact" not in said
    assert said.count("electrical") >= len(shapes)


@pytest.mark.parametrize("rate_hz", [4000, 5000])
def test_stamps_that_reach_four_corners_within_a_sample_are_no_glitches(corners, rate_hz):
    places_m = [(1.8, y) for y in np.arange(1.9, 2.45, 0.05)] + [(x, 2.7) for x in (1, 1.1, 1.2)]
    stamps = [Footfall(0.3 + n / 2, *at, force=2, toe=0) for n, at in enumerate(places_m)]
    samples = render(corners, stamps, 8, Conditions(rate_hz=rate_hz, snr_db=46))
    assert reasons(samples[:, corners.channels], rate_hz).count("impact") == len(stamps)


def test_a_surge_that_clips_is_no_step(site):
    samples = render(site, [], 2, Conditions(rate_hz=RATE))
    shape = disturbances(RATE)["25 ms, round"]
    samples[RATE : RATE + len(shape)] += np.outer(shape, np.linspace(0.6, 3, 9))
    assert set(reasons(np.clip(samples, -1, 1))) == {"electrical"}


def test_steps_between_glitches_are_kept(site, walk, samples):
    glitched = samples.copy()
    for step in walk:
        glitched[round((step.t - 0.15) * 20_000) :][:60] += 0.3
    result = compare(walk, process(site, glitched))
    assert (result.missed, result.extra) == (0, 0)


def test_traffic_is_no_step(site):
    rng, t = np.random.default_rng(3), np.arange(20 * RATE)[:, None] / RATE
    band = signal.butter(2, (15, 120), "bandpass", fs=RATE, output="sos")
    rumble = signal.sosfilt(band, rng.normal(size=(len(t), 2)), axis=0) @ rng.normal(size=(2, 9))
    passing = np.exp(-(((t % 5 - 2.5 - np.linspace(0, 0.4, 9)) / 0.6) ** 2))
    quiet = render(site, [], 20, Conditions(rate_hz=RATE))
    assert not [v for v in verdicts(quiet + 0.2 * rumble * passing) if isinstance(v, Impact)]


@pytest.mark.parametrize("rate_hz", [500, 860, 1600])
def test_a_low_rate_finds_the_steps_and_widens_the_radius(site, steps, rate_hz):
    walk = wander(site.room.polygon, 40, 1, seed=6)
    messages = process(site, render(site, walk, 40, Conditions(rate_hz=rate_hz)), rate_hz)
    result = compare(walk, messages)
    assert result.missed <= 1
    assert result.extra == 0
    assert result.errors_m.mean() < 0.3
    assert result.coverage >= 0.8
    unlearnt = steps_of(messages)[: len(steps)]  # a plate needs no high frequencies
    radii_m = [np.median([s.radius for s in each]) for each in (steps, unlearnt)]
    assert radii_m[1] > radii_m[0]


def test_three_thousand_steps_at_a_low_rate(corners):
    walk = wander(corners.room.polygon, 56, 1, seed=1)
    samples = render(corners, walk, 56, Conditions(rate_hz=1000))
    impacts = list(
        impacts_in(iter([Block(samples, 0, 1000)]), corners.channels, with_features=True)
    )
    pipeline, found = Pipeline(with_locate(corners, learn=False)), []  # the waves are still learnt
    for lap in range(30):
        later = [replace(impact, arrivals_s=impact.arrivals_s + 56 * lap) for impact in impacts]
        found.append([step for i in later for step in steps_of(pipeline.interpret(i))])
    assert len(found[-1]) >= 0.97 * len(walk)
    last = [replace(step, t=step.t - 56 * 29) for step in found[-1]]
    assert compare(walk, last).errors_m.mean() < 1.2 * compare(walk, found[0]).errors_m.mean()


def test_a_fit_that_is_not_finite_is_no_fit(site, samples):
    impact = next(impacts_in(iter([Block(samples, 0, 20_000)]), site.channels, with_features=True))
    impact.features.snr[3, 2] = np.inf
    with np.errstate(all="ignore"):
        (event,) = Pipeline(site).interpret(impact)
    assert isinstance(event, Event)
    assert event.reason == "no_fit"


@pytest.mark.parametrize("lead_s", [0.03, 0.045, 0.06, 0.1])
def test_an_impact_soon_after_the_start_is_found(samples, walk, lead_s):
    for step in walk:
        capture = samples[round((step.t - lead_s) * 20_000) :][:4000]
        (impact,) = [v for v in verdicts(capture, 20_000) if isinstance(v, Impact)]
        assert impact.t == pytest.approx(lead_s, abs=0.004)


@pytest.mark.parametrize(
    ("span_s", "reason"), [((-0.005, 0.08), "too_early"), ((-0.2, 0.02), "cut_off")]
)
def test_an_impact_that_is_cut_says_so(samples, walk, span_s, reason):
    start, stop = (round((walk[0].t + edge_s) * 20_000) for edge_s in span_s)
    assert reasons(samples[start:stop], 20_000) == [reason]


def test_starting_anywhere_in_the_noise_is_no_impact(site):
    quiet = render(site, [], 12, Conditions(rate_hz=1000))
    for start in range(0, 11_000, 53):
        assert not [v for v in verdicts(quiet[start:][:500], 1000) if isinstance(v, Impact)]


def test_what_is_turned_down_says_why(site):
    samples = render(site, [Footfall(1, 1, 1, toe=0.4)], 5, Conditions(rate_hz=RATE))
    samples[2 * RATE :][:10] += 0.2
    t = np.arange(RATE * 3 // 2)[:, None] / RATE
    samples[-len(t) :] += (
        0.02 * np.sin(2 * np.pi * 147 * t + np.arange(9)) * np.minimum(t / 0.03, 1)
    )
    assert reasons(samples) == ["impact", "toe", "electrical", "sustained"]
    assert all(v.explanation for v in verdicts(samples) if isinstance(v, Rejected))


@pytest.mark.parametrize("rate_hz", [2000, 5000, 20_000])
def test_stamps_in_the_very_middle_of_four_corners_are_one_series(corners, rate_hz):
    stamps = [Footfall(2 + 0.7 * n, 1.8 + n % 2 / 100, 2.7, force=2, toe=0) for n in range(6)]
    samples, series = (
        render(corners, stamps, 7, Conditions(rate_hz=rate_hz, snr_db=40)),
        Series(corners),
    )
    for verdict in series.hear(Block(samples, 0, rate_hz)):
        series.add(verdict)
    assert series.is_complete
