import getpass
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from footfall_drivers.errors import ConfigError
from footfall_tools.mqtt.broker import check_host
from footfall_tools.mqtt.speeds import Speeds
from footfall_tools.mqtt.topics import slug
from rigs.history import WALK
from rigs.processes import FOOTFALL, Running, cli, free_port, wait_until
from rigs.scenes import NO_INPUT, seat_two, write_site

NAME = "<b>Küche/#+"
ZONE = f'[[zones]]\nname = "{NAME}"\noutline_m = [[0, 0], [3.6, 0], [3.6, 5.4], [0, 5.4]]\n'
FIXTURES = Path(__file__).parent / "fixtures"
AVAILABILITY = "footfall/hall/availability"


class Rig:
    """A real broker, a watcher of all its topics, and bridges."""

    def __init__(self, folder, stack):
        self.folder, self.stack, self.port = folder, stack, free_port()
        self.table = f"[mqtt]\nport = {self.port}\n"
        self.latest, self.history, self.emptied_s = {}, [], {}

    def start_broker(self, more=""):
        settings = f"user {getpass.getuser()}\nper_listener_settings true\n"
        settings += f"listener {self.port} 127.0.0.1\nallow_anonymous true\n{more}"
        (self.folder / "broker.conf").write_text(settings)
        broker = self.run("broker", ["mosquitto", "-c", str(self.folder / "broker.conf")])
        wait_until(lambda: "running" in broker.log)
        self.watcher = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        self.watcher.on_message = self.note
        self.watcher.connect("127.0.0.1", self.port)
        self.watcher.subscribe("#")
        self.watcher.loop_start()
        self.stack.callback(self.watcher.disconnect)
        return broker

    def note(self, _client, _data, message):
        self.history.append(message.topic)
        if not message.payload:
            self.emptied_s[message.topic] = time.monotonic()
        latest = self.latest | {message.topic: message.payload.decode()}
        self.latest = {topic: payload for topic, payload in latest.items() if payload}

    def run(self, name, command):
        env = os.environ | {"STATE_DIRECTORY": str(self.folder)}
        return self.stack.enter_context(Running(self.folder / f"{name}.log", command, env=env))

    def start_bridge(self, site="hall"):
        return self.run(f"{site}-bridge", [*FOOTFALL, "mqtt", "-c", f"{self.folder}/{site}.toml"])

    def wait_for(self, topic, payload):
        wait_until(lambda: self.latest.get(topic) == payload)

    def entities(self):
        configs = [json.loads(v) for topic, v in self.latest.items() if topic.endswith("/config")]
        return {(config["device"]["name"], config["name"]): config for config in configs}


@pytest.fixture
def rig(needs, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")
    needs("mosquitto", "mosquitto")
    with ExitStack() as stack:
        yield Rig(tmp_path, stack)


def test_discovery_state_and_resending(rig, start, live_input):
    broker = rig.start_broker()
    start(live_input + rig.table + ZONE)
    rig.start_bridge()
    rig.wait_for(AVAILABILITY, "online")
    entities = rig.entities()
    assert len({config["unique_id"] for config in entities.values()}) == 2 * 4 + 2 + 9 + 1
    occupancy = entities["hall", f"{NAME} occupancy"]
    assert occupancy["device_class"] == "occupancy"
    rig.wait_for(occupancy["state_topic"], "ON")
    rig.wait_for(entities["hall", "room count"]["state_topic"], "1")
    assert all(re.fullmatch(r"[a-z0-9_/-]+", topic) for topic in rig.history)

    health = entities["hall", "Channel 0 health"]["state_topic"]
    sent = rig.history.count(health)
    time.sleep(2.5)
    assert rig.history.count(health) == sent
    assert "footfall/hall/track" not in rig.history
    rig.watcher.publish("homeassistant/status", "online")
    wait_until(lambda: rig.history.count(health) == sent + 1)

    broker.process.kill()
    broker.process.wait()
    rig.latest = {}
    rig.start_broker()
    rig.wait_for(AVAILABILITY, "online")
    wait_until(lambda: rig.entities() == entities)


def test_unavailable_when_the_bridge_or_the_daemon_dies(rig, start, live_input):
    rig.start_broker()
    daemon = start(live_input + rig.table)
    for death in (signal.SIGKILL, signal.SIGTERM, None):
        bridge = rig.start_bridge()
        rig.wait_for(AVAILABILITY, "online")
        (bridge if death else daemon).process.send_signal(death or signal.SIGKILL)
        rig.wait_for(AVAILABILITY, "offline")


def test_deleted_zones_go_and_another_rooms_stay(rig, tmp_path, start, live_input):
    rig.start_broker()
    desk = ZONE.replace(NAME, "desk")
    daemon, path = start(live_input + rig.table + ZONE + desk), tmp_path / "hall.toml"
    shutil.copy(path, tmp_path / "attic.toml")
    bridge, attic = rig.start_bridge(), rig.start_bridge("attic")
    wait_until(lambda: len(rig.entities()) == 2 * 24)
    attic.process.kill()

    def delete(zone):
        path.write_text(path.read_text().replace(zone, ""))
        daemon.process.send_signal(signal.SIGHUP)

    delete(desk)
    wait_until(lambda: len(rig.entities()) == 24 + 20)
    attributes = "footfall/hall/zone/desk/attributes"
    config = "homeassistant/binary_sensor/footfall-hall/zone-desk-occupancy/config"
    wait_until(lambda: attributes in rig.emptied_s)
    assert rig.emptied_s[attributes] > rig.emptied_s[config] + 1
    bridge.process.kill()
    delete(ZONE)
    rig.start_bridge()
    wait_until(lambda: len(rig.entities()) == 24 + 16)
    retained = re.compile("footfall/hall/zone/[^r].*/(?!event)")
    wait_until(lambda: not any(map(retained.match, rig.latest)))
    assert ("attic", "desk count") in rig.entities()


def test_health_says_why_and_a_button_clears(rig, tmp_path, start):
    rig.start_broker()
    seat_two(tmp_path)
    daemon = start(NO_INPUT + rig.table)
    rig.watcher.publish("footfall/hall/zone/room/clear", "PRESS", retain=True)
    bridge = rig.start_bridge()
    rig.wait_for("footfall/hall/status", "no_input")
    rig.wait_for("footfall/hall/bridge", "online")
    entities = rig.entities()
    status, health = entities["hall", "Status"], entities["hall", "Channel 0 health"]
    assert status["availability_topic"] == health["availability_topic"] == "footfall/hall/bridge"
    assert status["device"]["model"] and status["device"]["sw_version"]
    assert "false" in json.loads(rig.latest[status["json_attributes_topic"]])["detail"]
    assert rig.latest[AVAILABILITY] == "offline"

    assert rig.latest["footfall/hall/zone/room/count"] == "2"  # an old press is not obeyed
    rig.watcher.publish(entities["hall", "room clear"]["command_topic"], "PRESS")
    rig.wait_for("footfall/hall/zone/room/count", "0")

    daemon.process.kill()
    rig.wait_for("footfall/hall/status", "silent")
    rig.wait_for(health["state_topic"], "None")
    bridge.process.kill()
    rig.wait_for("footfall/hall/bridge", "offline")


def test_speeds_and_events_reach_home_assistant_and_outlast_the_bridge(rig, start, pacing):
    rig.start_broker()
    end = '[[zones]]\nname = "end"\noutline_m = [[0, 2.7], [3.6, 2.7], [3.6, 5.4], [0, 5.4]]\n'
    daemon = start(pacing + rig.table + end)
    bridge = rig.start_bridge()
    rig.wait_for("footfall/hall/walk/median", "None")
    entities = rig.entities()
    last, event = entities["hall", "Last walk's speed"], entities["hall", "end enter or leave"]
    for config in (last, entities["hall", "Today's median speed"]):
        classes = [config[key] for key in ("device_class", "state_class", "unit_of_measurement")]
        assert classes == ["speed", "measurement", "m/s"]
    wait_until(lambda: rig.latest[last["state_topic"]] != "None")
    first = rig.latest[last["state_topic"]]
    assert float(first) == pytest.approx(1.16, abs=0.08)
    for kind, count in (("leave", 0), ("enter", 1)):
        rig.wait_for(event["state_topic"], json.dumps({"event_type": kind, "count": count}))
        assert kind in event["event_types"]
    assert rig.history.count(last["state_topic"]) == 2  # a second walk has ended within the minute

    daemon.process.send_signal(signal.SIGSTOP)
    bridge.process.terminate()
    assert bridge.process.wait(10) == 0
    tally = "footfall/hall/walk/tally"
    wait_until(lambda: sum(json.loads(rig.latest[tally])["walks_by_cm_s"].values()) >= 2)
    before = json.loads(rig.latest[tally])
    rig.start_bridge()
    wait_until(lambda: rig.latest["footfall/hall/bridge"] == "online")
    daemon.process.send_signal(signal.SIGCONT)
    wait_until(lambda: json.loads(rig.latest[tally])["bridge"] != before["bridge"])
    after = json.loads(rig.latest[tally])["walks_by_cm_s"]
    assert Counter(after) >= Counter(before["walks_by_cm_s"])


def test_the_median_is_of_todays_trusted_walks_and_is_told_once_a_minute():
    today, tomorrow = date(2026, 6, 1), date(2026, 6, 2)
    speeds = Speeds(today)
    for payload in (b"\xff", b"[]", b'{"bridge": "x", "day": "2026-06-01", "last_m_s": NaN}'):
        speeds.resume(payload, today)
    for _ in range(2):
        speeds.resume((FIXTURES / "tally-v1.json").read_bytes(), today)
    assert (speeds.due(0, today).median_m_s, speeds.due(0, today).last_m_s) == (0.6, 0.7)
    for now_s, changes in enumerate(({}, {}, {"short": True}, {"overlaps": True})):
        speeds.add(replace(WALK, speed=1.2, **changes), today)
        assert speeds.due(now_s, today).median_m_s == 0.65
    assert speeds.due(60, today).median_m_s == 0.7
    assert (speeds.due(120, tomorrow).median_m_s, speeds.final().last_m_s) == (None, 1.2)


def test_renaming_a_site_or_its_file_leaves_no_orphans(rig, tmp_path, start):
    rig.start_broker()
    start(NO_INPUT + rig.table)
    path = tmp_path / "hall.toml"

    def announces_only(name, stem):
        bridge = rig.start_bridge(stem)
        rig.wait_for(f"footfall/{name}/status", "no_input")
        wait_until(lambda: all(name in topic for topic in rig.latest))
        bridge.process.kill()
        rig.wait_for(f"footfall/{name}/bridge", "offline")

    announces_only("hall", "hall")
    path = path.rename(tmp_path / "porch.toml")
    announces_only("porch", "porch")
    path.write_text('name = "lobby"\n' + path.read_text())
    announces_only("lobby", "porch")


def test_tls_a_password_file_and_coordinates(rig, needs, tmp_path, start, live_input):
    needs("openssl", "openssl")
    certify = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ca.pem -subj /CN=test"
    for command in (
        f"{certify} -addext subjectAltName=IP:127.0.0.1",
        "mosquitto_passwd -b -c users u sésame",
    ):
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    port = free_port()
    rig.start_broker(
        f"listener {port} 127.0.0.1\npassword_file {tmp_path}/users\n"
        f"certfile {tmp_path}/ca.pem\nkeyfile {tmp_path}/key.pem\n"
    )
    keys = 'ca_file = "ca.pem"\nusername = "u"\npassword_file = "password"\ncoordinates = true\n'
    start(f"{live_input}[mqtt]\nport = {port}\n{keys}")
    (tmp_path / "password").write_text("wrong\n")
    refused = rig.start_bridge()
    wait_until(lambda: "the broker refused" in refused.log)
    refused.process.kill()
    (tmp_path / "password").write_text("sésame\r\n")
    rig.start_bridge()
    wait_until(lambda: "footfall/hall/track" in rig.latest)
    assert 0 < json.loads(rig.latest["footfall/hall/track"])["x"] < 3.6


@pytest.mark.parametrize("host", ["127.0..0.1", "mqtt://localhost", "localhost:1883", "a" * 70])
def test_a_host_that_can_never_be_dialled_is_refused(host):
    with pytest.raises(ConfigError, match=r"mqtt\.host"):
        check_host(host)
    for good in ("homeassistant.local", "::1", "127.0.0.1", "core_mosquitto", "küche"):
        check_host(good)


def test_a_bad_host_exits_78_and_a_dead_thread_ends_the_bridge(tmp_path):
    write_site(path := tmp_path / "hall.toml", '[mqtt]\nhost = "127.0..0.1"\n')
    for command in ("check", "mqtt"):
        assert "mqtt.host" in cli(command, "-c", path, code=78).stderr
    unchecked = (
        "import footfall_tools.mqtt.connection as link; link.check_host = str\n"
        "from footfall_tools.__main__ import main; main()"
    )
    with Running(tmp_path / "log", [sys.executable, "-c", unchecked, "mqtt", "-c", path]) as bridge:
        assert bridge.process.wait(20) == 1
    assert "link to the broker failed" in bridge.log and "Traceback" not in bridge.log


def test_a_broker_that_accepts_and_closes_is_logged(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(20)
        write_site(path := tmp_path / "hall.toml", f"[mqtt]\nport = {server.getsockname()[1]}\n")
        with Running(tmp_path / "log", [*FOOTFALL, "mqtt", "-c", path]) as bridge:
            with server.accept()[0] as link:
                link.recv(999)
            wait_until(lambda: "the broker closed the link" in bridge.log)


@given(st.text(min_size=1), st.sampled_from([str.upper, str.title, lambda name: name + "#", slug]))
def test_slugs_are_safe_and_distinct(name, alter):
    assert re.fullmatch(r"[a-z0-9_-]+", slug(name))
    assert (slug(name) == slug(alter(name))) == (name == alter(name))
