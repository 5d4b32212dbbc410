"""Lived-in rooms and whole homes, from simulated samples to zones."""

from dataclasses import replace

import pytest

from footfall.api.runs import replayed
from footfall.messages import Track, Zone
from footfall.site.home import Home
from footfall.site.loading import load_site, site_warnings
from footfall_tools.setup.site_text import sketched_site
from footfall_tools.setup.sketch import Sketch, one_room, several_rooms
from footfall_tools.sim import life as noises
from footfall_tools.sim.flat import evening, flat_site
from footfall_tools.sim.life import Life
from footfall_tools.sim.presence import presence
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.walks import GAITS, NOBODY
from rigs.processes import cli
from rigs.scenes import compare, counts

SHOES, SOCKS, DOG = (GAITS[name] for name in ("shoes", "socks", "dog"))
WAY_IN, SOFA, DESK = [(2.4, -0.6), (1.2, -0.6), (1.2, 0.8)], (3.6, 4.2), (0.9, 4.0)
WAY_OUT = WAY_IN[::-1]
FLOORS = pytest.mark.parametrize("has_screeds", [False, True], ids=["slab", "screed"])


def site_of(folder, text):
    (folder / "site.toml").write_text(text)
    return load_site(folder / "site.toml")


@pytest.fixture
def room(tmp_path):
    return site_of(tmp_path, sketched_site("den", one_room("4.6x5.2"), 9, ["1.2,0"]))


@pytest.fixture
def life(room):
    return Life(room.room.polygon)


def hear(site, life, has_screeds=False):
    conditions = Conditions(rate_hz=4000, snr_db=42, has_screeds=has_screeds)
    return list(replayed(site, simulate(site, life.sounds, life.t, conditions)))


def ends(messages):
    return [m.state for m in messages if isinstance(m, Track) and m.state in ("left", "lost")]


NOISES = {
    "passage": lambda life: life.walk(NOBODY, [(-0.5, -0.6), (5, -0.6), (-0.5, -0.8)], SHOES),
    "next door": lambda life: life.walk(NOBODY, [(-0.7, 0), (-0.7, 5.2), (-0.5, 0)], SHOES),
    "washer": lambda life: life.add(noises.washer(life.t, (4.1, 4.6), 15, life.rng)),
    "music": lambda life: life.add(noises.music(life.t, (0.5, 2.5), 15)),
    "ball": lambda life: life.add(noises.bounces(life.t, (2, 2), (0.8, 0.3))),
    "chair": lambda life: life.add(noises.scrape(life.t, (3, 3), life.rng)),
    "door": lambda life: life.add(noises.slam(life.t, (1.5, 0.03))),
}


@pytest.mark.parametrize("noise", NOISES)
def test_a_noise_makes_nobody_and_takes_nobody(room, life, noise):
    NOISES[noise](life)
    life.walk(0, [*WAY_IN, SOFA], SHOES, 4)
    NOISES[noise](life)
    messages = hear(room, life)
    assert counts(messages) == [0, 1]
    first = next(m for m in messages if isinstance(m, Zone) and m.occupied)
    assert first.t > life.steps_inside[0].t - 0.1
    assert sum(m.type in ("step", "event") and m.t < first.t - 3 for m in messages) > 0


def test_someone_who_was_there_before_the_start_is_found(room, life):
    life.walk(0, [SOFA, DESK, (1, 2.5)], SHOES, 4)
    life.walk(0, [(1, 2.5), *WAY_OUT], SHOES)
    messages = hear(room, life)
    assert (counts(messages), ends(messages)) == ([0, 1, 0], ["left"])


@FLOORS
def test_someone_who_pauses_by_the_door_and_then_leaves_is_gone(room, life, has_screeds):
    life.walk(0, [*WAY_IN, SOFA], SHOES, 4)
    life.walk(0, [SOFA, (1.2, 2.5), (1.2, 1.2)], SHOES, 12)
    life.walk(0, [(1.2, 1.1), *WAY_OUT], SHOES, 0.5)
    life.add(noises.slam(life.t, (1.5, 0.03)), 8)
    messages = hear(room, life, has_screeds)
    assert (counts(messages), ends(messages)) == ([0, 1, 0], ["left"])
    assert presence(room, life, messages) == (1, 1)


def test_someone_who_comes_in_by_an_inner_wall_of_an_ell_stays(tmp_path):
    ell = Sketch(several_rooms(["a=7x2.6", "b=2.6x4.4@0,2.6"]).outline, {})
    site = site_of(tmp_path, sketched_site("ell", ell, 9, ["3.4,2.6"]))
    assert Home(site).exits[0].across == pytest.approx([0, 1])
    life = Life(site.room.polygon)
    life.walk(0, [(3.4, 3.1), (3.4, 1.7), (4.6, 0.9)], SHOES, 10)
    life.walk(0, [(4.6, 0.9), (3.4, 1.7), (3.4, 3.6)], SHOES)
    messages = hear(site, life, has_screeds=True)
    assert (counts(messages), presence(site, life, messages)) == ([0, 1, 0], (1, 1))


@FLOORS
def test_two_people_a_second_apart_are_two(room, life, has_screeds):
    for near_m, far_m in (([*WAY_IN, DESK], [*WAY_IN, SOFA]), ([DESK, *WAY_OUT], [SOFA, *WAY_OUT])):
        life.walk(0, near_m, SHOES, None)
        life.t += 1.0
        life.walk(1, far_m, replace(SHOES, period_s=0.6, heel_s=0.0015), 10)
    messages = hear(room, life, has_screeds)
    assert presence(room, life, messages) == (1, 1)
    assert max(counts(messages)) == 2


@pytest.mark.parametrize("gait", ["shuffle", "stick", "slow", "running"])
def test_any_gait_is_one_person(room, life, gait):
    life.walk(0, [*WAY_IN[1:], SOFA], GAITS[gait], 5)
    life.walk(0, [SOFA, DESK], GAITS[gait], 5)
    life.walk(0, [DESK, *WAY_OUT[:2]], GAITS[gait], 9)
    assert counts(hear(room, life)) == [0, 1, 0]


def test_a_stick_hides_no_heel(room, life):
    life.walk(0, [(1, 1), SOFA, DESK, (3.5, 1)], GAITS["stick"], 3)
    messages = hear(room, life)
    assert compare(life.steps_inside, messages).missed <= 0.15 * len(life.steps_inside)
    assert counts(messages) == [0, 1]


@FLOORS
def test_the_lights_come_on_by_the_second_step(room, life, has_screeds):
    life.walk(0, [*WAY_IN, SOFA], SOCKS, 1)
    on = next(m for m in hear(room, life, has_screeds) if isinstance(m, Zone) and m.occupied)
    assert on.t < life.steps_inside[1].t + 0.05


def test_a_wrong_guess_is_taken_back_within_seconds(room, life):
    life.walk(NOBODY, [(1.2, 0.1), (1.2, 0.4)], replace(SHOES, step_m=0.28), 8)
    zones = [m for m in hear(room, life) if isinstance(m, Zone) and m.occupied]
    assert zones
    assert zones[-1].t - zones[0].t < 4


@pytest.mark.parametrize(("setting", "most"), [("", 0), ("[people]\nignore_pets = false\n", 1)])
def test_a_dog_is_nobody_unless_asked_for(tmp_path, room, life, setting, most):
    site = site_of(tmp_path, (tmp_path / "site.toml").read_text() + setting)
    life.walk(NOBODY, [*WAY_IN, SOFA, DESK, (3.5, 1.2)], DOG, 4)
    assert min(max(counts(hear(site, life))), 1) == most


def test_a_dog_does_not_take_its_owner_out(room, life):
    life.walk(0, [*WAY_IN, SOFA], SHOES, 4)
    life.walk(NOBODY, [SOFA, *WAY_OUT], DOG)
    assert counts(hear(room, life)) == [0, 1]


@FLOORS
def test_people_are_followed_from_room_to_room(tmp_path, has_screeds):
    site = site_of(tmp_path, flat_site())
    life = evening(site.room.polygon, 9)
    messages = hear(site, life, has_screeds)
    assert (
        min(presence(site, life, messages)) > 0.99
    )  # steps in the passage may count a little early
    assert counts(messages) == [0, 1, 2, 1, 0]
    assert counts(messages, "bedroom") == [0, 1, 2, 1, 0]
    assert compare(life.steps_inside, messages).errors_m.mean() < (0.45 if has_screeds else 0.4)
    assert {m.state for m in messages if m.type == "status"} == {"running"}


def test_someone_who_leaves_along_another_rooms_wall_is_gone(tmp_path):
    site = site_of(tmp_path, flat_site())
    life = Life(site.room.polygon)
    life.walk(0, [(4.4, 4), (4.4, 0.05), (6.0, 0.05)], replace(SHOES, step_m=0.64), 5)
    assert counts(hear(site, life)) == [0, 1, 0]


def test_two_people_on_two_screeds_do_not_hide_each_other(tmp_path):
    site = site_of(tmp_path, flat_site())
    life, even = Life(site.room.polygon), replace(SHOES, period_s=0.56)
    life.walk(0, [(0.8, 0.8), (2.6, 3.8), (0.8, 3.8)], even, None)
    life.t += 0.14
    life.walk(1, [(6.2, 0.8), (8.2, 3.8), (6.2, 3.8)], even, 3)
    messages = hear(site, life, has_screeds=True)
    assert compare(life.steps_inside, messages).missed <= 2
    assert (counts(messages, "kitchen"), counts(messages, "bedroom")) == ([0, 1], [0, 1])


def test_each_zone_has_its_hold(tmp_path):
    text = flat_site().replace('name = "hall"', 'name = "hall"\nhold_s = 6')
    site = site_of(tmp_path, text + "[people]\nhold_s = 20\n")
    life = Life(site.room.polygon)
    life.walk(0, [(4.4, -0.5), (4.4, 3.2), (6, 3.2), (8, 1.3)], SHOES, 3)
    life.walk(1, [(4.4, -0.5), (4.4, 3.6)], SHOES, 20)
    lost = [m for m in hear(site, life) if isinstance(m, Track) and m.state == "lost"]
    stopped_t = [life.paths[who][-1].t for who in (1, 0)]
    assert [m.t for m in lost] == pytest.approx([stopped_t[0] + 6.5, stopped_t[1] + 20.5], abs=0.6)


def test_init_writes_a_home_and_check_finds_its_faults(tmp_path):
    rooms = ["--room", "living=4.2x5", "--room", 'the "hall"=1.7x5@4.3,0', "--room", "bed=3x3.5"]
    doors = ["--door", "5,0", "--door", "4.25,1", "--door", "6,2"]
    done = cli("init", *rooms, *doors, "--sensors", 12, cwd=tmp_path)
    site = load_site(tmp_path / "site.toml")
    assert (site.name, done.stderr, site.room.polygon.area) == ("home", "", 6 * 5 + 3 * 3.5)
    assert Home(site).sensor_rooms.tolist() == [0] * 4 + [2] * 4 + [1] * 4
    told = cli("check", "-c", tmp_path / "site.toml").stdout
    assert "is in order" in told and "Door 'door' is a way out" in told

    cli("init", *rooms, *doors[:4], "--sensors", 12, "--force", cwd=tmp_path)
    text = (tmp_path / "site.toml").read_text()
    (tmp_path / "site.toml").write_text(text.replace("[0.20, ", "[5.00, "))
    done = cli("check", "-c", tmp_path / "site.toml")
    assert "Room 'bed' cannot be reached" in done.stderr
    assert "Room 'living' has too few sensors: 2" in done.stderr
    assert "is in order" not in done.stdout


def test_init_offers_a_name_and_a_door(tmp_path):
    done = cli("init", cwd=tmp_path, input="4 x 5\n8\nKüche\n2,2\n4,1.5\n\n")
    site = load_site(tmp_path / "site.toml")
    assert "2.0 m from any wall" in done.stderr
    assert (site.name, site.zones[0].polygon.bounds) == ("Küche", (3.7, 1.05, 4, 1.95))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--room", "a=3x3", "--room", "b=3x3@1,1"], "overlaps"),
        (["--room", "a=3x3", "--room", "b=3x3@9,9"], "do not touch"),
        (["--room", "3x3"], "needs a name"),
        (["--room", "a=3x3", "--room", "b=3x3", "--room", "c=3x3"], "at least 9 sensors"),
        (["--size", "3x3", "--door", "front"], "is not a place"),
        (["--size", "3x3", "--name", "a\nb"], "control character"),
    ],
)
def test_init_names_what_is_wrong(tmp_path, flags, words):
    assert words in cli("init", *flags, "--sensors", 8, cwd=tmp_path, code=64).stderr
    assert not (tmp_path / "site.toml").exists()


def test_furniture_is_no_room_and_one_named_room_is_enough(tmp_path, room):
    zones = """
[[zones]]
name = "pantry"
outline_m = [[3, 3], [4.6, 3], [4.6, 5.2], [3, 5.2]]
[[zones]]
name = "sofa"
outline_m = [[0, 3], [1, 3], [1, 5], [0, 5]]
[[zones]]
name = "hatch"
kind = "door"
outline_m = [[2.9, 4.3], [3.1, 4.3], [3.1, 5.2], [2.9, 5.2]]
"""
    site = site_of(tmp_path, (tmp_path / "site.toml").read_text() + zones)
    assert [each.name for each in Home(site).rooms] == ["pantry", None]
    assert [warning[:33] for warning in site_warnings(site)] == [
        "Room 'pantry' has too few sensors"
    ]
