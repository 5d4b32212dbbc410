"""Bare heels on a household's paths, from samples to places."""

from dataclasses import replace

import numpy as np
import pytest

from footfall.detect.impact import Impact
from footfall.learn.plates import CHANGED, with_heels
from footfall.learn.refit import is_refit_due
from footfall.learn.wiring_faults import wiring_fault
from footfall.locate.locator import locate
from footfall.messages import Event
from footfall.pipeline import Pipeline, screen_for
from footfall.site.loading import load_site
from footfall.stored.calibration import floor_of
from footfall.stored.map import StoredMap, decode, encode
from footfall_tools.sim.flat import HABITS_M, flat_site
from footfall_tools.sim.habits import ROOM_WAYS_M, day, rounds
from footfall_tools.sim.recording import Conditions, force_spectrum, simulate
from footfall_tools.sim.ringing import FLOORS
from footfall_tools.sim.walks import GAITS, route
from rigs import FIXTURES
from rigs.impacts import located, rewired
from rigs.scenes import compare, heard, write_site

BARE = GAITS["bare"]
SLAB, SCREED = (Conditions(FLOORS[name], 2000, 40) for name in ("slab", "screed"))


@pytest.fixture(scope="module")
def corners(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("corners") / "site.toml", sensors=4)


def taught(site, conditions, seconds):
    pipeline = Pipeline(site)
    located(pipeline, heard(site, rounds(ROOM_WAYS_M, seconds, BARE, seed=1), conditions))
    return pipeline.floor


@pytest.fixture(scope="module")
def screed(corners):
    return taught(corners, SCREED, 120)


def walked(site, floor, way_m, conditions):
    walk = route(way_m, 2, BARE, np.random.default_rng(0))
    messages = located(Pipeline(site, floor), heard(site, walk, conditions))
    return compare(walk, messages), messages


@pytest.mark.parametrize(
    ("gait", "measured_db"), [("bare", [-6, -14, -22]), ("bare-slow", [-10, -19, -31])]
)
def test_the_simulated_bare_heel_is_as_dull_as_measured_ones(gait, measured_db):
    s = 2j * np.pi * np.array([50, 100, 150, 200])
    slopes_db = 20 * np.log10(np.abs(s * force_spectrum(s, GAITS[gait].heel_s, is_bare=True)))
    assert slopes_db[1:] - slopes_db[0] == pytest.approx(measured_db, abs=2)


def test_the_plate_is_the_floors_own_though_nobody_said_where_a_heel_fell(screed):
    (panel,) = screed.panels.fitted.values()
    build, floor = panel.plate.parameters, FLOORS["screed"]
    assert build.along_x_m2_s == pytest.approx(floor.stiffness_m2_s, rel=0.15)
    assert build.bounce_hz == pytest.approx(floor.support_hz, rel=0.2)


@pytest.mark.parametrize("way_m", [[(1.8, 0.6), (1.8, 4.8)], [(0.5, 2.7), (3.1, 2.7)]])
def test_four_corners_place_bare_heels_on_the_centre_lines(corners, screed, way_m):
    result, _ = walked(corners, screed, way_m, SCREED)
    assert result.missed == 0
    assert result.errors_m.max() < 0.25


def test_someone_who_only_paces_a_centre_line_teaches_a_plate_too(corners):
    walk = route([(1.8, 0.6), (1.8, 4.8)] * 7, 2, BARE, np.random.default_rng(0))
    messages = located(Pipeline(corners), heard(corners, walk, SCREED))
    assert compare(walk[-20:], messages).errors_m.mean() < 0.2


def test_a_heel_with_no_picks_is_placed_by_the_plate_alone(corners, screed):
    (step,) = walk = route([(1.0, 3.5), (1.1, 3.6)], 2, BARE, np.random.default_rng(0))
    (impact,) = heard(corners, walk, SCREED)
    impact = replace(impact, arrivals_s=np.full(4, np.nan), onset_s=step.t)
    assert locate(impact, Pipeline(corners).floor) is None
    assert locate(impact, screed).position_m == pytest.approx((step.x, step.y), abs=0.15)


def test_forgetting_takes_the_plates_too(corners, screed):
    pipeline = Pipeline(corners, screed)
    pipeline.forget()
    assert screed.panels.fitted
    assert not (pipeline.floor.panels.fitted or pipeline.floor.panels.samples)


@pytest.fixture(scope="module")
def slab(site):
    return taught(site, SLAB, 60)


@pytest.mark.parametrize("are_spectra_swapped", [True, False])
def test_poor_times_are_no_fault_of_the_wiring_while_the_plate_fits(
    site, slab, are_spectra_swapped
):
    walk, fixes = rounds(ROOM_WAYS_M, 9, BARE, seed=2), []
    for impact in heard(site, walk, SLAB):
        swapped = rewired(impact, [0, 7, *range(2, 7), 1, 8])
        swapped = swapped if are_spectra_swapped else replace(swapped, spectra=impact.spectra)
        fixes.append(locate(swapped, replace(slab, map=None)))
    assert bool(wiring_fault(slab, fixes)) == are_spectra_swapped


def test_a_neighbour_on_the_same_slab_is_outside(site, slab):
    result, messages = walked(site, slab, [(-1.1, 0.5), (-1.1, 5)], SLAB)
    assert not result.pairs
    assert {m.reason for m in messages if isinstance(m, Event)} == {"outside"}


def test_a_reversed_sensor_is_corrected_for(corners, screed):
    walk, pipeline = rounds(ROOM_WAYS_M, 30, BARE, seed=2), Pipeline(corners, screed)
    impacts = [impact.with_reversed(frozenset([2])) for impact in heard(corners, walk, SCREED)]
    messages = located(pipeline, impacts)
    assert pipeline.floor.reversed_sensors == {2}
    assert compare(walk[20:], messages).errors_m.mean() < 0.15


def test_the_status_and_the_radius_own_up_to_a_moved_sensor(corners, screed):
    first, *others = corners.sensors
    x, y = first.position_m
    moved = corners.model_copy(
        update={"sensors": [first.model_copy(update={"position_m": (x + 0.5, y)}), *others]}
    )
    walk, pipeline = rounds(ROOM_WAYS_M, 40, BARE, seed=2), Pipeline(corners, screed)
    assert pipeline.report(0)[-1].state == "running"
    messages = located(pipeline, heard(moved, walk, SCREED))
    status = pipeline.report(50)[-1]
    assert (status.state, status.detail) == ("degraded", CHANGED)
    assert compare(walk[15:], messages).coverage > 0.7


@pytest.mark.parametrize(("conditions", "panels"), [(SLAB, 1), (SCREED, 3)])
def test_a_flat_has_a_plate_to_each_piece_of_floor(tmp_path, conditions, panels):
    (tmp_path / "flat.toml").write_text(flat_site())
    site = load_site(tmp_path / "flat.toml")
    life, pipeline = day(site.room.polygon, HABITS_M, BARE, 12, 1, rest_s=1), Pipeline(site)
    conditions = replace(conditions, has_screeds=panels > 1)
    blocks = simulate(site, life.sounds, life.t, conditions)
    messages = [message for block in blocks for message in pipeline.process(block)]
    assert len(pipeline.floor.panels.fitted) == panels
    late = compare(life.steps_inside[-50:], messages)
    assert late.missed <= 5
    assert late.errors_m.mean() < 0.2


def test_screeds_are_told_apart_by_heels_that_are_barely_over_the_noise(tmp_path):
    (tmp_path / "flat.toml").write_text(flat_site())
    site = load_site(tmp_path / "flat.toml")
    life = day(site.room.polygon, HABITS_M, GAITS["bare-slow"], 7, 1, rest_s=1)
    floor, screen, faint = floor_of(site), screen_for(site), replace(SCREED, snr_db=38)
    blocks = simulate(site, life.steps_inside, life.t, replace(faint, has_screeds=True))
    impacts = [each for block in blocks for each in screen.push(block) if isinstance(each, Impact)]
    fixes = [fix for each in impacts if (fix := locate(each, floor))]
    assert len((panels := with_heels(floor, fixes)).rooms) == 3
    # Faint sounds seem to be heard in several rooms, and fit no wiring there.
    assert [panels.are_spanned_by(each) for each in (None, (0, 4), (0, 3))] == [True, True, False]


@pytest.mark.parametrize("is_reordered", [False, True])
def test_a_restart_keeps_the_plate_and_so_the_scale(corners, screed, is_reordered):
    content = encode(StoredMap.of(screed), corners)
    site = corners.model_copy(update={"sensors": corners.sensors[:: -1 if is_reordered else 1]})
    after = decode(content, site).onto(floor_of(site))
    (plate,), (kept,) = ([p.plate for p in f.panels.fitted.values()] for f in (screed, after))
    assert (kept.parameters, kept.misfit) == (plate.parameters, plate.misfit)
    np.testing.assert_allclose(
        kept.fields[:, :: -1 if is_reordered else 1], plate.fields, 1e-3, 1e-4
    )
    assert not is_refit_due(after)


def test_a_stored_plate_of_this_release_still_places_steps(corners):
    stored = decode((FIXTURES / "map-v1-plates.npz").read_bytes(), corners)
    score, _ = walked(corners, stored.onto(floor_of(corners)), ROOM_WAYS_M["sofa"], SCREED)
    assert score.errors_m.mean() < 0.2
