"""The map that a floor learns, machines, and the watch on the wiring."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from footfall.api.runs import impacts_in
from footfall.detect.features import Features
from footfall.locate.locator import Locator
from footfall.map.likeness import kriging, likenesses, plain_view
from footfall.map.mapper import one_step
from footfall.map.memory import MOST_STEPS, Steps
from footfall.map.scale import fixes_scale
from footfall.messages import Event
from footfall.pipeline import Pipeline
from footfall.site.geometry import distances_m
from footfall.site.loading import load_site
from footfall.stored.map import BadMapError, StoredMap, decode, encode
from footfall.survey.calibrate import calibrate
from footfall_drivers.errors import DataError, UsageError
from footfall_tools.scoring import match_times
from footfall_tools.setup.calibrating import describe
from footfall_tools.setup.coverage import corners_of, coverage
from footfall_tools.setup.guided import guided_survey
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.walks import GAITS, Footfall, along, wander
from rigs.scenes import compare, steps_of, write_site

FIXTURES = Path(__file__).parent / "fixtures"
FLOOR = Conditions(RingingFloor(decay_per_s=12), 2000, 45)


def heard(site, walk, conditions=FLOOR):
    blocks = simulate(site, walk, walk[-1].t + 0.5, conditions)
    return list(impacts_in(blocks, site.channels, with_features=True))


def located(pipeline, impacts, later_s=0.0):
    impacts = (replace(impact, arrivals_s=impact.arrivals_s + later_s) for impact in impacts)
    messages = [message for impact in impacts for message in pipeline.interpret(impact)]
    return [replace(message, t=message.t - later_s) for message in messages]


def with_locate(site, **settings):
    return site.model_copy(update={"locate": site.locate.model_copy(update=settings)})


def rewired(impact, order):
    features = Features(impact.features.values[:, order], impact.features.snr[:, order])
    mark = replace(impact.fingerprint, spectra=impact.fingerprint.spectra[:, order])
    return replace(impact, arrivals_s=impact.arrivals_s[order], features=features, fingerprint=mark)


def places_of(walk, impacts):
    places_m = np.full((len(impacts), 2), np.nan)
    times = np.array([s.t for s in walk]), np.array([i.t for i in impacts])
    for true, found in match_times(*times, 0.05):
        places_m[found] = walk[true].x, walk[true].y
    return places_m


def four_known(walk, impacts):
    places_m = places_of(walk, impacts)
    corners = [(1.1, 1.6), (2.5, 1.6), (1.1, 3.8), (2.5, 3.8)]
    nearest = [np.nanargmin(np.hypot(*(places_m - corner).T)) for corner in corners]
    return np.where(np.isin(np.arange(len(impacts)), nearest)[:, None], places_m, np.nan)


@pytest.fixture(scope="module")
def four(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("four") / "site.toml", sensors=4)


@pytest.fixture(scope="module")
def days(four):
    walk = wander(four.room.polygon, 300, 1, seed=1)
    return walk, heard(four, walk)


@pytest.fixture(scope="module")
def visitor(four):
    """Someone else, in socks."""
    walk = wander(four.room.polygon, 50, 1, seed=2, gait=GAITS["socks"])
    return walk, heard(four, walk, replace(FLOOR, heel_s=GAITS["socks"].heel_s))


@pytest.fixture
def taught(four, days):
    pipeline = Pipeline(four)
    located(pipeline, days[1])
    return pipeline


def test_four_sensors_sharpen_with_no_survey_and_stay_honest(four, days):
    walk, impacts = days
    learning, fixed = (
        located(Pipeline(with_locate(four, learn=learn)), impacts) for learn in (True, False)
    )
    assert steps_of(learning)[:140] == steps_of(fixed)[:140]
    learnt, plain = compare(walk, learning), compare(walk, fixed)
    assert learnt.errors_m[-100:].mean() < min(0.15, plain.errors_m[-100:].mean() / 2)
    for stage in np.array_split(np.arange(len(learnt.pairs)), 4):
        assert replace(learnt, pairs=[learnt.pairs[i] for i in stage]).coverage >= 0.8


def test_the_map_carries_over_to_other_shoes_and_status_tells_of_it(taught, visitor):
    assert compare(visitor[0], located(taught, visitor[1], 400)).errors_m.mean() < 0.16
    told = taught.report(500)[-1].map
    assert (told["learning"], told["scale"]) == (True, "assumed")
    assert told["steps"] >= 450
    assert told["known"] > 0.9
    assert 0.05 < told["radius"] < 0.3


@pytest.mark.parametrize("step_m", [0.45, 0.85])
def test_an_unusual_stride_does_not_spoil_a_good_floor(site, step_m):
    walk = wander(site.room.polygon, 200, 1, 3, replace(GAITS["shoes"], step_m=step_m))
    impacts = heard(site, walk, replace(FLOOR, rate_hz=4000))
    learnt, plain = (
        compare(walk, located(Pipeline(with_locate(site, learn=learn)), impacts)).errors_m[-60:]
        for learn in (True, False)
    )
    assert learnt.mean() < plain.mean() + 0.01


def test_a_full_maps_scale_does_not_follow_steps_that_grow_shorter(four, taught, monkeypatch):
    monkeypatch.setattr("footfall.map.atlas.MOST_STEPS", 500)
    walk = wander(four.room.polygon, 330, 1, 5, replace(GAITS["shoes"], step_m=0.53))
    impacts, guide = heard(four, walk), taught.guide
    monkeypatch.setattr(guide, "_recognize", lambda *_: None)  # so that it learns from them all
    walks = [m for m in located(taught, impacts, 400) if m.type == "walk" and m.t > 0]
    assert guide.mapper.steps_learnt > 900
    assert {walk.scale for walk in walks} == {"assumed"}
    assert walks[-1].step_length == pytest.approx(walks[0].step_length, rel=0.03)


def test_it_carries_on_when_a_sensor_fails(taught, visitor):
    working = np.array([True, True, False, True])

    def without(impact):
        values = np.where(working, impact.features.values, np.nan)
        return replace(
            impact,
            arrivals_s=np.where(working, impact.arrivals_s, np.nan),
            features=Features(values, impact.features.snr),
            fingerprint=replace(
                impact.fingerprint, spectra=impact.fingerprint.spectra * working, working=working
            ),
        )

    result = compare(visitor[0], located(taught, map(without, visitor[1]), 400))
    assert len(result.pairs) > 0.85 * len(visitor[0])
    assert np.median(result.errors_m) < 0.2


def test_it_follows_a_floor_that_changes(four, taught):
    walk = wander(four.room.polygon, 400, 1, seed=5)
    changed = replace(FLOOR, plate=replace(FLOOR.plate, stiffness_m2_s=36, margin_m=0.7))
    result = compare(walk, located(taught, heard(four, walk, changed), 400))
    assert result.errors_m[-100:].mean() < 0.2
    assert taught.report(800)[-1].state == "running"


def test_a_well_worn_path_crowds_nothing_out(days):
    mark = days[1][0].fingerprint
    rare = [one_step(mark, 0.5, np.array([0.4 * n, 4.0]), 0.3) for n in range(8)]
    worn = [one_step(mark, 0.5, np.array([1.0, 0.6 * (n % 5)]), 0.3) for n in range(3000)]
    kept = Steps.joined(rare + worn).thinned(20)
    assert len(kept) == MOST_STEPS
    assert (kept.fused_m[:, 1] == 4).sum() == 8
    assert np.isinf(kept.since_s[8])  # the walk is broken where steps went


def test_a_print_depends_on_the_place_and_not_the_shoe(four):
    def view(x, y, heel_s):
        (impact,) = heard(four, [Footfall(1, x, y)], replace(FLOOR, heel_s=heel_s))
        assert np.linalg.norm(impact.fingerprint.spectra, axis=1) == pytest.approx(1, abs=1e-3)
        return plain_view(impact.fingerprint)

    here = view(1, 2, 0.0007)
    assert likenesses(here, view(1, 2, 0.0025)) > 0.9
    assert likenesses(here, view(2.5, 3.6, 0.0007)) < 0.5


@given(st.integers(0, 1000), st.integers(2, 10))
def test_kriging_weights_sum_to_one_and_a_twin_is_not_strange(seed, count):
    spots = np.random.default_rng(seed).uniform(0, 1, (count, 2))
    among = np.exp(-np.square(spots[:, None] - spots).sum(-1) / 0.1)
    weights, strangeness = kriging(among[0], among)
    assert weights.sum() == pytest.approx(1)
    assert strangeness < 0.03 < 0.9 < kriging(np.zeros(count), among)[1]


def test_spots_in_a_line_fix_no_scale():
    walked_m = np.random.default_rng(0).uniform(0, 4, (300, 2))
    assert fixes_scale(np.array([[0, 0], [4, 0], [0, 4], [4, 4]]), walked_m)
    assert not fixes_scale(np.array([[0, 0], [1, 1.1], [3, 3], [4, 4]]), walked_m)
    assert not fixes_scale(np.array([[0, 0], [4, 4]]), walked_m)


def test_four_known_spots_give_a_scale_that_later_fits_keep(four, days, visitor, tmp_path):
    outcome = calibrate(four, days[1], four_known(*days))
    outcome.calibration.save(tmp_path / "floor.json")
    pipeline = Pipeline(with_locate(four, calibration=tmp_path / "floor.json"))
    assert compare(visitor[0], located(pipeline, visitor[1])).errors_m.mean() < 0.15
    walk = wander(four.room.polygon, 200, 1, 7, replace(GAITS["shoes"], step_m=0.5))
    assert compare(walk, located(pipeline, heard(four, walk), 100)).errors_m[-60:].mean() < 0.15
    told = pipeline.report(400)[-1].map
    assert (told["scale"], told["steps"] > len(outcome.atlas.steps)) == ("measured", True)


def test_with_no_known_spots_it_says_what_the_scale_rests_on(four, days):
    nowhere_m = np.full((len(days[1]), 2), np.nan)
    assert "usual step length" in " ".join(describe(four, calibrate(four, days[1], nowhere_m)))
    with pytest.raises(DataError, match="Walk for longer"):
        calibrate(four, days[1][:50], nowhere_m[:50])


def test_a_flipped_axis_is_suggested(four, days):
    flipped_m = four_known(*days) * (-1, 1) + (3.6, 0)
    assert "the x axis is flipped" in " ".join(describe(four, calibrate(four, days[1], flipped_m)))


def test_guided_calibration_is_a_walk_and_four_stamps(four, visitor, tmp_path):
    said = []

    def blocks():
        """Someone who does as they are told."""
        walking = simulate(four, wander(four.room.polygon, 600, 1, seed=1), 600, FLOOR)
        while not said[-1].startswith("\aSpot"):
            yield (block := next(walking))
        for _ in range(4):
            spot_m = [float(word) for word in said[-1].split() if "." in word]
            stamps = [Footfall(0.6 + 0.8 * n, *spot_m, force=2) for n in range(5)]
            first = block.end_index
            for piece in simulate(four, stamps, 5, FLOOR):
                yield (block := replace(piece, first_index=first + piece.first_index))

    outcome = calibrate(four, *guided_survey(four, blocks(), None, said.append))
    assert "\aThat is enough." in said
    assert (outcome.spots, outcome.atlas.scale_doubt) == (4, 0)
    outcome.calibration.save(tmp_path / "floor.json")
    pipeline = Pipeline(with_locate(four, calibration=tmp_path / "floor.json"))
    assert compare(visitor[0], located(pipeline, visitor[1])).errors_m.mean() < 0.2


def stamp(pipeline, true_m, told_m=None):
    stamps = heard(pipeline.site, [Footfall(1 + n, *true_m, force=2) for n in range(4)])
    pipeline.guide.teach(stamps, np.array(told_m or true_m))


def test_stamped_spots_mend_the_scale_of_short_steps_and_can_be_taken_back(four, visitor):
    pipeline = Pipeline(four)
    guide, short = pipeline.guide, replace(GAITS["shoes"], step_m=0.5)
    located(pipeline, heard(four, wander(four.room.polygon, 300, 1, 1, short)))
    guide.is_held = True
    before_m = compare(visitor[0], located(pipeline, visitor[1], 400)).errors_m.mean()
    spots_m = corners_of(guide.mapper.atlas.positions_m).tolist()
    for spot_m in [*spots_m, spots_m[0]]:
        stamp(pipeline, spot_m)
    assert not guide.mapper.is_settled
    guide.mapper.fit_if_due(guide.plan)
    after_m = compare(visitor[0], located(pipeline, visitor[1], 500)).errors_m.mean()
    assert after_m < min(0.15, 0.6 * before_m)
    assert (guide.summary()["scale"], guide.mapper.is_settled) == ("measured", True)
    kept = decode(encode(StoredMap(guide.mapper.atlas, None, ""), four), four).atlas.steps
    assert sorted(kept.known_m[kept.is_known].tolist()) == sorted(spots_m)

    for spot_m in spots_m[:2]:
        guide.mapper.set_spot(np.array(spot_m), None)
    guide.mapper.fit_if_due(guide.plan)
    assert guide.mapper.spots_m.tolist() == sorted(spots_m[2:])
    assert guide.summary()["scale"] == "assumed"


def test_stamps_from_elsewhere_than_was_said_are_refused(four):
    pipeline = Pipeline(four)
    with pytest.raises(UsageError, match=r"came from about x = [01]\.\d, y = [01]\.\d m"):
        stamp(pipeline, (1, 1.2), (2.8, 4.6))
    assert not len(pipeline.guide.mapper.spots_m)


def test_where_the_map_is_said_to_be_good_it_is_and_the_rest_is_pointed_out(four, visitor):
    pipeline = Pipeline(four)
    located(pipeline, heard(four, wander(shapely.box(0, 0, 3.6, 3.3), 200, 1, seed=1)))
    pipeline.guide.is_held = True
    found = coverage(four, pipeline.guide.mapper.atlas.positions_m, np.zeros((0, 2)))
    assert len(found.gaps_m)
    assert (found.gaps_m[:, 1] > 2.9).all()  # the walk keeps off its bounds
    for spot_m in corners_of(pipeline.guide.mapper.atlas.positions_m).tolist():
        stamp(pipeline, spot_m)
    pipeline.guide.mapper.fit_if_due(pipeline.guide.plan)
    result = compare(visitor[0], located(pipeline, visitor[1], 400))
    true_m = np.array([truth[1:] for truth, _ in result.pairs])
    is_good = distances_m(true_m, found.good_m).min(1) < found.cell_m
    assert result.errors_m[is_good].mean() < min(0.2, result.errors_m[~is_good].mean() / 2)


def test_floor_that_was_never_walked_is_pointed_out_before_floor_walked_thinly(four):
    thin_m = np.mgrid[0.1:3.6:0.35, 0.1:3.9:0.35].reshape(2, -1).T
    assert coverage(four, thin_m, np.zeros((0, 2))).gaps_m[0, 1] > 4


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


@pytest.fixture(scope="module")
def laps(site):
    return heard(site, wander(site.room.polygon, 40, 1, seed=4))


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (np.roll(range(9), 1), "rotated by 1"),
        (np.roll(range(9), -2), "rotated by 2"),
        ([0, 1, 7, 3, 4, 5, 6, 2, 8], "channels 2 and 7 look swapped"),
        ([4, 8, 6, 2, 0, 3, 1, 5, 7], "do not fit the site file"),
    ],
)
def test_wrong_wiring_is_named_and_teaches_nothing_until_it_ends(site, laps, order, cause):
    pipeline = Pipeline(site)
    located(pipeline, laps)
    before = pipeline.report(50)[-1]
    located(pipeline, [rewired(impact, order) for impact in laps[:35]], 50)
    during = pipeline.report(100)[-1]
    assert (before.state, during.state, during.map["learning"]) == ("running", "degraded", False)
    assert cause in during.detail
    assert during.map["waiting"] <= before.map["waiting"]
    located(pipeline, laps[:35], 100)
    assert pipeline.report(150)[-1].state == "running"


def test_a_sensor_far_from_its_listed_place_is_named(site, laps):
    sensors = [site.sensors[0].model_copy(update={"position_m": (1.4, 1.7)}), *site.sensors[1:]]
    pipeline = Pipeline(site.model_copy(update={"sensors": sensors}))
    located(pipeline, laps)
    assert "channel 0 seems to have moved" in pipeline.report(50)[-1].detail


def test_known_spots_that_disagree_are_not_used(four, days):
    known_m = four_known(*days)
    known_m[np.isfinite(known_m[:, 0]).argmax(), 1] += 1.2
    assert "were not used" in " ".join(describe(four, calibrate(four, days[1], known_m)))


def test_with_four_sensors_the_map_notices_swapped_cables(taught, visitor):
    located(taught, [rewired(impact, [1, 0, 2, 3]) for impact in visitor[1]], 400)
    assert "channels 0 and 1 look swapped" in taught.report(500)[-1].detail


@pytest.fixture(scope="module")
def stored(four, days):
    pipeline = Pipeline(four)
    located(pipeline, days[1][:170])
    mapper = pipeline.guide.mapper
    return encode(StoredMap(mapper.atlas, mapper.unfitted, ""), four)


def test_a_stored_map_gives_the_same_even_if_the_sensors_are_listed_anew(four, days, stored):
    mark, order = days[1][200].fingerprint, [2, 0, 3, 1]
    relisted = four.model_copy(update={"sensors": [four.sensors[index] for index in order]})
    marks = mark, replace(mark, spectra=mark.spectra[:, order])
    first, second = (
        decode(stored, site).atlas.find(each, np.array([1.8, 2.7]), 9).position_m
        for site, each in zip((four, relisted), marks, strict=True)
    )
    assert first == pytest.approx(second, abs=1e-3)


@given(st.data())
def test_a_damaged_map_is_refused_or_whole(four, stored, data):
    at = data.draw(st.integers(0, len(stored) - 1))
    for damaged in (stored[:at], stored[:at] + bytes([stored[at] ^ 0x55]) + stored[at + 1 :]):
        try:
            atlas = decode(damaged, four).atlas
        except BadMapError:
            continue
        assert atlas is None or (atlas.positions_m == decode(stored, four).atlas.positions_m).all()


def test_version_1_map_and_version_2_calibration_open_whole():
    site = load_site(FIXTURES / "site-v1.toml")
    with np.load(FIXTURES / "map-v1.npz") as arrays:
        kept = decode((FIXTURES / "map-v1.npz").read_bytes(), site)
        assert (kept.atlas.positions_m == arrays["positions_m"]).all()
        assert (kept.atlas.steps.spectra == arrays["fitted_spectra"]).all()
        assert (len(kept.atlas.steps), len(kept.unfitted)) == (40, 5)
    guide = Locator(with_locate(site, calibration=FIXTURES / "calibration-v2.json")).guide
    assert (guide.mapper.atlas.positions_m == kept.atlas.positions_m).all()


def test_two_people_at_once_do_not_spoil_the_map(tmp_path):
    hall = write_site(tmp_path / "site.toml", size_m=(10, 10))
    walk = wander(hall.room.polygon, 90, 2, seed=7)
    impacts = heard(hall, walk, Conditions(rate_hz=5000))
    learnt, plain = (
        compare(walk, located(Pipeline(with_locate(hall, learn=learn)), impacts))
        for learn in (True, False)
    )
    assert learnt.errors_m.mean() < plain.errors_m.mean() + 0.01
    assert learnt.coverage > 0.85
