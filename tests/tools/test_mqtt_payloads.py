import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.service.control import Request
from footfall.site.settings import Switch, ZoneSetting
from footfall_tools.mqtt.courier import Errand
from footfall_tools.mqtt.payloads import MOST_BYTES, Unread, read_payload
from footfall_tools.mqtt.switches import Switches

KEYS = st.sampled_from(["contact", "motion", "state", "Switch1", "Action", "a", "a.b", "b"])
WORDS = st.sampled_from(["ON", "off", "open", "close", "unknown", "\ud800", True, False, 0, 1, 7])
JSON = st.recursive(
    WORDS | st.none() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=5,
)
SWITCHES = st.builds(
    Switch,
    topic=st.just("t"),
    key=st.none() | KEYS,
    value=st.sampled_from([None, True, False, 0, 255, "ON", "closed", "alarm"]),
)


def read(payload, *, is_door=True, topic="t", **settings):
    state = read_payload(payload.encode(), Switch(topic=topic, **settings), is_door=is_door)
    return state.why if isinstance(state, Unread) else state


@pytest.mark.parametrize(
    ("payload", "settings", "state"),
    [
        (" oN\n", {}, True),
        ('"Closed"', {}, False),
        ("true", {}, True),
        ("true", {"topic": "zigbee2mqtt/door/contact"}, False),
        ('{"contact": "open"}', {}, True),
        ('{"contact": true}', {"key": "contact"}, False),
        ('{"contact": true}', {"value": True}, True),
        ('{"contact": true, "state": "ON", "occupancy": true}', {}, False),
        ('{"contact": true, "occupancy": true}', {"is_door": False}, True),
        ('{"a.b": "ON", "a": {"b": "OFF"}}', {"key": "a.b"}, True),
        ('{"a": {"contact": true}}', {"key": "a.contact"}, False),
        ('{"Switch1": {"Action": "ON"}}', {"key": "Switch1"}, True),
        ("close", {"value": "closed"}, True),
        ("ON", {"value": "off"}, False),
        ("1", {"value": 0}, False),
        ("255", {"value": 255}, True),
        ("0", {"value": 255}, False),
        ("99", {"value": 255}, "strange"),
        ("ON", {"value": "open"}, "strange"),
        ("tilted", {"value": "open"}, "strange"),
        ("ON", {"key": "state"}, "strange"),
        ('{"Switch1": "ON", "Switch2": "ON"}', {}, "strange"),
        ('{"Switch1": {"Action": "TOGGLE"}}', {}, "strange"),
        ('{"battery": 90}', {}, "no_key"),
        ('{"a": "b"}', {"key": "a.b"}, "no_key"),
        ('{"contact": null}', {"value": False}, "out_of_touch"),
        pytest.param("[" * MOST_BYTES, {}, "strange", id="deep"),
        pytest.param("1" * MOST_BYTES, {}, "strange", id="long number"),
        pytest.param("ON" + " " * MOST_BYTES, {}, "strange", id="huge"),
    ],
)
def test_a_payload_is_read_or_refused(payload, settings, state):
    assert read(payload, **settings) == state


@given(st.binary() | JSON.map(lambda each: json.dumps(each).encode()), SWITCHES, st.booleans())
def test_any_payload_is_a_state_or_can_be_named_to_the_daemon(payload, switch, is_door):
    state = read_payload(payload, switch, is_door=is_door)
    if not isinstance(state, bool):
        line = json.dumps({"command": "unread", "payload": state.shown})
        assert len(Request.model_validate_json(line).payload) <= 60


@given(st.sampled_from(["unavailable", "Unknown", "", "ajar", "2", "[]", "{}"]), SWITCHES)
def test_junk_is_never_a_state(word, switch):
    for payload in (word, json.dumps({switch.key or "state": word})):
        assert isinstance(read_payload(payload.encode(), switch, is_door=True), Unread)


@given(st.sampled_from([("ON", "off"), (True, False), (1, 0), ("open", "close")]), KEYS)
def test_a_value_decides_the_polarity_under_any_key(pair, key):
    for value, opposite in (pair, pair[::-1]):
        assert read(json.dumps({key: value}), key=key, value=value) is True
        assert read(json.dumps({key: opposite}), key=key, value=value) is False


@pytest.fixture
def switches(site):
    outline_m = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0)]
    door = ZoneSetting(name="door", kind="door", outline_m=outline_m, contact=Switch(topic="t"))
    return Switches(site.model_copy(update={"zones": [door]}))


@pytest.mark.parametrize(
    ("payloads", "told"),
    [
        ("on on off off on", [(True, False), (False, True), (True, True)]),
        ("off retained:on off", [(False, False), (True, False), (False, True)]),
        ("off junk more off junk", [(False, False), "junk", (False, False), "junk"]),
        ("off junk on", [(False, False), "junk", (True, True)]),
        ("off unavailable on", [(False, False), "unavailable", (True, False)]),
        ("{} off {} on", ["{}", (False, False), (True, True)]),
    ],
)
def test_only_a_live_change_is_an_event_and_junk_is_named_once(switches, payloads, told):
    errands = []
    for each in payloads.split():
        payload = each.removeprefix("retained:")
        errands += switches.take("t", payload.encode(), is_retained=payload != each)
    fields = [each.fields for each in errands]
    assert [each.get("payload") or (each["active"], each["changed"]) for each in fields] == told


def test_a_late_event_is_only_a_state_and_a_late_press_is_dropped():
    event, press = Errand("sense", "door", {"active": True, "changed": True}), Errand("here", "bed")
    assert (event.after(0.5), press.after(5)) == (event, press)
    assert event.after(60).fields == {"active": True, "changed": False}
    assert press.after(60) is None
