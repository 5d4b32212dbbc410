from dataclasses import replace

import numpy as np
import pytest

import footfall
from footfall.api.runs import replayed
from footfall.detect.impact import Impact
from footfall.messages import Event, Track, Zone
from footfall.pipeline import Pipeline
from footfall.site.geometry import distances_m
from footfall.stored.people import SavedState
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.walks import Footfall, along
from rigs import FIXTURES
from rigs.scenes import compare, counts, process, render, steps_of, with_method, write_site

ZONES = """
[[zones]]
name = "sofa"
outline_m = [[4, 3], [6, 3], [6, 5], [4, 5]]
[[zones]]
name = "door"
kind = "door"
outline_m = [[0.6, 0], [1.6, 0], [1.6, 0.05], [0.6, 0.05]]
[[zones]]
name = "washer"
kind = "ignore"
outline_m = [[5, 0], [6, 0], [6, 1], [5, 1]]
"""
DOOR, SOFA = (1.1, 0.4), (5.0, 4.0)
WAY_IN, WAY_OUT = [DOOR, (1.1, 2), SOFA], [SOFA, (1.1, 2), DOOR]


@pytest.fixture
def flat(tmp_path):
    return write_site(tmp_path / "flat.toml", ZONES, (6, 5))


def live_through(site, walk, seconds, pipeline=None):
    """From noisy arrival times, which is quicker than from samples."""
    pipeline, rng = pipeline or Pipeline(site), np.random.default_rng(0)
    messages, waiting = [], sorted(walk, key=lambda step: step.t)
    for second in range(1, seconds + 1):
        while waiting and waiting[0].t < second:
            step = waiting.pop(0)
            travel_s = distances_m(np.array([[step.x, step.y]]), site.sensors_m)[0] ** 1.1 / 1500
            messages += pipeline.interpret(Impact(step.t + travel_s + rng.normal(0, 4e-5, 9)))
        messages += pipeline.report(second)
    return messages


def zone(messages, name="room"):
    return [m for m in messages if isinstance(m, Zone) and m.name == name]


def test_someone_who_sits_in_silence_is_counted_until_they_leave(flat):
    leaving = along(WAY_OUT, 910)
    blocks = simulate(flat, along(WAY_IN, 2) + leaving, 925, Conditions(rate_hz=1500))
    messages = list(replayed(flat, blocks))
    assert all(m.occupied for m in zone(messages) if 4 < m.t <= leaving[-1].t)
    assert {(m.count, m.basis) for m in zone(messages, "sofa") if 12 < m.t < 910} == {
        (1, "assumed")
    }
    assert {m.occupied for m in zone(messages) if m.t > leaving[-1].t + 4} == {False}
    assert {step.track for step in steps_of(messages)} == {1}
    assert [m.state for m in messages if isinstance(m, Track)][-1] == "left"


@pytest.mark.parametrize(("method", "kind"), [("sign", "step"), ("fused", "event")])
def test_thumps_at_one_spot_never_occupy_a_room(flat, method, kind):
    thumps = [Footfall(1 + 0.55 * n, 3, 1.5, force=1 + n % 3) for n in range(100)]
    messages = process(
        with_method(flat, method), render(flat, thumps, 58, Conditions(snr_db=20, heel_s=0.002))
    )
    assert sum(message.type == kind for message in messages) > 90
    assert counts(messages) == [0]
    assert not [m for m in messages if isinstance(m, Track)]


def test_two_people_keep_their_ids_where_they_cross(flat):
    walk = along([(0.5, 1), (5.5, 4.5), (5.5, 1.5)], 1, 0.52)
    walk += along([(0.5, 4.5), (4.5, 1), (1, 1)], 1.2, 0.52, walker=1)
    result = compare(walk, process(flat, render(flat, walk, 10)))
    walker_at = {step.t: step.walker for step in walk}
    assert result.missed <= 1  # at the crossing, one heel passes for the other's toe
    assert {(walker_at[true[0]], step.track) for true, step in result.pairs} == {(0, 1), (1, 2)}


def test_an_id_lasts_through_a_turn_a_missed_step_and_a_pause(flat):
    walk = along([(1, 3), (5, 3), (2, 3)], 1) + along([(2, 3), (2, 1)], 30)[1:]
    del walk[4]
    assert {step.track for step in steps_of(live_through(flat, walk, 35))} == {1}


def test_an_id_lasts_while_another_walker_hides_its_steps(flat):
    hidden = along([(0.4, 4.5), (5.6, 4.5)], 1.2)
    del hidden[4:7]
    walk = hidden + along([(0.4, 1.5), (5.6, 1.5), (4, 1.5)], 1)
    assert {step.track for step in steps_of(live_through(flat, walk, 8))} == {1, 2}


def test_a_broken_track_leaves_no_ghost(flat):
    walk = along([(0.5, 4), (3, 4)], 1) + along([(3, 1.5), (5.5, 3.5)], 3.9)
    messages = live_through(flat, walk, 12)
    assert {step.track for step in steps_of(messages)} == {1}
    assert counts(messages) == [0, 1]


def test_speed_and_cadence(flat):
    messages = live_through(flat, along([(0.5, 2), (5.78, 2)], 1, period_s=0.5), 6)
    track = [m for m in messages if isinstance(m, Track)][-1]
    assert (track.speed, track.cadence) == pytest.approx((1.32, 2.0), rel=0.08)


def test_a_visitor_comes_and_goes_without_taking_the_sitter(flat):
    walk = along(WAY_IN, 2) + along([DOOR, (1.1, 4), DOOR], 20)
    assert counts(live_through(flat, walk, 40)) == [0, 1, 2, 1]


def test_stopping_near_the_door_is_not_leaving(flat):
    for path in ([(0.5, 4), (0.5, 0.3), (3, 0.3)], [SOFA, (1.1, 4), (1.1, 1.3)]):
        assert counts(live_through(flat, along(path, 1), 20))[-1] == 1


def test_a_stride_can_jump_a_thin_door_inside_the_outline(tmp_path):
    door = '[[zones]]\nname="d"\nkind="door"\noutline_m=[[4.5,1],[4.52,1],[4.52,3],[4.5,3]]'
    site = write_site(tmp_path / "site.toml", door, (6, 5))
    assert counts(live_through(site, along([(0.85, 2), (5.5, 2)], 1), 12)) == [0, 1, 0]
    assert counts(live_through(site, along([(5.5, 2), (0.85, 2)], 1), 12)) == [0, 1]


def test_the_hold_runs_out_even_beside_a_machine(tmp_path):
    site = write_site(tmp_path / "site.toml", "[people]\nhold_s = 30\n" + ZONES, (6, 5))
    machine = [Footfall(12 + 0.6 * n, 4.2, 3.4) for n in range(70)]
    messages = live_through(site, along(WAY_IN, 2) + machine, 55)
    assert [m.occupied for m in zone(messages) if m.t in (35, 42)] == [True, False]
    assert counts(messages) == [0, 1, 0]


def test_an_edge_does_not_flicker(flat):
    weaving = [
        Footfall(5 + 0.56 * n, 4 + 0.12 * (-1) ** n, 3.3 + 0.7 * abs(n % 4 - 2)) for n in range(12)
    ]
    walk = along([(1, 4.7), (4.3, 4.7)], 1.6) + weaving
    assert counts(live_through(flat, walk, 14), "sofa") == [0, 1]


def test_an_ignore_zone_comes_before_everything(flat):
    messages = live_through(flat, [replace(s, x=5.5, y=0.6) for s in along(WAY_IN, 1)], 9)
    assert {m.reason for m in messages if isinstance(m, Event)} == {"ignored"}
    assert not steps_of(messages)


@pytest.mark.parametrize(("down_s", "count"), [(60, 1), (8000, 0)])
def test_version_1_state_opens_and_counts_the_time_spent_down(flat, down_s, count):
    text = (FIXTURES / "state-v1.json").read_text()
    pipeline = Pipeline(flat)
    SavedState.model_validate_json(text).restore(pipeline, 1_800_000_000 + down_s)
    messages = live_through(flat, along(WAY_OUT, 3), 15, pipeline)
    assert zone(messages, "sofa")[0].count == count
    assert {step.track for step in steps_of(messages)} == {7 if count else 8}


def test_two_runs_in_one_table_of_arrivals_give_all_their_steps_and_walks(flat):
    places_m = np.linspace((0.8, 1.0), (4.4, 4.2), 9)
    run_s = distances_m(places_m, flat.sensors_m) / 600 + 0.55 * np.arange(9)[:, None]
    results = footfall.locate_arrivals(flat, np.vstack([run_s + 9000, run_s + 9020, run_s + 10]))
    assert len(results.steps) == 27
    assert [round(walk.t) for walk in results.walks] == [9000, 9020, 10]
