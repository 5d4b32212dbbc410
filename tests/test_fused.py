import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from footfall.detect.impact import Impact
from footfall.locate.evenness import Evenness
from footfall.locate.locator import Locator
from footfall.messages import Event, Step
from footfall.site.geometry import distances_m
from footfall.site.settings import Site
from footfall_tools.setup.placement import propose, regular_grid
from footfall_tools.sim.plate import Plate
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.study import mean_errors_m
from footfall_tools.sim.walks import GAITS, Footfall, wander
from rigs.scenes import compare, process, render, steps_of, with_method, write_site

ELL = [[0, 0], [6, 0], [6, 2], [2, 2], [2, 6], [0, 6]]


def site_of(outline, sensors_m):
    sensors = [{"channel": i, "position_m": list(p)} for i, p in enumerate(sensors_m.tolist())]
    return Site.model_validate({"room": {"outline_m": outline}, "sensors": sensors})


def test_fused_beats_sign_and_its_radius_is_honest(site):
    walk = wander(site.room.polygon, 50, 1, seed=11)
    recorded = render(site, walk, 50)
    fused, sign = (
        compare(walk, process(with_method(site, m), recorded)) for m in ("fused", "sign")
    )
    assert fused.errors_m.mean() < 0.09 < 0.15 < sign.errors_m.mean() < 0.35
    assert 0.8 <= fused.coverage <= 0.98
    signs = [[(s.region, s.hamming) for _, s in each.pairs] for each in (fused, sign)]
    assert signs[0] == signs[1]


def test_radius_grows_for_soft_steps_and_few_sensors(site, walk, samples, steps):
    soft = process(site, render(site, walk, 8, Conditions(snr_db=20, heel_s=0.003)))
    few = process(site.model_copy(update={"sensors": site.sensors[::2]}), samples)
    usual = np.median([step.radius for step in steps])
    for messages in (soft, few):
        assert np.median([step.radius for step in steps_of(messages)]) > 1.3 * usual


def test_joists_are_learnt_from_unlabelled_steps(tmp_path):
    site = write_site(tmp_path / "site.toml", size_m=(4, 5))
    walk = wander(site.room.polygon, 40, 1, seed=2)
    timber = Conditions(Plate(60, 3e-5, 25, speed_ratio=1.6))
    errors_m = compare(walk, process(site, render(site, walk, 40, timber))).errors_m
    assert errors_m[-30:].mean() < min(0.08, 0.6 * errors_m[:5].mean())


@pytest.mark.parametrize("speed_m_s", [100, 1000, 5000])
def test_no_wave_speed_is_assumed_and_an_outlier_is_passed_over(site, speed_m_s):
    times = distances_m(np.array([[1.1, 3.7]]), site.sensors_m)[0] / speed_m_s
    times[2] *= 3
    step = Locator(site).locate(Impact(100 + times))
    assert (step.x, step.y) == pytest.approx((1.1, 3.7), abs=0.1)


@pytest.fixture(scope="module", params=["fused", "sign", "hyperbolic"])
def ell_locator(request):
    return Locator(with_method(site_of(ELL, regular_grid(shapely.Polygon(ELL), 8)), request.param))


@given(
    st.lists(st.one_of(st.floats(0, 0.02), st.sampled_from([np.nan, 1e6])), min_size=7, max_size=7)
)
def test_any_arrivals_give_a_step_inside_the_room_or_an_event(ell_locator, times):
    found = ell_locator.locate(Impact(np.array([0.003, *times])))
    if isinstance(found, Step):
        assert shapely.intersects_xy(shapely.Polygon(ELL), found.x, found.y)
        assert 0 < found.radius < 20
    else:
        assert found.reason in ("too_few_picks", "no_fit", "outside", "toe")


def test_arrivals_that_fit_nowhere_are_an_event(site):
    corners_first = np.array([0, 4, 0.1, 4.1, 5, 4.2, 0.2, 4.3, 0.3]) / 1000
    for times in (corners_first, np.zeros(9)):
        assert Locator(site).locate(Impact(times)).reason == "no_fit"


def test_steps_next_door_are_events(site):
    walk = [Footfall(1 + 0.6 * i, -2.0, 0.6 * i) for i in range(8)]
    messages = process(site, render(site, walk, 7, Conditions(Plate(margin_m=5))))
    assert [m.reason for m in messages if isinstance(m, Event)] == ["outside"] * 8


def test_proposed_layout_beats_a_regular_grid(site):
    room = site.room.polygon
    layouts = propose(room, 9), regular_grid(room, 9)
    proposed, regular = (mean_errors_m(room, sensors_m) for sensors_m in layouts)
    assert proposed[0] < 0.9 * regular[0]
    assert proposed[1] < regular[1]


def zigzag(count, error_m, period_s=0.55, seed=0):
    """Steps of 0.65 m that turn a corner at every fifth, as a locator would place them."""
    rng = np.random.default_rng(seed)
    turns = np.exp(1j * np.repeat(rng.uniform(0, 6.3, count), 5)[:count])
    path = np.cumsum(turns * rng.normal(0.65, 0.04, count))
    found = np.c_[path.real, path.imag] + rng.normal(0, error_m, (count, 2))
    return [(period_s * index, tuple(spot)) for index, spot in enumerate(found)]


def radius_after(steps, prior_m=0.0):
    evenness = Evenness()
    for step in steps:
        evenness.add(*step)
    return evenness.radius_m(prior_m)


@pytest.mark.parametrize("error_m", [0.08, 0.15, 0.25])
def test_uneven_steps_measure_the_error(error_m):
    true_radius_m = 2.15 * error_m  # holds nine tenths of a normal error
    assert 0.85 < radius_after(zigzag(100, error_m)) / true_radius_m < 1.7


def test_even_steps_a_machine_and_two_walkers_add_no_radius():
    assert radius_after(zigzag(100, 0), prior_m=0.2) < 0.05
    machine = [(0.55 * index, (1 + 0.02 * (index % 3), 1)) for index in range(50)]
    second = [(t + 0.27, (x + 1, y)) for t, (x, y) in zigzag(50, 0, seed=1)]
    for steps in (machine, sorted(zigzag(50, 0) + second)):
        assert radius_after(steps, prior_m=0.2) == pytest.approx(0.2)


@pytest.mark.parametrize("gait", ["shoes", "socks"])
@pytest.mark.parametrize("kept", [range(9), (0, 2, 6, 8), (0, 2, 3, 5, 6, 8)], ids=len)
def test_the_radius_is_honest_on_a_floor_that_echoes(site, kept, gait):
    walk = wander(site.room.polygon, 50, 1, seed=9)
    conditions = Conditions(RingingFloor(), 5000, 45, GAITS[gait].heel_s)
    samples = render(site, walk, 50, conditions)
    samples[:, [channel not in kept for channel in site.channels]] = 0  # the rest have failed
    assert compare(walk, process(site, samples, 5000)).coverage >= 0.8


def test_a_toe_that_passed_for_a_heel_is_known_by_its_place(site):
    def impact(t, x, y):
        return Impact(t + distances_m(np.array([[x, y]]), site.sensors_m)[0] / 1000)

    locator = Locator(site)
    found = [locator.locate(impact(*at)) for at in ((1, 1, 2), (1.2, 1.1, 2.1), (1.25, 2.5, 4))]
    assert [getattr(message, "reason", None) for message in found] == [None, "toe", None]
