import numpy as np
import pytest

from footfall.messages import Event
from footfall_tools.setup.placement import propose, regular_grid
from footfall_tools.sim.plate import Plate
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.study import mean_errors_m
from footfall_tools.sim.walks import GAITS, Footfall, wander
from rigs.scenes import compare, process, render, steps_of, with_method, write_site


def test_fused_beats_sign_and_its_radius_is_honest(site):
    walk = wander(site.room.polygon, 50, 1, seed=11)
    recorded = render(site, walk, 50)
    fused, sign = (
        compare(walk, process(with_method(site, m), recorded)) for m in ("fused", "sign")
    )
    assert fused.errors_m.mean() < 0.09 < 0.15 < sign.errors_m.mean() < 0.35
    assert 0.8 <= fused.coverage <= 0.99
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


@pytest.mark.parametrize(
    ("kept", "gait"), [(range(9), "socks"), ((0, 2, 3, 5, 6, 8), "shoes"), ((0, 2, 6, 8), "socks")]
)
def test_the_radius_is_honest_on_a_floor_that_echoes(site, kept, gait):
    walk = wander(site.room.polygon, 50, 1, seed=9)
    conditions = Conditions(RingingFloor(), 5000, 45, GAITS[gait].heel_s)
    samples = render(site, walk, 50, conditions)
    samples[:, [channel not in kept for channel in site.channels]] = 0  # the rest have failed
    assert compare(walk, process(site, samples, 5000)).coverage >= 0.8
