"""Learning, with no audio."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from footfall.learn import map_scale
from footfall.learn.backlog import (
    is_fit_due,
    known_spots_m,
    map_steps,
    progress,
    with_fit,
    with_map,
    with_spot,
)
from footfall.learn.learner import learn, learn_early, learn_spot
from footfall.learn.map_fit import fit_map, thinned
from footfall.locate.fingerprint_map import MOST_STEPS, MapSteps
from footfall.locate.locator import locate
from footfall.pipeline import Pipeline
from footfall.stored.calibration import floor_of
from footfall_tools.sim.walks import GAITS, Footfall, wander
from rigs.impacts import impact_at, rewired, trodden
from rigs.scenes import compare, write_site


def fixes_of(site, floor, steps, **settings):
    return [locate(impact_at(site, step, **settings), floor) for step in steps]


def learnt(floor):
    return pickle.dumps(
        (
            floor.map,
            floor.backlog.additions,
            floor.unevenness_m,
            floor.trail,
            [(each.priors, each.propagation, each.steps) for each in floor.subarrays.values()],
        )
    )


@pytest.fixture(scope="module")
def gathered(site):
    """A floor whose first map is due."""
    pipeline = Pipeline(site, fits_maps=False)
    trodden(pipeline, wander(site.room.polygon, 100, 1, seed=1))
    return pipeline.floor


def test_a_walk_gives_the_next_model_and_leaves_the_last_as_it_was(site, gathered):
    walk, before = wander(site.room.polygon, 8, 1, seed=2), learnt(gathered)
    after = learn(gathered, fixes_of(site, gathered, walk))
    assert learnt(gathered) == before
    assert after.backlog.count == gathered.backlog.count + len(walk)
    assert after.subarray(None).steps == gathered.subarray(None).steps + len(walk)


def test_a_walk_under_wrong_wiring_teaches_nothing_even_before_the_watch_has_noticed(
    site, gathered
):
    order, walk = [0, 1, 7, 3, 4, 5, 6, 2, 8], wander(site.room.polygon, 6, 1, seed=2)
    fixes = [locate(rewired(impact_at(site, step), order), gathered) for step in walk]
    assert not gathered.is_suspect
    assert learn(gathered, fixes) is gathered


def test_lone_sounds_teach_the_waves_of_a_new_floor_and_nothing_else(site, gathered):
    places_m = np.random.default_rng(0).uniform(0.5, 3, (60, 2))
    knocks = [Footfall(500 + 9 * n, *place_m) for n, place_m in enumerate(places_m)]
    new, old = Pipeline(site), Pipeline(site, gathered, fits_maps=False)
    for pipeline in (new, old):
        trodden(pipeline, knocks)
    assert new.floor.subarray(None).priors is not None
    assert (new.floor.backlog.count, new.floor.subarray(None).is_young) == (0, False)
    assert learnt(old.floor) == learnt(gathered)


def test_an_early_heel_is_not_counted_again_in_its_walk(site):
    floor = floor_of(site)
    fixes = fixes_of(site, floor, wander(site.room.polygon, 8, 1, seed=2))
    for fix in fixes:
        floor = learn_early(floor, fix)
    floor = learn(floor, fixes)
    assert floor.subarray(None).steps == floor.backlog.count == len(fixes)


def test_a_walk_teaches_the_map_only_once_it_has_ended(site):
    pipeline, walk = Pipeline(site), wander(site.room.polygon, 7, 1, seed=2)
    for step in walk:
        pipeline.interpret(impact_at(site, step))
    assert pipeline.floor.backlog.count == 0
    pipeline.advance(walk[-1].t + 3)
    assert pipeline.floor.backlog.count == len(walk)


def test_joists_are_learnt(site):
    pipeline = Pipeline(site)
    trodden(pipeline, wander(site.room.polygon, 40, 1, seed=2), joists=1.5)
    along, across = pipeline.floor.subarray(None).propagation.anisotropy
    assert (np.exp(-along), across) == pytest.approx((1.5, 0), abs=0.1)


def test_the_map_mends_what_echoes_bend(site):
    walk = wander(site.room.polygon, 200, 1, seed=1)
    errors_m = compare(walk, trodden(Pipeline(site), walk, bend_m=0.5)).errors_m
    assert errors_m[-80:].mean() < 0.6 * errors_m[60:140].mean()


def test_what_comes_during_a_fit_waits_for_the_next(site, gathered):
    walk, spot_m = wander(site.room.polygon, 8, 1, seed=2), np.array([1.0, 1.0])
    stamps = [impact_at(site, Footfall(n, *spot_m)) for n in range(4)]
    meanwhile = learn_spot(learn(gathered, fixes_of(site, gathered, walk)), stamps, spot_m)
    floor = with_fit(meanwhile, gathered, fitted := fit_map(gathered))
    assert (floor.map, floor.backlog.count) == (fitted, len(walk) + 1)
    assert known_spots_m(floor).tolist() == [spot_m.tolist()]
    assert is_fit_due(floor)
    assert not len(known_spots_m(with_spot(floor, spot_m + 0.1, None)))


def test_a_fit_that_ends_after_the_map_was_forgotten_is_dropped(gathered):
    forgotten = with_map(gathered, None)
    assert with_fit(forgotten, gathered, fit_map(gathered)) is forgotten


def test_a_full_maps_scale_does_not_follow_steps_that_grow_shorter(tmp_path, monkeypatch):
    monkeypatch.setattr("footfall.locate.fingerprint_map.MOST_STEPS", 500)
    monkeypatch.setattr("footfall.locate.locator._recognized", lambda *_: None)  # learn from all
    four = write_site(tmp_path / "site.toml", sensors=4)
    usual = Pipeline(four)
    trodden(usual, wander(four.room.polygon, 250, 1, seed=1))
    shorter = wander(four.room.polygon, 330, 1, 5, replace(GAITS["shoes"], step_m=0.53))

    def growth_of_step_length():
        pipeline = Pipeline(four, usual.floor)
        walks = [m for m in trodden(pipeline, shorter, 400) if m.type == "walk"]
        assert progress(pipeline.floor)["steps"] > 2 * progress(usual.floor)["steps"]
        walks = [walk for walk in walks if walk.scale == "assumed"]
        return walks[-1].step_length / walks[0].step_length

    assert growth_of_step_length() == pytest.approx(1, abs=0.03)
    monkeypatch.setattr(map_scale, "_settled", lambda _: None)
    assert growth_of_step_length() > 1.06  # as it would, were the scale not kept


def test_a_well_worn_path_crowds_nothing_out(site, gathered):
    (fix,) = fixes_of(site, gathered, [Footfall(1, 1, 1)])
    places_m = [(0.4 * n, 4.0) for n in range(8)] + [(1.0, 0.6 * (n % 5)) for n in range(3000)]
    steps = MapSteps.joined([map_steps([fix], fix.t - 0.5)] * len(places_m))
    kept = thinned(replace(steps, fused_m=np.array(places_m)), 20)
    assert len(kept) == MOST_STEPS
    assert (kept.fused_m[:, 1] == 4).sum() == 8
    assert np.isinf(kept.since_s[8])  # the walk is broken where steps went
