"""The map that a floor learns, from simulated samples."""

import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from footfall.detect.features import Features
from footfall.learn.backlog import is_fit_due, known_spots_m, progress, waiting_steps, with_spot
from footfall.learn.learner import learn_spot
from footfall.learn.map_fit import still_true
from footfall.learn.map_scale import fixes_scale
from footfall.learn.refit import refit_if_due
from footfall.learn.strides import runs
from footfall.locate.coherence import coherences, unwhitened
from footfall.locate.locator import locate
from footfall.pipeline import Pipeline
from footfall.scoring.matching import match_times
from footfall.site.geometry import distances_m
from footfall.site.loading import load_site
from footfall.stored.calibration import floor_of
from footfall.stored.map import BadMapError, StoredMap, decode, encode
from footfall.survey.calibrate import calibrate
from footfall_drivers.errors import DataError, UsageError
from footfall_tools.setup.calibrating import describe
from footfall_tools.setup.coverage import corners_of, coverage
from footfall_tools.setup.guided import guided_survey
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.walks import GAITS, Footfall, wander
from rigs import FIXTURES
from rigs.impacts import located, rewired
from rigs.scenes import RINGING, compare, heard, steps_of, with_locate, write_site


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
    return walk, heard(four, walk, replace(RINGING, heel_s=GAITS["socks"].heel_s))


@pytest.fixture(scope="module")
def lesson(four, days):
    """The floor that is learnt from those days, and the messages."""
    messages = located(pipeline := Pipeline(four), days[1])
    return pipeline.floor, messages


@pytest.fixture
def taught(four, lesson):
    return Pipeline(four, lesson[0])


def test_four_sensors_sharpen_with_no_survey_and_stay_honest(four, days, lesson):
    walk, impacts = days
    learning, fixed = lesson[1], located(Pipeline(with_locate(four, learn=False)), impacts)
    assert steps_of(learning)[:16] == steps_of(fixed)[:16]
    learnt, plain = compare(walk, learning), compare(walk, fixed)
    assert learnt.errors_m[-100:].mean() < min(0.2, plain.errors_m[-100:].mean() / 2)
    for stage in np.array_split(np.arange(len(learnt.pairs)), 4):
        assert replace(learnt, pairs=[learnt.pairs[i] for i in stage]).coverage >= 0.8


def test_the_map_carries_over_to_other_shoes_and_status_tells_of_it(taught, visitor):
    assert compare(visitor[0], located(taught, visitor[1], 400)).errors_m.mean() < 0.2
    told = taught.report(500)[-1].map
    assert (told["learning"], told["scale"]) == (True, "assumed")
    assert told["steps"] >= 430
    assert told["known"] > 0.9
    assert 0.05 < told["radius"] < 0.3


@pytest.mark.parametrize("step_m", [0.45, 0.85])
def test_an_unusual_stride_does_not_spoil_a_good_floor(site, step_m):
    walk = wander(site.room.polygon, 200, 1, 3, replace(GAITS["shoes"], step_m=step_m))
    impacts = heard(site, walk, replace(RINGING, rate_hz=4000))
    learning, fixed = (Pipeline(with_locate(site, learn=learn)) for learn in (True, False))
    learnt, plain = (
        compare(walk, located(each, impacts)).errors_m[-60:] for each in (learning, fixed)
    )
    assert progress(learning.floor)["known"] > 0.8
    assert np.abs(learnt - plain).mean() > 0.005  # so the map has had its say
    assert learnt.mean() < plain.mean() + 0.01


def test_it_carries_on_when_a_sensor_fails(taught, visitor):
    working = np.array([True, True, False, True])

    def without(impact):
        values = np.where(working, impact.features.values, np.nan)
        return replace(
            impact,
            arrivals_s=np.where(working, impact.arrivals_s, np.nan),
            features=Features(values, impact.features.snr),
            fingerprint=impact.fingerprint._replace(
                spectra=impact.fingerprint.spectra * working, working=working
            ),
        )

    result = compare(visitor[0], located(taught, map(without, visitor[1]), 400))
    assert len(result.pairs) > 0.85 * len(visitor[0])
    assert np.median(result.errors_m) < 0.2


def test_it_follows_a_floor_that_changes(four, taught):
    walk = wander(four.room.polygon, 400, 1, seed=5)
    changed = replace(RINGING, plate=replace(RINGING.plate, stiffness_m2_s=36, margin_m=0.7))
    result = compare(walk, located(taught, heard(four, walk, changed), 400))
    assert result.errors_m[-100:].mean() < 0.2
    assert taught.report(800)[-1].state == "running"


def test_a_fingerprint_depends_on_the_place_and_not_the_shoe(four):
    def view(x, y, heel_s):
        (impact,) = heard(four, [Footfall(1, x, y)], replace(RINGING, heel_s=heel_s))
        assert np.linalg.norm(impact.fingerprint.spectra, axis=1) == pytest.approx(1, abs=1e-3)
        return unwhitened(impact.fingerprint)

    here = view(1, 2, 0.0007)
    assert coherences(here, view(1, 2, 0.0025)) > 0.9
    assert coherences(here, view(2.5, 3.6, 0.0007)) < 0.5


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
    assert (told["scale"], told["steps"] > len(outcome.map.steps)) == ("measured", True)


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
        walking = simulate(four, wander(four.room.polygon, 600, 1, seed=1), 600, RINGING)
        while not said[-1].startswith("\aSpot"):
            yield (block := next(walking))
        for _ in range(4):
            spot_m = [float(word) for word in said[-1].split() if "." in word]
            stamps = [Footfall(0.6 + 0.8 * n, *spot_m, force=2) for n in range(5)]
            first = block.end_index
            for piece in simulate(four, stamps, 5, RINGING):
                yield (block := replace(piece, first_index=first + piece.first_index))

    outcome = calibrate(four, *guided_survey(four, blocks(), None, said.append))
    assert "\aThat is enough." in said
    assert (outcome.spots, outcome.map.scale_uncertainty) == (4, 0)
    outcome.calibration.save(tmp_path / "floor.json")
    pipeline = Pipeline(with_locate(four, calibration=tmp_path / "floor.json"))
    assert compare(visitor[0], located(pipeline, visitor[1])).errors_m.mean() < 0.25


def stamp(pipeline, true_m, told_m=None):
    stamps = heard(pipeline.site, [Footfall(1 + n, *true_m, force=2) for n in range(4)])
    pipeline.floor = learn_spot(pipeline.floor, stamps, np.array(told_m or true_m))


def errors_on(floor, walk, impacts):
    """Each true place and its error, by a floor model that learns nothing from them."""
    true_m = places_of(walk, impacts)
    found_m = np.array([locate(impact, floor).position_m for impact in impacts])
    is_step = np.isfinite(true_m[:, 0])
    return true_m[is_step], np.hypot(*(found_m - true_m)[is_step].T)


@pytest.fixture
def without_plates(monkeypatch):
    """On so even a floor, a plate would leave the map nothing to mend."""
    monkeypatch.setattr("footfall.learn.refit.due_panels", lambda _: {})


@pytest.mark.usefixtures("without_plates")
def test_stamped_spots_mend_the_scale_of_short_steps_and_can_be_taken_back(four, visitor):
    pipeline, short = Pipeline(four), replace(GAITS["shoes"], step_m=0.5)
    located(pipeline, heard(four, wander(four.room.polygon, 300, 1, 1, short)))
    before_m = errors_on(pipeline.floor, *visitor)[1].mean()
    spots_m = corners_of(pipeline.floor.map.positions_m).tolist()
    for spot_m in [*spots_m, spots_m[0]]:
        stamp(pipeline, spot_m)
    assert is_fit_due(pipeline.floor)
    floor = refit_if_due(pipeline.floor)
    assert errors_on(floor, *visitor)[1].mean() < min(0.17, 0.6 * before_m)
    assert (progress(floor)["scale"], is_fit_due(floor)) == ("measured", False)
    kept = decode(encode(StoredMap(floor.map, None, ""), four), four).map.steps
    assert sorted(kept.known_m[kept.is_known].tolist()) == sorted(spots_m)

    for spot_m in spots_m[:2]:
        floor = with_spot(floor, np.array(spot_m), None)
    floor = refit_if_due(floor)
    assert known_spots_m(floor).tolist() == sorted(spots_m[2:])
    assert progress(floor)["scale"] == "assumed"


def test_stamps_from_elsewhere_than_was_said_are_refused(four):
    pipeline = Pipeline(four)
    with pytest.raises(UsageError, match=r"came from about x = [01]\.\d, y = [01]\.\d m"):
        stamp(pipeline, (1, 1.2), (2.8, 4.6))
    assert not len(known_spots_m(pipeline.floor))


@pytest.mark.usefixtures("without_plates")
def test_where_the_map_is_said_to_be_good_it_is_and_the_rest_is_pointed_out(four, visitor):
    pipeline = Pipeline(four)
    located(pipeline, heard(four, wander(shapely.box(0, 0, 3.6, 3.3), 200, 1, seed=1)))
    found = coverage(four, pipeline.floor.map.positions_m, np.zeros((0, 2)))
    assert len(found.gaps_m)
    assert (found.gaps_m[:, 1] > 2.9).all()  # the walk keeps off its bounds
    for spot_m in corners_of(pipeline.floor.map.positions_m).tolist():
        stamp(pipeline, spot_m)
    true_m, errors_m = errors_on(refit_if_due(pipeline.floor), *visitor)
    is_good = distances_m(true_m, found.good_m).min(1) < found.cell_m
    assert errors_m[is_good].mean() < min(0.2, errors_m[~is_good].mean() / 2)


def test_floor_that_was_never_walked_is_pointed_out_before_floor_walked_thinly(four):
    thin_m = np.mgrid[0.1:3.6:0.35, 0.1:3.9:0.35].reshape(2, -1).T
    assert coverage(four, thin_m, np.zeros((0, 2))).gaps_m[0, 1] > 4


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
    located(pipeline, days[1][:190])
    floor = pipeline.floor
    return encode(StoredMap(floor.map, waiting_steps(floor.backlog), ""), four)


def test_a_stored_map_gives_the_same_even_if_the_sensors_are_listed_anew(four, days, stored):
    fingerprint, order = days[1][200].fingerprint, [2, 0, 3, 1]
    relisted = four.model_copy(update={"sensors": [four.sensors[index] for index in order]})
    fingerprints = fingerprint, fingerprint._replace(spectra=fingerprint.spectra[:, order])
    first, second = (
        decode(stored, site).map.interpolate(each, np.array([1.8, 2.7]), 9, 0.45)[0]
        for site, each in zip((four, relisted), fingerprints, strict=True)
    )
    assert first == pytest.approx(second, abs=1e-3)


def test_a_map_whose_array_header_is_cut_short_is_refused(four, stored):
    with pytest.raises(BadMapError, match="damaged"):
        decode(re.sub(rb"(<c8.*?)}", rb"\1 ", stored, count=1), four)


@given(st.data())
def test_a_damaged_map_is_refused_or_whole(four, stored, data):
    at = data.draw(st.integers(0, len(stored) - 1))
    for damaged in (stored[:at], stored[:at] + bytes([stored[at] ^ 0x55]) + stored[at + 1 :]):
        try:
            fitted = decode(damaged, four).map
        except BadMapError:
            continue
        assert fitted is None or (fitted.positions_m == decode(stored, four).map.positions_m).all()


def test_version_1_map_and_version_2_calibration_open_whole():
    site = load_site(FIXTURES / "site-v1.toml")
    with np.load(FIXTURES / "map-v1.npz") as arrays:
        kept = decode((FIXTURES / "map-v1.npz").read_bytes(), site)
        assert (kept.map.positions_m == arrays["positions_m"]).all()
        assert (kept.map.steps.spectra == arrays["fitted_spectra"]).all()
        assert (len(kept.map.steps), len(kept.unfitted)) == (40, 5)
    floor = floor_of(with_locate(site, calibration=FIXTURES / "calibration-v2.json"))
    assert (floor.map.positions_m == kept.map.positions_m).all()


def test_two_people_at_once_teach_the_map_their_own_walks(tmp_path):
    hall = write_site(tmp_path / "site.toml", size_m=(10, 10))
    walk = wander(hall.room.polygon, 90, 2, seed=7)
    pipeline = Pipeline(hall, fits_maps=False)
    located(pipeline, heard(hall, walk, Conditions(rate_hz=5000)))
    steps = waiting_steps(pipeline.floor.backlog)
    first = runs(steps, 3)
    assert len(first) > len(walk) / 3
    strides_m = np.hypot(*(steps.fused_m[first + 2] - steps.fused_m[first]).T)
    assert np.quantile(strides_m, 0.98) < 1.8  # none leaps from one walker to the other


def test_known_spots_outlast_a_floor_that_has_wholly_changed(taught):
    fitted = taught.floor.map
    known_m = np.where(np.arange(len(fitted.steps))[:, None] < 3, fitted.positions_m, np.nan)
    fitted = replace(fitted, steps=replace(fitted.steps, known_m=known_m))
    strange = np.exp(6j * np.random.default_rng(0).random(fitted.steps.spectra.shape))
    fresh = replace(fitted.steps, spectra=strange.astype(np.complex64))
    assert still_true(fitted, fresh).nonzero()[0].tolist() == [0, 1, 2]
