"""From fixes to people and their walks, with no audio and no locating."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.presence.person import Person
from footfall.track.makers.classifier import Sound
from footfall.track.makers.maker import Maker
from footfall.track.motion import Motion
from footfall.track.rhythm import Rhythm
from footfall.track.tracker import Tracker
from footfall_tools.sim.walks import Footfall, along, wander
from rigs.impacts import HEEL, fix_at

ACROSS = [(0.6, 0.6), (3, 4.8)]


def follow(tracker, steps, maker=Maker.HEEL):
    """Each step's track, and the changes."""
    ids, changes = [], []
    for step in steps:
        changes += tracker.advance(step.t)
        track, more = tracker.add(Sound(fix_at(step.t, step.x, step.y), HEEL, maker, True))
        ids.append(track)
        changes += more
    return ids, changes


@pytest.mark.parametrize(("maker", "count"), [(Maker.HEEL, 1), (Maker.PAW, 0), (Maker.STICK, 0)])
def test_only_heels_make_a_person_and_a_walk(site, maker, count):
    tracker = Tracker(site)
    follow(tracker, along(ACROSS, 1), maker)
    assert tracker.take_bouts() == ([], [])
    tracker.advance(10)
    assert [person.state for person in tracker.people] == ["still"] * count
    assert [len(bouts) for bouts in tracker.take_bouts()] == [count, count]
    assert tracker.take_bouts() == ([], [])


def test_a_long_walk_is_handed_on_in_parts_with_each_heel_once(site):
    tracker, steps = Tracker(site), wander(site.room.polygon, 70, 1, seed=2)
    follow(tracker, steps)
    tracker.finish_bouts()
    whole, parts = tracker.take_bouts()
    assert 1 < len(whole) < len(parts)
    for bouts in (whole, parts):
        assert [h.t for bout in bouts for h in bout.heels] == [step.t for step in steps]


def test_fidgeting_is_no_walk(site):
    tracker = Tracker(site)
    tracker.restore(Person(1, (2, 2), 0.0))
    ids, _ = follow(tracker, [Footfall(1 + 0.6 * n, 2 + 0.1 * (n % 2), 2) for n in range(3)])
    tracker.advance(10)
    assert (ids[0], tracker.take_bouts()) == (1, ([], []))


def test_when_the_clock_runs_back_nobody_is_followed_across(site):
    tracker = Tracker(site)
    ids, changes = follow(tracker, along(ACROSS, 9000) + along(ACROSS[::-1], 10))
    assert ids == [1] * 8 + [2] * 8
    assert [(each.id, each.state) for each in changes if each.state != "walking"] == [(1, "lost")]
    assert [len(bout.heels) for bout in tracker.take_bouts()[0]] == [8]


@given(
    st.integers(0, 99),
    st.lists(
        st.sampled_from([0, 0, 0, 0, -0.2, -0.54, -0.9, -1.6, -3, -9e3, 2.5, 9e3]),
        min_size=30,
        max_size=30,
    ),
)
def test_no_order_of_times_crashes_it(site, seed, jumps_s):
    tracker, steps = Tracker(site), wander(site.room.polygon, 30, 1, seed)
    tracker.restore(Person(99, (2, 2), 0.0))
    moved = [replace(s, t=s.t + by_s) for s, by_s in zip(steps, np.cumsum(jumps_s), strict=False)]
    _, changes = follow(tracker, moved)
    tracker.finish_bouts()
    assert np.isfinite([(each.x, each.y, each.speed, each.cadence) for each in changes]).all()
    for bout in tracker.take_bouts()[0]:
        assert (np.diff([heel.t for heel in bout.heels]) > 0).all()


def test_motion_expects_the_next_step_straight_on_and_allows_a_turn():
    motion = Motion.starting(0j, 0.01)
    for number in range(1, 5):
        motion = motion.stepping(0.6 * number, 0.01, 0.5)[1]
    ahead, turned, far = (motion.stepping(to_m, 0.01, 0.5)[0] for to_m in (3, 2.4 + 0.6j, 6))
    assert motion.velocity_m_s == pytest.approx(1.2, abs=0.05)
    assert ahead > 10 * turned > 100 * far > 0


def test_rhythm_expects_the_beat_and_allows_a_missed_step():
    rhythm = Rhythm(0.5, 4)
    beat, missed, between, too_soon = (rhythm.stepping(s, 0)[0] for s in (0.5, 1, 0.75, 0.1))
    assert beat > missed > between > too_soon == 0
