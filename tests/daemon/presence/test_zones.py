"""Zones and holds, from people alone."""

from dataclasses import FrozenInstanceError

import pytest

from footfall.presence.person import WALKING, Person
from footfall.presence.zones import Zones
from footfall.site.loading import load_site
from footfall_tools.sim.flat import flat_site

BED = '[[zones]]\nname = "bed"\nhold_s = 36000\noutline_m = [[7, 0], [9, 0], [9, 2], [7, 2]]\n'


@pytest.fixture
def flat(tmp_path):
    text = flat_site().replace('name = "bedroom"', 'name = "bedroom"\nhold_s = 600')
    (tmp_path / "flat.toml").write_text(text + BED)
    return load_site(tmp_path / "flat.toml")


def passing(zones, *places_m):
    found = []
    for place_m in places_m:
        zones.update([person := Person(1, place_m, 0.0)], 0.0)
        found.append(sorted(zones.of(person)))
    return found


def test_a_person_cannot_be_written_to():
    with pytest.raises(FrozenInstanceError):
        Person(1, (1, 1), 0.0).position_m = (2, 2)


def test_an_area_is_entered_at_its_edge_and_left_beyond_it(flat):
    found = passing(Zones(flat), (6.9, 1), (7.1, 1), (6.8, 1), (6.6, 1))
    assert ["bed" in names for names in found] == [False, True, True, False]


def test_a_room_is_left_readily_by_a_door_and_hardly_through_a_wall(flat):
    assert passing(Zones(flat), (3, 1.5), (3.7, 1.5)) == [["kitchen"], ["hall"]]
    assert passing(Zones(flat), (3, 4), (3.7, 4), (4.2, 4)) == [["kitchen"], ["kitchen"], ["hall"]]


def test_only_changes_are_told_unless_all_are_asked_for(flat):
    zones, people = Zones(flat), [Person(1, (1, 1), 0.0, WALKING), Person(2, (8, 1), 0.0)]
    zones.update([], 0)
    told = {zone.name: (zone.count, zone.basis) for zone in zones.update(people, 1)}
    assert told == {
        "room": (2, "seen"),
        "kitchen": (1, "seen"),
        "bedroom": (1, "assumed"),
        "bed": (1, "assumed"),
    }
    assert zones.update(people, 2) == []
    assert [zone.name for zone in zones.update(people, 3, repeat=True)] == zones.names


def test_someone_restored_beside_an_edge_stays_in_their_area(flat):
    zones = Zones(flat)
    zones.restore(Person(1, (6.8, 1), 0.0), ["bed", "bedroom", "since deleted"])
    assert passing(zones, (6.8, 1)) == [["bed", "bedroom"]]


def test_the_smallest_area_with_a_hold_decides(flat):
    zones, person, holds_s = Zones(flat), Person(1, (0, 0), 0.0), []
    for names in (["bed", "bedroom"], ["bedroom"], ["hall"]):
        zones.restore(person, names)
        holds_s.append(zones.hold_s(person))
    assert holds_s == [36000, 600, 7200]
