"""Zones and holds, from places alone."""

import pytest

from footfall.presence.zones import Zones
from footfall.site.loading import load_site
from footfall_tools.sim.household import household_site


@pytest.fixture
def zones(tmp_path):
    text = household_site(1).replace('name = "bedroom"', 'name = "bedroom"\nhold_s = 600')
    (tmp_path / "flat.toml").write_text(text)
    return Zones(load_site(tmp_path / "flat.toml"))


def passing(zones, *places_m):
    ways_m = (places_m[: count + 1] for count in range(len(places_m)))
    return [sorted(zones.along(way_m) - {"room", "home"}) for way_m in ways_m]


def test_an_area_is_entered_at_its_edge_and_left_beyond_it(zones):
    found = passing(zones, 7.1 + 1j, 7.3 + 1j, 7 + 1j, 6.8 + 1j)
    assert ["bed" in names for names in found] == [False, True, True, False]


def test_a_track_that_overshoots_a_wall_stays_in_the_area_beside_it(zones):
    assert passing(zones, 8 + 1j, 9.6 + 1j) == [["bed", "bedroom"]] * 2


def test_a_room_is_left_readily_by_a_door_and_hardly_through_a_wall(zones):
    assert passing(zones, 3 + 1.5j, 3.7 + 1.5j) == [["kitchen"], ["hall"]]
    assert passing(zones, 3 + 4j, 3.7 + 4j, 4.2 + 4j) == [["kitchen"], ["kitchen"], ["hall"]]


def test_someone_restored_beside_an_edge_stays_in_their_area(zones):
    names = zones.along([7 + 1j], ["room", "bed", "bedroom", "since deleted"])
    assert names == {"room", "home", "bed", "bedroom"}


def test_the_smallest_area_with_a_hold_decides_unless_one_beside_it_has_a_longer(zones):
    holds = [zones.hold(zones.along([at_m]), at_m) for at_m in (8 + 1j, 6.8 + 1j, 6 + 4j, 4 + 2j)]
    assert holds == [(36000, True), (36000, True), (600, True), (7200, False)]
    assert zones.hold(zones.beyond("bathroom"), 0j) == (43200, False)


def test_unsensed_rooms_bring_a_zone_for_the_whole_home(zones, site):
    assert [zones.kinds[name] for name in ("bathroom", "home")] == ["unsensed", "home"]
    assert Zones(site).names == ["room"]
