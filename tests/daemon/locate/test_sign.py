"""The paper's method."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from footfall.locate.hyperbolic import HyperbolicSearch
from footfall.locate.regions import RegionTable, pair_order
from footfall.site.geometry import distances_m
from footfall_tools.sim import study, velocity
from footfall_tools.sim.plate import Plate

ROOM = shapely.box(0, 0, 4, 5)


def scattered(count, seed):
    return np.random.default_rng(seed).uniform(0, (4, 5), (count, 2))


@pytest.mark.parametrize(("width", "length", "regions"), [(5, 5, 16), (3.6, 5.4, 20)])
def test_five_sensor_rooms_have_the_papers_regions(width, length, regions):
    sensors = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0.5)]) * (width, length)
    assert len(RegionTable(shapely.box(0, 0, width, length), sensors)) == regions


def test_pairs_are_in_the_papers_order():
    for index, (i, j) in enumerate(zip(*np.add(pair_order(7), 1), strict=True), 1):
        assert i < j
        assert index == (j - 2) * (j - 1) // 2 + i


@pytest.mark.parametrize("seed", range(4))
def test_neighbouring_regions_are_one_bit_apart(seed):
    sensors = scattered(5, seed)
    table = RegionTable(ROOM, sensors)
    for bit, (i, j) in enumerate(zip(*pair_order(5), strict=True)):
        either_side = (sensors[i] + sensors[j]) / 2 + np.outer(
            [1, -1], sensors[i] - sensors[j]
        ) / 1e6
        a, b = (table.match(row) for row in distances_m(either_side, sensors))
        assert a.hamming == b.hamming == 0
        assert np.flatnonzero(table.signs[a.region] != table.signs[b.region]).tolist() == [bit]


@given(st.sampled_from([3, 5, 9, 13]), st.data())
def test_packed_match_equals_a_plain_one(count, data):
    table = RegionTable(ROOM, scattered(count, count), 600)
    time = st.one_of(st.just(np.nan), st.integers(0, 12).map(float))
    times = data.draw(st.lists(time, min_size=count, max_size=count))
    pairs = [(times[i], times[j]) for j in range(count) for i in range(j)]
    distances = [
        sum(
            (a > b and sign < 0) or (a < b and sign > 0)
            for (a, b), sign in zip(pairs, row, strict=True)
        )
        for row in table.signs.tolist()
    ]
    tied = [region for region, distance in enumerate(distances) if distance == min(distances)]
    match = table.match(np.array(times))
    assert (match.region, match.hamming) == (tied[0], min(distances))
    assert match.position_m == pytest.approx(table.centroids_m[tied].mean(0))


def test_centroids_are_those_of_the_polygon_not_its_box():
    room = shapely.Polygon([(0, 0), (4, 0), (4, 2), (2, 2), (2, 4), (0, 4)])
    table = RegionTable(room, np.array([(1.0, 0.0), (1.0, 4.0)]))
    assert sorted(table.centroids_m.round(1).tolist()) == [[1, 3], [2, 1]]


def test_hyperbolic_search_needs_the_right_speed():
    sensors, source = scattered(8, 1), np.array([[1.0, 3.5]])
    points = np.mgrid[0:4:0.05, 0:5:0.05].reshape(2, -1).T
    times = distances_m(source, sensors)[0] / 1000
    right, wrong = (HyperbolicSearch(points, sensors, c).locate(times)[0] for c in (1000, 400))
    assert right == pytest.approx(source[0])
    assert np.hypot(*(wrong - source[0])) > 0.3


@pytest.mark.parametrize("viscosity_s", study.VISCOSITIES_S)
def test_papers_claim_sign_rmse_under_one_and_a_half_metres_at_one_millisecond(viscosity_s):
    errors = study.monte_carlo(Plate(viscosity_s=viscosity_s), 500, np.array([1e-3]))
    assert errors["fused"][0] < errors["sign"][0] < 1.5


def test_perceived_speed_falls_with_distance():
    assert (np.diff(velocity.threshold_speeds(Plate()).simulated_m_s) < 0).all()
    assert Plate().perceived_speed_m_s(np.array(10.0)) == pytest.approx(1750, rel=0.001)


@pytest.mark.parametrize("viscosity_s", study.VISCOSITIES_S)
def test_the_simulated_crest_travels_at_the_papers_closed_form(viscosity_s):
    np.testing.assert_allclose(*velocity.crest_speeds(Plate(viscosity_s=viscosity_s)), rtol=0.03)


def test_a_threshold_outruns_the_papers_envelope_only_where_damping_is_not_light():
    light, heavy = (velocity.threshold_speeds(Plate(viscosity_s=each)) for each in (1e-6, 1e-4))
    np.testing.assert_allclose(*light, rtol=0.06)
    excess = heavy.simulated_m_s / heavy.paper_m_s
    assert excess[0] > 2 > 1.1 > excess[-1] > 1
    # With u for the closed form's time over the threshold's, u^2.5 exp(-u³/2) is a tenth of its
    # peak at 5 m.
    at_5_m = list(velocity.DISTANCES_M).index(5)
    u = heavy.paper_m_s[at_5_m] / Plate(viscosity_s=1e-4).perceived_speed_m_s(np.array(5.0))
    assert u**2.5 * np.exp(-(u**3) / 2) == pytest.approx(0.1 * (5 / 3 / np.e) ** (5 / 6), rel=0.01)
