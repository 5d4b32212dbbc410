"""Whose each walk was, and where it began and ended, from sounds that are already located."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.gait.residents import Residents
from footfall.messages import Walk
from footfall.pipeline import Pipeline
from footfall.site.loading import load_site
from footfall.stored.people import SavedState
from footfall_tools.sim.household import household_site
from footfall_tools.sim.walks import GAITS, route
from rigs import FIXTURES
from rigs.people import Flat

SLOW, BRISK = GAITS["bare-slow"], GAITS["shoes"]
OUT, BATH = [(4.4, -0.5), (4.4, 0.8)], [(4.4, 5.2), (4.4, 3.0)]
TABLE, BED = [(1.1, 3.4), (2.8, 1.5), (4.4, 1.5)], [(8.0, 1.3), (6.0, 3.2), (4.4, 3.2)]
WARDROBE = [(8.2, 3.9), (6.0, 3.2), (4.4, 3.2)]
HOUR_S = 3600


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    path = tmp_path_factory.mktemp("flat") / "flat.toml"
    path.write_text(household_site(1))
    return load_site(path)


def goes(flat, start, goal, gait):
    """The walk, which is over a minute later."""
    before, rng = len(flat.walks), np.random.default_rng(len(flat.walks))
    flat.hear(route([*start, *goal[::-1]], flat.t + 1, gait, rng), 60)
    (walk,) = flat.walks[before:]
    return walk


def lived_in(site, gait):
    """The resident ends at the table."""
    flat = Flat(site)
    goes(flat, OUT, TABLE, gait)
    for start, goal in [(TABLE, BED), (BED, TABLE)] * 6:
        goes(flat, start, goal, gait)
    return flat


def test_a_walk_names_the_smallest_zone_at_each_end_or_what_lies_beyond_its_door(site):
    flat, ways = Flat(site), [OUT, TABLE, BED, BATH, OUT]
    walks = [goes(flat, start, goal, BRISK) for start, goal in pairwise(ways)]
    door = site.zones_of("door")[0].name
    assert [walk.start_zone for walk in walks] == [door, "kitchen", "bed", "bathroom"]
    assert [walk.end_zone for walk in walks] == ["kitchen", "bed", "bathroom", door]
    assert all(walk.resident for walk in walks)


def test_a_brisk_carers_walks_are_not_the_residents_and_the_residents_still_are(site):
    flat = lived_in(site, SLOW)
    turns = [(OUT, WARDROBE, BRISK), (TABLE, BATH, SLOW), (BATH, TABLE, SLOW)]
    turns += [(WARDROBE, OUT, BRISK), (TABLE, BED, SLOW)]
    assert [goes(flat, *turn).resident for turn in turns] == [False, True, True, False, True]


def test_a_visitor_who_walks_alike_leaves_it_open_until_they_have_gone(site):
    flat = lived_in(site, SLOW)
    assert not goes(flat, OUT, WARDROBE, SLOW).resident
    assert goes(flat, TABLE, BATH, SLOW).resident is None
    goes(flat, WARDROBE, OUT, SLOW)
    assert goes(flat, BATH, TABLE, SLOW).resident


@pytest.mark.parametrize(("before", "after"), [(BRISK, SLOW), (SLOW, GAITS["shuffle"])])
def test_a_resident_who_slows_overnight_is_still_the_resident(site, before, after):
    flat = lived_in(site, before)
    assert all(goes(flat, *way, after).resident for way in [(TABLE, BED), (BED, TABLE)] * 2)


def walk_of(cadence_hz, step_m):
    return Walk(
        t=0,
        track=1,
        duration=5,
        steps=9,
        distance=8 * step_m,
        speed=cadence_hz * step_m,
        cadence=cadence_hz,
        step_length=step_m,
        variability=None,
        short=False,
        overlaps=False,
        scale="assumed",
    )


@pytest.mark.parametrize(("variability", "verdict"), [(0.004, None), (0.02, True), (None, True)])
def test_a_long_beat_that_is_too_even_for_a_person_is_no_residents(variability, verdict):
    walk = replace(walk_of(1.7, 0.4), steps=25, variability=variability)
    assert Residents().judge(walk) is verdict


def test_a_resident_who_recovers_is_soon_known_again():
    residents, verdicts = Residents(), []
    for number, gait in enumerate([(1.3, 0.38)] * 200 + [(1.85, 0.6)] * 30):
        residents.follow(900.0 * number, {1: 1.0}, 1)
        verdicts.append(residents.judge(walk_of(*gait)))
    assert all(verdicts[:200] + verdicts[-15:]) and False not in verdicts


@pytest.mark.parametrize(("hours", "count"), [(1, 1), (10, 2)])
def test_a_second_person_who_stays_lives_here_unless_the_site_says_otherwise(hours, count):
    residents = Residents()
    for t in (0, hours * HOUR_S):
        residents.follow(t, {2: 1.0}, None)
    assert residents.usual_count == count


@given(st.lists(st.tuples(st.floats(0.1, 9), st.floats(0.01, 30), st.integers(0, 3)), max_size=30))
def test_any_gait_gets_a_verdict(walks):
    residents = Residents()
    for number, (cadence_hz, step_m, count) in enumerate(walks):
        residents.follow(60.0 * number, {count: 1.0}, 1, has_entered=count == 3)
        with np.errstate(divide="raise", invalid="raise"):
            assert residents.judge(walk_of(cadence_hz, step_m)) in (True, False, None)


@pytest.mark.parametrize("source", ["saved", "fixture"])
def test_the_residents_gait_outlives_a_restart(site, source):
    before, after = Pipeline(site), Pipeline(site)
    for _ in range(20):
        before.gait.residents.judge(walk_of(1.3, 0.38))
    text = SavedState.of(before, 0).model_dump_json()
    text = text if source == "saved" else (FIXTURES / "state-v2-residents.json").read_text()
    SavedState.model_validate_json(text).restore(after, 0)
    after.gait.residents.follow(0, {2: 1.0}, 1)
    assert after.gait.residents.judge(replace(walk_of(1.9, 0.6), t=1)) is False
