"""Contacts and motion sensors, from a real broker to the daemon's control socket."""

import json

import pytest

from footfall.messages import Zone
from rigs.mqtt import StandIn
from rigs.processes import wait_until
from rigs.scenes import NO_INPUT, write_site

TASMOTA = '{"Time":"2026-06-01T21:14:00","Switch1":"%s","Switch2":"%s"}'
NESTED = '{"Switch1":{"Action":"%s"}}'
SHELLY = '{"motion":%s,"timestamp":1780348440,"active":true,"vibration":false,"lux":40,"bat":98}'
ZIGBEE = '{"battery":97,"%s":%s,"linkquality":120}'
# Which sensor, its topic, its other settings, and its payloads at rest and when active.
VENDORS = {
    "zigbee door": (
        "contact",
        "zigbee2mqtt/Haustür 1",
        "",
        ZIGBEE % ("contact", "true"),
        ZIGBEE % ("contact", "false"),
    ),
    "zigbee stated": (
        "contact",
        "zigbee2mqtt/back",
        ', key = "contact", value = false',
        ZIGBEE % ("contact", "true"),
        ZIGBEE % ("contact", "false"),
    ),
    **{
        f"zigbee {key}": (
            "motion",
            f"zigbee2mqtt/{key}",
            "",
            ZIGBEE % (key, "false"),
            ZIGBEE % (key, "true"),
        )
        for key in ("occupancy", "presence")
    },
    "statestream": ("contact", "ha/binary_sensor/door/state", "", "off", "on"),
    "esphome": ("motion", "node/binary_sensor/pir/state", "", "OFF", "ON"),
    "tasmota": (
        "contact",
        "tele/hall/SENSOR",
        ', key = "Switch1"',
        TASMOTA % ("OFF", "ON"),
        TASMOTA % ("ON", "OFF"),
    ),
    "tasmota's other switch": (
        "motion",
        "tele/hall/SENSOR",
        ', key = "Switch2", value = "OFF"',
        TASMOTA % ("OFF", "ON"),
        TASMOTA % ("ON", "OFF"),
    ),
    "tasmota nested": (
        "contact",
        "stat/porch/RESULT",
        ', key = "Switch1.Action"',
        NESTED % "OFF",
        NESTED % "ON",
    ),
    "tasmota rule": ("motion", "stat/hall/PIR1", "", "OFF", "ON"),
    "shelly door": ("contact", "shellies/shellydw2-1/sensor/state", "", "close", "open"),
    "shelly motion": (
        "motion",
        "shellies/shellymotionsensor-1/status",
        "",
        SHELLY % "false",
        SHELLY % "true",
    ),
}
BRIDGE = "footfall/hall/bridge"


def zone(name, sensor, topic, more=""):
    kind = "door" if sensor == "contact" else "area"
    return (
        f'[[zones]]\nname = "{name}"\nkind = "{kind}"\n'
        "outline_m = [[0, 0], [1, 0], [1, 1], [0, 1]]\n"
        f'{sensor} = {{topic = "{topic}"{more}}}\n'
    )


@pytest.fixture
def stand_in(mqtt, tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))

    def make(zones):
        site = write_site(tmp_path / "hall.toml", mqtt.table + zones)
        return StandIn(tmp_path / "hall.toml", site.publish.endpoint, mqtt.stack)

    return make


def test_each_vendors_payloads_reach_the_daemon_and_its_successor(mqtt, stand_in):
    mqtt.start_broker()
    daemon = stand_in("".join(zone(name, *each[:3]) for name, each in VENDORS.items()))
    daemon.listen()
    payloads = {topic: (rest, active) for _, topic, _, rest, active in VENDORS.values()}
    for topic, (rest, _) in payloads.items():
        mqtt.watcher.publish(topic, rest, retain=True)
        mqtt.wait_for(topic, rest)
    mqtt.start_bridge()
    mqtt.wait_for(BRIDGE, "online")
    for topic, (rest, active) in payloads.items():
        for payload in (rest, active, active, '{"linkquality":9}', rest, b"\xff" * 99_999, "junk"):
            mqtt.watcher.publish(topic, payload)
    told = [(False, False), (True, True), (False, True), "99999 bytes"]
    wait_until(lambda: len(daemon.requests) >= len(told) * len(VENDORS))
    assert {name: daemon.told(name) for name in VENDORS} == dict.fromkeys(VENDORS, told)

    for daemon.run in ("first", "second"):
        daemon.requests.clear()
        daemon.publish_until(lambda: len(daemon.requests) >= 2 * len(VENDORS))
        assert all(daemon.told(name) == [(False, False), "99999 bytes"] for name in VENDORS)
    assert not mqtt.emptied_s  # the sensors' retained states are not the bridge's to remove


def test_a_daemon_that_is_away_or_slow_holds_nothing_up(mqtt, stand_in):
    mqtt.start_broker()
    daemon = stand_in(zone("door", "contact", "door"))
    bridge = mqtt.start_bridge()
    daemon.publish_until(lambda: mqtt.latest.get("footfall/hall/status") == "running")
    mqtt.wait_for(BRIDGE, "online")
    mqtt.watcher.publish("door", "open")
    wait_until(lambda: "No daemon is running" in bridge.log)
    daemon.is_answering = False
    daemon.listen()
    daemon.publish_until(lambda: daemon.told("door"))
    for payload in ("close", "open") * 200:
        mqtt.watcher.publish("door", payload)
    room = Zone(t=0, name="room", kind="room", occupied=True, count=1, basis="seen", probability=1)
    daemon.publish_until(lambda: mqtt.latest.get("footfall/hall/home") == "ON", room)
    assert daemon.told("door") == [(True, False)]  # for which the bridge still awaits the answer


def test_a_real_daemon_takes_motion_and_names_junk_from_a_sensor_added_later(mqtt, tmp_path, start):
    mqtt.start_broker()
    desk = zone("desk", "motion", "pir")
    daemon = start(NO_INPUT + mqtt.table + desk)
    mqtt.watcher.publish("pir", "OFF", retain=True)
    mqtt.watcher.publish("radar", "ajar", retain=True)
    mqtt.start_bridge()
    mqtt.wait_for(BRIDGE, "online")
    mqtt.wait_for("footfall/hall/zone/desk/occupancy", "OFF")
    mqtt.watcher.publish("pir", "ON")
    daemon.expect(lambda m: m.type == "zone" and m.name == "desk" and m.probability > 0.1)

    def detail():
        return json.loads(mqtt.latest["footfall/hall/status/attributes"])["detail"]

    path = tmp_path / "hall.toml"
    path.write_text(path.read_text().replace('"pir"', '"radar"'))
    wait_until(lambda: "'desk' sent 'ajar'" in detail())
    mqtt.watcher.publish("radar", "OFF")
    wait_until(lambda: "ajar" not in detail())
