"""Who is where, over minutes and hours, from sounds that are already located."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from footfall.messages import Track
from footfall.presence.belief import MOST_HYPOTHESES
from footfall.site.loading import load_site
from footfall_drivers.errors import ConfigError, UsageError
from footfall_drivers.limits import MAX_PEOPLE
from footfall_tools.setup.site_text import zone_table
from footfall_tools.sim.household import household_site
from footfall_tools.sim.walks import GAITS, Footfall, along, route
from rigs.people import Flat

OUT, HALL = [(4.4, -0.5), (4.4, 0.8)], (4.4, 2.2)
TABLE, BED = [(1.1, 3.4), (2.8, 1.5), (4.4, 1.5)], [(8.0, 1.3), (6.0, 3.2), (4.4, 3.2)]
BATH, WORKTOP = [(4.4, 5.2), (4.4, 3.0)], (0.8, 0.8)
ROOMS = "kitchen", "hall", "bedroom"
MAT = zone_table("mat", "ignore", shapely.box(3.5, 0, 5.3, 1.9))


def between(start, goal):
    return [*start, *goal[::-1]]


@pytest.fixture(scope="module")
def make(tmp_path_factory):
    def flat(residents=1, more="", seed=0):
        path = tmp_path_factory.mktemp("flat") / "flat.toml"
        path.write_text(household_site(residents) + more)
        return Flat(load_site(path), seed)

    return flat


@pytest.fixture
def seated(make):
    flat = make()
    flat.walk(between(OUT, TABLE))
    return flat


def test_each_change_has_its_reason(seated):
    assert (seated.zone().reason, seated.zone("kitchen").reason) == ("entered", "walked_in")
    seated.walk(between(TABLE, BATH))
    assert seated.counts("room", "bathroom", "home") == [0, 1, 1]
    assert (seated.zone("kitchen").reason, seated.zone("bathroom").reason) == (
        "walked_out",
        "walked_in",
    )
    before_t = seated.t
    seated.walk(between(BATH, OUT))
    assert (seated.zone("home").count, seated.zone("home").reason) == (0, "left")
    assert before_t < seated.zone("home").since < seated.t
    assert seated.zone("home").probability < 0.2


def test_a_walk_from_where_nobody_was_corrects_the_past(seated):
    seated.wait(4000)
    seated.walk([(8.2, 3.9), (6.0, 3.6), (8.0, 1.3)])
    assert seated.counts(*ROOMS) == [0, 0, 1]
    assert seated.zone("kitchen").reason == "corrected"


def test_two_who_walk_at_once_are_two_though_only_one_came_in(seated):
    seated.wait(4000)
    one = along([TABLE[0], (2.4, 2.9), WORKTOP], seated.t + 1)
    seated.hear(one + along([(8.2, 3.9), (6.0, 3.6), (8.0, 1.3)], seated.t + 1.2, 0.6))
    assert seated.counts(*ROOMS) == [1, 0, 1]


@pytest.mark.parametrize(("fidgets", "count"), [(True, 1), (False, 0)], ids=["stayed", "went"])
def test_whether_two_went_out_as_one_is_settled_by_what_follows(make, fidgets, count):
    flat = make(residents=2)
    for _ in range(2):
        flat.walk(between(OUT, TABLE), 20)
    flat.fidget(TABLE[0], 60, 40)
    flat.walk(between(TABLE, OUT))
    assert flat.counts("kitchen") == [1]
    flat.fidget(TABLE[0], 120, 15) if fidgets else flat.wait(1800)
    assert flat.counts("kitchen") == [count]
    assert fidgets or flat.zone("kitchen").reason == "silence"


def test_silence_counts_for_little_where_people_sit_without_a_sound(seated):
    for _ in range(4):
        seated.wait(6000)
        assert seated.zone("kitchen").probability > 0.8
        seated.walk([TABLE[0], WORKTOP], 20)
        seated.walk([WORKTOP, TABLE[0]])


@pytest.mark.parametrize(("setting", "count"), [("", 1), ("hold_s = 7200\n", 0)])
def test_fidgets_outlast_the_usual_hold_and_not_a_stated_one(make, setting, count):
    flat = make(more=setting)
    flat.walk(between(OUT, TABLE))
    flat.fidget(TABLE[0], 300, 30)
    assert flat.counts("kitchen") == [count]
    flat.wait(7220)
    assert (flat.zone("kitchen").count, flat.zone("kitchen").reason) == (0, "hold")


def test_someone_whose_hold_ran_out_is_counted_again_at_their_first_steps(make):
    flat = make(more="hold_s = 30\n")
    flat.walk(between(OUT, TABLE), 600)
    assert flat.counts("room") == [0]
    flat.walk([TABLE[0], (1.1, 2.1)], 0.1)
    assert flat.counts("room") == [1]


def test_the_hold_of_a_bed_applies_beside_it(make):
    flat = make(more="hold_s = 15\n")
    flat.walk(between(OUT, [(6.9, 1.0), *BED[1:]]), 600)
    assert flat.counts("bedroom") == [1]
    assert flat.presence.people[0].hold_s == 36000


@pytest.mark.parametrize("pause_s", [2.5, 4, 5.5, 6.5, 9, 20])
@pytest.mark.parametrize("goal", [BED, OUT], ids=["bed", "out"])
def test_a_pause_by_the_door_may_be_of_any_length(seated, pause_s, goal):
    seated.messages.clear()
    seated.walk([*TABLE, (4.4, 1.3)], pause_s)
    assert seated.counts("room") == [1]
    seated.walk([(4.4, 1.3), *goal[::-1]], 10)
    ends = [
        m.state for m in seated.messages if isinstance(m, Track) and m.state in ("left", "lost")
    ]
    assert (seated.counts("room"), ends) == (([0], ["left"]) if goal is OUT else ([1], []))


def test_an_ignore_zone_does_not_hide_a_way_out(make):
    flat = make(more=MAT)
    flat.walk([(4.4, 2.0), *BED[::-1]])
    flat.walk([*BED, (4.4, 2.1)])
    assert flat.counts("room") == [0]


def test_people_stay_in_a_deaf_room_whose_state_is_unknown(seated):
    seated.presence.listen(1, ["kitchen"])
    seated.walk([(3.8, 3.6), (3.7, 0.9), (4.0, 2.9)])  # as the others' sensors place their steps
    assert seated.counts(*ROOMS) == [1, 0, 0]
    assert (seated.zone("kitchen").probability, seated.zone("hall").probability) == (None, 0)
    seated.walk([(3.5, 1.5), *BED[::-1]])
    assert seated.counts(*ROOMS) == [0, 0, 1]


@pytest.mark.parametrize("seed", range(3))
def test_a_party_leaves_nobody_behind(make, seed):
    flat, rng, guests = make(seed=seed), np.random.default_rng(seed), 8
    places_m = [
        tuple(each) for each in rng.uniform((0.6, 0.6), (2.8, 4.0), (3 * guests, 2)).tolist()
    ]

    def wave(ways_m, within_s):
        gaits = (replace(GAITS["shoes"], period_s=each) for each in rng.uniform(0.5, 0.65, guests))
        times_s = flat.t + rng.uniform(0, within_s, guests)
        walks = (route(w, t, gait, rng) for w, t, gait in zip(ways_m, times_s, gaits, strict=True))
        flat.hear(step for walk in walks for step in walk if rng.random() > 0.15)

    first, second = places_m[:guests], places_m[guests : 2 * guests]
    wave([[*OUT, *TABLE[:0:-1], place_m] for place_m in first], 120)
    assert flat.zone().count >= guests - 2
    wave(list(zip(first, second, strict=True)), 60)
    wave([[place_m, *TABLE[1:], *OUT[::-1]] for place_m in second], 20)
    flat.wait(600)
    assert flat.counts("home") == [0]


def test_a_robot_vacuum_is_nobody(seated):
    seated.walk(between(TABLE, OUT), 600)
    rng, seated.messages = np.random.default_rng(1), []
    way_m = np.cumsum(rng.normal(0, 0.25, (600, 2)), 0)
    places_m = np.abs((way_m + 2) % (5.6, 8.0) - (2.8, 4.0)) + 0.3
    times_s = seated.t + rng.exponential(1.5, 600).cumsum()
    seated.hear(Footfall(t, x, y, force=0.1) for t, (x, y) in zip(times_s, places_m, strict=True))
    assert seated.counts("home") == [0]


def test_the_owners_word_is_taken(seated):
    presence = seated.presence
    assert presence.clear(seated.t, "kitchen")[0] == 1
    assert (seated.zone().probability, seated.zone().reason) == (0, "cleared")
    for name in ("bed", "bathroom"):
        presence.someone_is_in(seated.t, name)
        seated.wait(3600)
        assert (seated.zone(name).count, seated.zone(name).reason) == (1, "told")
    with pytest.raises(UsageError, match="No area is named 'door'"):
        presence.someone_is_in(seated.t, "door")


@pytest.mark.parametrize(("opens", "count"), [(True, 0), (False, 1)])
def test_a_contact_settles_a_walk_that_ends_short_of_the_door(seated, opens, count):
    seated.presence.sense(seated.t, "door", is_active=False)
    seated.walk([*TABLE, (4.4, 0.95)], 0.5)
    seated.presence.sense(seated.t, "door", is_active=opens)
    seated.wait(6)
    assert seated.counts("room") == [count]


@pytest.mark.parametrize("stuck", [False, True], ids=["shut", "open"])
def test_a_stuck_contact_does_not_wedge_the_count(make, stuck):
    flat, counts = make(), []
    flat.presence.sense(0, "door", is_active=stuck, is_news=False)
    for _ in range(4):
        for way_m in (between(OUT, TABLE), between(TABLE, OUT)):
            flat.walk(way_m, 60)
            counts += flat.counts("room")
    assert counts == [1, 0] * 4


def test_a_door_that_is_answered_takes_nobody_out(seated):
    seated.walk([*TABLE, (4.6, 1.4)], 15)
    for is_open in (True, False):
        seated.presence.sense(seated.t, "door", is_active=is_open)
        seated.wait(10)
    assert seated.counts("room") == [1]


def test_motion_finds_someone_who_was_not_heard_to_move(seated):
    seated.wait(600)
    for is_active in (True, True, False) * 3:
        seated.presence.sense(seated.t, "bedroom", is_active=is_active)
        seated.wait(20)
    assert (seated.zone("bedroom").count, seated.zone("bedroom").reason) == (1, "motion")


def test_one_false_motion_is_soon_forgotten(make):
    flat = make()
    flat.presence.sense(0, "kitchen", is_active=True)
    for _ in range(20):  # it sticks, and repeats itself
        flat.wait(30)
        flat.presence.sense(flat.t, "kitchen", is_active=True)
    assert flat.counts("kitchen") == [0]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ('kind = "door"\nleads_to = "hall"', "drawn as an area"),
        ('leads_to = "loft"', "leads_to is for doors"),
        ('contact = {topic = "a"}', "contact is for doors"),
        ('motion = {topic = "a/#"}', "wildcard"),
    ],
)
def test_a_key_in_the_wrong_place_is_named(make, more, words):
    with pytest.raises(ConfigError, match=words):
        make(more=f'[[zones]]\nname = "x"\noutline_m = [[0, 0], [1, 0], [1, 1]]\n{more}\n')


PLACES = st.tuples(st.floats(0.1, 8.9), st.floats(0.1, 4.5))
NAMES = st.sampled_from(["room", "home", "bathroom", "bed", "hall"])
HAPPENINGS = st.one_of(
    st.tuples(st.just("walk"), st.lists(PLACES, min_size=2, max_size=3, unique=True)),
    st.tuples(st.just("wait"), st.sampled_from([0.3, 3, 200])),
    st.tuples(st.sampled_from(["clear", "someone_is_in"]), NAMES),
    st.tuples(st.just("sense"), st.sampled_from(["door", "bathroom door", "inner door"]) | NAMES),
    st.tuples(st.just("listen"), st.sampled_from([None, [], ["hall"]])),
)


@settings(max_examples=25)
@given(st.lists(HAPPENINGS, max_size=12))
def test_whatever_happens_the_zones_make_sense(make, happenings):
    flat = make(residents=2)
    presence = flat.presence
    for number, (what, how) in enumerate(happenings):
        if what == "walk":
            flat.walk(how, 0.2)
        elif what == "wait":
            flat.wait(how)
        elif what == "sense":
            presence.sense(flat.t, how, is_active=number % 3 > 0)
        elif what == "listen":
            presence.listen(100, how)
        else:
            getattr(presence, what)(flat.t, how)
        flat.wait(1)
        zones = presence.occupancy.zones
        assert all(0 <= (zone.probability or 0) <= 1 for zone in zones.values())
        assert all(zone.occupied == (zone.count > 0) for zone in zones.values())
        assert len(presence.people) <= zones["room"].count
        assert len({person.id for person in presence.people}) == len(presence.people)


def test_a_crowd_is_bounded(make):
    flat = make()
    for number in range(MAX_PEOPLE + 5):
        flat.walk([*OUT, *TABLE[:0:-1], (0.5 + number % 3, 0.5 + 0.3 * (number // 3))], 2.5)
    assert MAX_PEOPLE // 2 < flat.zone().count <= MAX_PEOPLE
    assert len(flat.presence.belief) <= MOST_HYPOTHESES // 2
