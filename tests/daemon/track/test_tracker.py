"""From fixes to people and their walks, with no audio and no locating."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from footfall.presence.presence import Presence
from footfall.track.bouts import FOR_GAIT, FOR_LEARNING, Bouts
from footfall.track.makers.classifier import Sound
from footfall.track.makers.maker import Maker
from footfall.track.motion import Motion
from footfall.track.rhythm import Rhythm
from footfall.track.tracker import Tracker
from footfall_tools.sim.walks import Footfall, along, wander
from rigs.impacts import HEEL, fix_at

ACROSS = [(0.6, 0.6), (3, 4.8)]


def follow(tracker, steps, maker=Maker.HEEL):
    """Each step's key, and the tracklets that end meanwhile."""
    keys, ended = [], []
    for step in steps:
        ended += tracker.finish() if tracker.has_run_back(step.t) else tracker.advance(step.t)
        keys.append(tracker.add(Sound(fix_at(step.t, step.x, step.y), HEEL, maker, True)))
    return keys, ended


@pytest.mark.parametrize(("maker", "count"), [(Maker.HEEL, 1), (Maker.PAW, 0), (Maker.STICK, 0)])
def test_only_heels_make_a_walk(site, maker, count):
    tracker = Tracker(site)
    _, ended = follow(tracker, along(ACROSS, 1), maker)
    assert len(tracker.under_way) == count
    ended += tracker.advance(10)
    assert [len(each.steps) for each in ended if each.walked_t] == [8] * count
    assert (tracker.under_way, tracker.advance(11)) == ([], [])


def test_a_long_walk_is_handed_on_in_parts_with_each_heel_once(site):
    tracker, steps = Tracker(site), wander(site.room.polygon, 70, 1, seed=2)
    both = Bouts(*FOR_GAIT), Bouts(*FOR_LEARNING)
    for step in [*steps, None]:
        ended = follow(tracker, [step])[1] if step else tracker.finish()
        for bouts in both:
            bouts.follow(ended, tracker.under_way, {1: 7})
    whole, parts = (bouts.take(()) for bouts in both)
    assert 1 < len(whole) < len(parts)
    for bouts in (whole, parts):
        assert [h.t for bout in bouts for h in bout.heels] == [step.t for step in steps]


def test_fidgeting_and_nobodys_walk_are_not_handed_on(site):
    tracker, bouts = Tracker(site), Bouts(*FOR_GAIT)
    fidgets = [Footfall(1 + 0.6 * n, 2 + 0.1 * (n % 2), 2) for n in range(3)]
    _, ended = follow(tracker, fidgets + along(ACROSS, 9))
    bouts.follow([*ended, *tracker.finish()], [], {1: 7})
    assert (len(ended), bouts.take(())) == (1, [])


def test_when_the_clock_runs_back_nobody_is_followed_across(site):
    keys, ended = follow(Tracker(site), along(ACROSS, 9000) + along(ACROSS[::-1], 10))
    assert keys == [1] * 8 + [9] * 8
    assert [len(each.steps) for each in ended] == [8]


@settings(max_examples=30)
@given(
    st.integers(0, 99),
    st.lists(
        st.sampled_from([0, 0, 0, 0, -0.2, -0.54, -0.9, -1.6, -3, -9e3, 2.5, 9e3]),
        min_size=30,
        max_size=30,
    ),
)
def test_no_order_of_times_crashes_it_or_presence(site, seed, jumps_s):
    tracker, steps, presence = Tracker(site), wander(site.room.polygon, 30, 1, seed), Presence(site)
    for step, by_s in zip(steps, np.cumsum(jumps_s).tolist(), strict=False):
        _, ended = follow(tracker, [replace(step, t=step.t + by_s)])
        for each in [*ended, *tracker.under_way]:
            assert (np.diff([heel.t for heel in each.steps]) >= 0).all()
        changes = presence.follow(step.t + by_s, ended, tracker.under_way)
        tracks = [(m.x, m.y, m.speed, m.cadence) for m in changes if m.type == "track"]
        assert np.isfinite(tracks).all()


def test_motion_expects_the_next_step_straight_on_and_allows_a_turn():
    motion = Motion.starting(0j, 0.01)
    for number in range(1, 5):
        motion = motion.update(0.6 * number, 0.01, 0.5)[1]
    ahead, turned, far = (motion.update(to_m, 0.01, 0.5)[0] for to_m in (3, 2.4 + 0.6j, 6))
    assert motion.velocity_m_s == pytest.approx(1.2, abs=0.05)
    assert ahead > 10 * turned > 100 * far > 0


def test_rhythm_expects_the_beat_and_allows_a_missed_step():
    rhythm = Rhythm(0.5, 4)
    beat, missed, between, too_soon = (rhythm.update(s, 0)[0] for s in (0.5, 1, 0.75, 0.1))
    assert beat > missed > between > too_soon == 0
