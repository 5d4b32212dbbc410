"""Errands in a user's own site, and the recipe of docs/simulator.md."""

import re
import shlex
from pathlib import Path

import pytest
import shapely
from typer.testing import CliRunner

import footfall
from footfall.site.home import Home
from footfall.site.loading import load_site
from footfall_tools.cli.app import app
from footfall_tools.sim.errands import errands
from footfall_tools.sim.flat import flat_site
from footfall_tools.sim.walks import GAITS
from rigs.scenes import counts

ROOT = Path(__file__).parents[2]
SENSORS = "".join(
    f"[[sensors]]\nchannel = {channel}\nposition_m = {place_m}\n"
    for channel, place_m in enumerate([[0.2, 0.2], [5.8, 0.2], [0.2, 5.8]])
)
SITES = {
    "a flat": flat_site(),
    "a landing with stairs and a bathroom": (ROOT / "config/upstairs.toml").read_text(),
    "an L with no door": "[room]\noutline_m = [[0,0], [6,0], [6,2], [2,2], [2,6], [0,6]]\n"
    + SENSORS,
}


def run(*words):
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.mark.parametrize("walkers", [1, 2])
@pytest.mark.parametrize("name", SITES)
def test_errands_reach_every_room_cross_no_wall_and_end_in_time(tmp_path, name, walkers):
    (path := tmp_path / "site.toml").write_text(SITES[name])
    site = load_site(path)
    home, life = Home(site), errands(site, 200, walkers, 1, GAITS["bare"])
    assert len(life.paths) == walkers
    assert 140 < max(sound.t for sound in life.sounds) < 200
    for steps in life.paths.values():
        spots_m = [(step.x, step.y) for step in steps]
        assert not shapely.LineString(spots_m).intersects(home.walls)
        assert {home.room_at(spot_m) for spot_m in spots_m} == set(home.rooms)
        has_left = not (home.outline - site.ignored).contains(shapely.Point(spots_m[-1]))
        assert has_left == bool(home.exits)


def test_the_recipe_counts_someone_in_each_room_and_keeps_a_history(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/simulator.md").read_text().partition("## A simulated home")[2]
    init, simulate, tables = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)[:3]
    run(*shlex.split(init.replace("\\\n", ""))[1:])
    run(*shlex.split(simulate)[1:], "--seconds", "55")
    path, plain = Path("site.toml"), Path("site.toml").read_text()
    path.write_text(plain + tables.replace('file = "history.sqlite"', ""))
    assert "A replay keeps no history" in run("check", "--config", "site.toml")
    path.write_text(plain + tables)
    assert "kept for 7 days" in run("check", "--config", "site.toml")
    messages = footfall.replay(
        load_site(path), footfall.open_recording("sim/recording.wav")
    ).messages
    assert counts(messages, "home") == [0, 1, 0]
    for room in ("living", "bedroom", "bathroom"):
        assert set(counts(messages, room)) == {0, 1}
