"""Residents, rooms with no sensors, contacts and motion sensors: in `init` and in the editor."""

import json
import tomllib

import pytest
from typer.testing import CliRunner

from footfall.site.loading import load_site
from footfall_drivers.errors import UsageError
from footfall_tools.cli.app import app
from footfall_tools.setup.doors import describe_doors
from footfall_tools.view.draft import Draft
from footfall_tools.view.editor import Editor
from rigs import ROOT
from rigs.scenes import write_site

DOOR = 'name = "door"\nkind = "door"\nleads_to = "bath"\nhold_s = 900\n'
SHAPE = "outline_m = [[1, 0], [2, 0], [2, 0.3], [1, 0.3]]\n"
SOFA = '# the sofa\n[[zones]]\nname = "sofa"\noutline_m = [[0, 1], [1, 1], [1, 2]]\n'
CONTACTS = {
    "inline": 'contact = { topic = "z/door", key = "contact", value = true }  # new\n',
    "dotted": 'contact.topic = "z/door"  # new\ncontact.key = "contact"\ncontact.value = true\n',
    "headed": '[zones.contact]  # new\ntopic = "z/door"\nkey = "contact"\nvalue = true\n',
}


def init(path, *flags, answers=""):
    arguments = ["init", "-o", str(path), *map(str, flags)]
    return CliRunner().invoke(app, arguments, input=answers, catch_exceptions=False).output


def test_init_takes_residents_and_an_unsensed_room_by_flag_or_by_answer(tmp_path):
    flags = ["--size", "4x5", "--sensors", 4, "--name", "flat", "--residents", 2]
    init(tmp_path / "a.toml", *flags, "--door", "1,0", "--door", '4,2 = the "bath"')
    answers = '4x5\n4\nflat\n1,0\n4,2=\n4,2=the "bath"\n\ntwo\n2\n'
    said = init(tmp_path / "b.toml", answers=answers)
    assert "needs a room's name" in said and "'two' is not a number of people" in said
    assert (text := (tmp_path / "a.toml").read_text()) == (tmp_path / "b.toml").read_text()
    site = load_site(tmp_path / "a.toml")
    assert (site.people.residents, "hold_s" in text) == (2, False)
    assert describe_doors(site) == [
        "Door 'door' is a way out.",
        """Door 'the "bath" door' leads to 'the "bath"', which has no sensors.""",
    ]


def test_a_door_to_an_unsensed_room_is_no_way_out_and_names_no_sensed_room(tmp_path):
    flags = ["--room", "den=4x5", "--sensors", 4, "--door"]
    with pytest.raises(UsageError, match="'den' is a room with sensors"):
        init(tmp_path / "a.toml", *flags, "4,2=den")
    assert "No way out is drawn" in init(tmp_path / "a.toml", *flags, "4,2=bath")
    assert "With no way out" in describe_doors(load_site(tmp_path / "a.toml"))[-1]


def test_a_copy_of_the_reference_states_no_hold():
    site = load_site(ROOT / "config/reference.toml")
    assert "hold_s" not in site.model_dump_json(exclude_unset=True)


@pytest.mark.parametrize("contact", CONTACTS.values(), ids=CONTACTS)
def test_saving_changes_those_keys_as_asked_and_no_others(tmp_path, monkeypatch, contact):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    path = tmp_path / "hall.toml"
    write_site(path, f"[people]\nresidents = 2\n[[zones]]\n{DOOR}{SHAPE}{contact}{SOFA}", sensors=4)
    editor, wanted = Editor(path, ""), tomllib.loads(path.read_text())
    for zone in wanted["zones"]:
        zone.setdefault("kind", "area")

    def save(index, key, value):
        loaded = editor.load()
        (loaded["draft"] if index is None else loaded["draft"]["zones"][index])[key] = value
        editor.save(Draft.model_validate_json(json.dumps(loaded["draft"])), loaded["revision"])
        table = wanted["people"] if index is None else wanted["zones"][index]
        table.pop(key) if value is None else table.update({key: value})
        found = tomllib.loads(path.read_text())
        assert found == wanted
        assert repr(found["zones"][0].get("contact")) == repr(wanted["zones"][0].get("contact"))
        assert "# new" in path.read_text() and "# the sofa" in path.read_text()

    save(0, "name", "back door")
    for value in (1, "1", False):
        save(0, "contact", {"topic": "z/door", "key": "contact", "value": value})
    save(0, "hold_s", None)
    save(0, "hold_s", 60)
    save(0, "contact", {"topic": 'a "b"'})
    save(1, "motion", {"topic": "z/sofa", "value": "ON"})
    save(0, "contact", None)
    save(0, "contact", {"topic": "again"})
    save(None, "residents", None)
    save(None, "residents", 3)
