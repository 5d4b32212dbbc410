"""The recipe of docs/storeys.md, with its own site files and templates."""

import os
import re
import threading
import time
from collections import deque
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import jinja2
import numpy as np
import pytest
import tomlkit
import yaml

from footfall.site.home import Home
from footfall.site.loading import load_site, site_warnings
from footfall_tools.sim.habits import errand
from footfall_tools.sim.house import HOUR_S, WAYS_M, climb
from footfall_tools.sim.recording import Conditions
from footfall_tools.sim.ringing import FLOORS
from footfall_tools.sim.walks import GAITS
from rigs.people import Flat
from rigs.processes import Daemon, free_port, wait_until
from rigs.scenes import render

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/storeys.md").read_text()
SITES = {name: ROOT / f"config/{name}.toml" for name in ("downstairs", "upstairs")}
RATE_HZ, FRAMES, HURRY = 1000, 100, 12
SUM, AT_HOME = "sensor.people_on_the_floors", "sensor.people_at_home"
DOWN, UP = "sensor.downstairs_count", "sensor.upstairs_home_count"


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


class Templates:
    """As much of Home Assistant's template integration as the page uses."""

    def __init__(self):
        self._sum, self._held = yaml.safe_load(*blocks("yaml"))["template"]
        self.states, self._changed_s = {}, 0.0

    def see(self, t, states):
        """Returns the count of people at home."""
        at_once, settled, _ = self._held["triggers"]
        assert at_once["entity_id"] == settled["entity_id"] == SUM
        before = self.states.get(SUM)
        self.states |= states
        self._update(*self._sum["sensor"])
        if self.states[SUM] != before:
            self._changed_s = t
            self._fire(at_once)
        elif t - self._changed_s >= settled["for"]:
            self._fire(settled)
        return self.states.get(AT_HOME)

    def _fire(self, trigger):
        if self._render(self._held["conditions"][0]["value_template"], trigger=trigger) == "True":
            self._update(*self._held["sensor"])

    def _update(self, sensor):
        is_available = self._render(sensor["availability"]) == "True"
        state = self._render(sensor["state"]) if is_available else "unavailable"
        self.states[entity_id(sensor["name"])] = state

    def _render(self, text, **names):
        def states(entity):
            return self.states.get(entity, "unknown")

        def has_value(entity):
            return states(entity) not in ("unknown", "unavailable")

        return jinja2.Template(text).render(states=states, has_value=has_value, **names).strip()


def entity_id(*names):
    return "sensor." + re.sub(r"\W+", "_", " ".join(names).lower())


def announced(mqtt):
    """The state of each count, by the id that Home Assistant makes of its discovery."""
    latest = mqtt.latest
    return {
        entity_id(*names): latest.get(config["state_topic"], "unknown")
        if latest.get(config["availability_topic"]) == "online"
        else "unavailable"
        for names, config in mqtt.entities().items()
        if names[1].lower().endswith("count")
    }


class Converter(threading.Thread):
    """Writes a quiet floor to a FIFO in real time, and hurries through what it is told to play."""

    def __init__(self, path, site):
        super().__init__(daemon=True)
        os.mkfifo(path)
        self._path, self._site, self._waiting = path, site, deque()
        self._conditions = Conditions(FLOORS["slab"], RATE_HZ, 38)
        self._quiet = self._chunks([], 4)

    def play(self, sounds):
        self._waiting += self._chunks(sounds, int(sounds[-1].t) + 5)

    def _chunks(self, sounds, seconds):
        samples = render(self._site, sounds, seconds, self._conditions)
        return deque(np.split(samples, len(samples) // FRAMES))

    def run(self):
        with suppress(BrokenPipeError), self._path.open("wb", buffering=0) as fifo:
            while True:
                self._quiet.rotate(-1)
                fifo.write(self._waiting.popleft() if self._waiting else self._quiet[0])
                time.sleep(FRAMES / RATE_HZ / (HURRY if self._waiting else 1))


def start_storey(mqtt, name):
    """Only the input and the ports differ from the shipped file."""
    path, text = mqtt.folder / name / f"{name}.toml", tomlkit.parse(SITES[name].read_text())
    path.parent.mkdir()
    fifo, endpoint = path.with_name("samples"), f"tcp://127.0.0.1:{free_port()}"
    samples = {"rate_hz": RATE_HZ, "channels": 8, "format": "f32le"}
    text["input"] = {"driver": "pipe", "path": str(fifo), **samples}
    text["publish"]["endpoint"], text["mqtt"]["port"] = endpoint, mqtt.port
    path.write_text(tomlkit.dumps(text))
    mqtt.stack.enter_context(Daemon(path, endpoint))
    bridge = mqtt.start_bridge(f"{name}/{name}")
    (converter := Converter(fifo, load_site(path))).start()
    return bridge, converter


def test_someone_who_goes_upstairs_is_counted_once(mqtt):
    mqtt.start_broker()
    (_, downstairs), (upper_bridge, upstairs) = (start_storey(mqtt, name) for name in SITES)
    templates, sums, at_home = Templates(), [], []

    def await_states(wanted):
        def is_met():
            at_home.append(templates.see(time.monotonic(), announced(mqtt)))
            sums.append(templates.states[SUM])
            return wanted.items() <= templates.states.items()

        wait_until(is_met)

    await_states({SUM: "0"})
    rng, gait = np.random.default_rng(0), GAITS["bare"]
    steps = errand(WAYS_M[0], ("out", "stairs"), 0.5, gait, rng)
    downstairs.play(steps + climb(steps[-1].t + 0.7, 0, gait)[0][:4])
    await_states({DOWN: "1"})
    await_states({DOWN: "0"})
    upstairs.play(errand(WAYS_M[1], ("stairs", "bathroom"), 0.5, gait, rng))
    await_states({"sensor.upstairs_bathroom_count": "1", "sensor.upstairs_count": "0", UP: "1"})
    assert [state for state, _ in groupby(sums)][-4:] == ["0", "1", "0", "1"]
    assert [state for state, _ in groupby(at_home) if state] == ["0", "1"]

    upper_bridge.process.kill()
    await_states({SUM: "unavailable", AT_HOME: "1"})


@pytest.mark.parametrize("missing", ["unavailable", "unknown"])
def test_the_count_rises_at_once_and_falls_after_half_a_minute(missing):
    templates = Templates()
    for t, down, up, at_home in [
        (0, "0", "0", "0"),
        (1, "2", "0", "2"),
        (100, "1", "0", "2"),
        (110, "1", "1", "2"),
        (200, "0", "1", "2"),
        (230, "0", "1", "1"),
        (300, "0", missing, "1"),
        (330, "0", missing, "unavailable"),
        (331, "0", "0", "0"),
    ]:
        assert templates.see(t, {DOWN: down, UP: up}) == at_home, t


@pytest.mark.parametrize(("hold", "count"), [("hold_s = 36000\n", 1), ("", 0)])
def test_only_the_hold_on_the_bed_keeps_a_silent_sleeper_counted(tmp_path, hold, count):
    path = tmp_path / "upstairs.toml"
    path.write_text(SITES["upstairs"].read_text().replace("hold_s = 36000\n", hold))
    storey, rng = Flat(load_site(path)), np.random.default_rng(0)
    storey.hear(errand(WAYS_M[1], ("stairs", "bed"), 1, GAITS["bare"], rng), 1.9 * HOUR_S)
    assert storey.counts("home", "bed") == [1, 1]
    storey.wait(6 * HOUR_S)
    assert storey.counts("home", "bed") == [count, count]


def test_the_page_quotes_the_shipped_files():
    for block in blocks("toml"):
        assert any(block in path.read_text() for path in SITES.values()), block


def test_the_sites_differ_where_they_must_and_get_no_warning():
    lower, upper = sites = [load_site(path) for path in SITES.values()]
    assert [site_warnings(site) for site in sites] == [[], []]
    assert lower.name != upper.name
    assert lower.publish.endpoint != upper.publish.endpoint
    assert lower.input.device != upper.input.device


@pytest.mark.parametrize(("name", "way"), [("downstairs", [0, 1]), ("upstairs", [0, -1])])
def test_the_stairs_door_faces_the_stairwell(name, way):
    (stairs,) = (door for door in Home(load_site(SITES[name])).exits if door.name == "stairs")
    assert stairs.across.tolist() == way
