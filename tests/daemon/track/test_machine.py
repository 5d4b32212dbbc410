"""Machines, from simulated samples and by formula."""

from dataclasses import replace

import numpy as np
import pytest

from footfall.learn.backlog import waiting_steps
from footfall.messages import Event
from footfall.pipeline import Pipeline
from footfall.stored.people import SavedState
from footfall_tools.sim.walks import GAITS, Footfall, along, wander
from rigs.impacts import located, trodden
from rigs.scenes import compare, heard

SPOT = (2.0, 3.0)


def thumps(count, start_s, period_s=0.9):
    return [Footfall(start_s + period_s * n, *SPOT) for n in range(count)]


def reasons(messages):
    return [message.reason for message in messages if isinstance(message, Event)]


def test_a_machine_is_learnt_and_people_beside_it_are_found(site):
    thumps = [Footfall(1 + 0.83 * n, 3.1, 4.6, toe=0) for n in range(30)]
    walk = along([(2.6, 0.5), (2.7, 4.7), (0.5, 4.9)], 10.55, period_s=0.83)
    messages = located(Pipeline(site), heard(site, sorted(thumps + walk, key=lambda s: s.t)))
    assert [m.reason for m in messages if isinstance(m, Event)] == ["machine"] * 27
    result = compare(walk, messages)
    assert (result.missed, result.extra) == (0, 3)


def test_neither_a_shuffler_nor_a_ball_dropped_again_and_again_is_a_machine(site):
    shuffling = wander(site.room.polygon, 40, 1, 1, replace(GAITS["slow"], step_m=0.2))
    drops = [Footfall(1 + 2 * n, 1, 1, toe=0) for n in range(8)]
    for script in (shuffling, drops):
        assert compare(script, located(Pipeline(site), heard(site, script))).missed == 0


@pytest.mark.parametrize(("count", "later"), [(5, []), (12, []), (70, ["machine"])])
def test_stamping_on_a_spot_does_not_teach_that_it_is_a_machine_but_thumping_on_does(
    site, count, later
):
    pipeline = Pipeline(site)
    assert reasons(trodden(pipeline, thumps(count, 1))) == ["machine"] * (count - 3)
    there_and_back = along([(0.68, 3), SPOT, (3.32, 3), SPOT, (0.68, 3)], 200)
    assert reasons(trodden(pipeline, there_and_back)) == later


def test_stamps_at_the_end_of_a_walk_do_not_reach_the_map(site):
    walk, pipeline = along([(0.5, 0.5), (3, 0.6), (2.3, 2.4)], 1, period_s=0.8), Pipeline(site)
    trodden(pipeline, walk + thumps(5, walk[-1].t + 0.8, 0.8))
    taught_m = waiting_steps(pipeline.floor.backlog).fused_m
    assert len(taught_m) == len(walk)
    assert np.hypot(*(taught_m - SPOT).T).min() > 0.4


def test_a_machine_is_remembered_across_a_restart_unless_a_sensor_has_moved(site):
    trodden(before := Pipeline(site), thumps(70, 1))
    state = SavedState.model_validate_json(SavedState.of(before, 0).model_dump_json())
    first, *others = site.sensors
    moved = first.model_copy(update={"position_m": (0.3, 0.3)})
    for sensors, known in (([first, *others], 2), ([moved, *others], 0)):
        state.restore(after := Pipeline(site.model_copy(update={"sensors": sensors})), 0)
        assert reasons(trodden(after, thumps(3, 1))) == ["machine"] * known
