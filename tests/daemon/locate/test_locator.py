"""Locating, with no audio."""

from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from footfall.detect.impact import Impact
from footfall.locate.coherence import kriging
from footfall.locate.locator import locate
from footfall.pipeline import Pipeline
from footfall.site.geometry import distances_m
from footfall.site.settings import Site
from footfall.stored.calibration import floor_of
from footfall_tools.setup.placement import regular_grid
from footfall_tools.sim.walks import Footfall, wander
from rigs.impacts import impact_at, trodden
from rigs.scenes import with_method

ELL = [[0, 0], [6, 0], [6, 2], [2, 2], [2, 6], [0, 6]]


def site_of(outline, sensors_m):
    sensors = [{"channel": i, "position_m": list(p)} for i, p in enumerate(sensors_m.tolist())]
    return Site.model_validate({"room": {"outline_m": outline}, "sensors": sensors})


@pytest.fixture(scope="module")
def mapped(site):
    pipeline = Pipeline(site)
    trodden(pipeline, wander(site.room.polygon, 170, 1, seed=1), bend_m=0.3)
    assert pipeline.floor.map is not None
    return pipeline.floor


@given(st.lists(st.tuples(st.floats(0, 3.6), st.floats(0, 5.4)), min_size=2, max_size=6))
def test_a_fix_does_not_depend_on_what_was_located_before(site, mapped, places_m):
    def told(impacts):
        return [
            (f.position_m, f.radius_m, f.is_mapped) for f in (locate(i, mapped) for i in impacts)
        ]

    impacts = [impact_at(site, Footfall(n, *place_m)) for n, place_m in enumerate(places_m)]
    assert told(impacts) == told(impacts[::-1])[::-1]


def test_a_floor_model_is_frozen(mapped):
    for part, name in (
        (mapped, "map"),
        (mapped.map, "residual_m"),
        (mapped.subarray(None), "priors"),
    ):
        with pytest.raises(FrozenInstanceError):
            setattr(part, name, None)


def test_a_map_is_used_only_where_it_has_something_alike(site, mapped):
    impact = impact_at(site, Footfall(1, 1.8, 2.5), bend_m=0.3)
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random(impact.fingerprint.spectra.shape))
    unlike = impact.fingerprint._replace(spectra=impact.fingerprint.spectra * turns)
    known, unknown = (
        locate(each, mapped) for each in (impact, replace(impact, fingerprint=unlike))
    )
    assert (known.is_mapped, unknown.is_mapped) == (True, False)
    assert unknown.position_m == pytest.approx(unknown.unmapped.position_m, abs=1e-4)
    assert known.radius_m < unknown.radius_m


@pytest.mark.parametrize("speed_m_s", [100, 1000, 5000])
def test_no_wave_speed_is_assumed_and_an_outlier_is_passed_over(site, speed_m_s):
    times = distances_m(np.array([[1.1, 3.7]]), site.sensors_m)[0] / speed_m_s
    times[2] *= 3
    assert locate(Impact(100 + times), floor_of(site)).position_m == pytest.approx(
        (1.1, 3.7), abs=0.1
    )


@pytest.fixture(scope="module", params=["fused", "sign", "hyperbolic"])
def ell(request):
    return floor_of(with_method(site_of(ELL, regular_grid(shapely.Polygon(ELL), 8)), request.param))


@given(
    st.lists(st.one_of(st.floats(0, 0.02), st.sampled_from([np.nan, 1e6])), min_size=7, max_size=7)
)
def test_any_three_arrivals_give_a_fix_inside_the_room(ell, times):
    fix = locate(Impact(np.array([0.003, *times])), ell)
    assert (fix is None) == (np.isfinite(times).sum() < 2)
    if fix is not None:
        assert shapely.intersects_xy(shapely.Polygon(ELL), *fix.position_m)
        assert 0 < fix.radius_m < 20 or not fix.is_explained


def test_arrivals_that_fit_nowhere_are_not_explained(site):
    corners_first = np.array([0, 4, 0.1, 4.1, 5, 4.2, 0.2, 4.3, 0.3]) / 1000
    for times in (corners_first, np.zeros(9)):
        assert not locate(Impact(times), floor_of(site)).is_explained


@given(st.integers(0, 1000), st.integers(2, 10))
def test_kriging_weights_sum_to_one_and_a_twin_has_no_variance(seed, count):
    spots = np.random.default_rng(seed).uniform(0, 1, (count, 2))
    among = np.exp(-np.square(spots[:, None] - spots).sum(-1) / 0.1)
    weights, variance = kriging(among[0], among)
    assert weights.sum() == pytest.approx(1)
    assert variance < 0.03 < 0.9 < kriging(np.zeros(count), among)[1]
