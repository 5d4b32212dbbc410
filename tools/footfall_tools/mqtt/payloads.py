"""Reads what a door contact or a motion sensor publishes. A doubtful payload is never a state."""

import json
import re
from dataclasses import dataclass
from typing import Any, Literal

from footfall.site.settings import Switch

MOST_BYTES = 16_384  # zigbee2mqtt's whole state, with its device information, is a tenth of this
_SHOWN_CHARACTERS = 60
# The words for open or moving, and their opposites.
_OPPOSITES = (
    ({"on"}, {"off"}),
    ({"true"}, {"false"}),
    ({"1"}, {"0"}),
    ({"yes"}, {"no"}),
    ({"open", "opened"}, {"close", "closed"}),
    ({"active"}, {"inactive"}),
    ({"detected", "occupied", "motion"}, {"clear", "unoccupied", "no_motion"}),
)
_ACTIVE = {word for words, _ in _OPPOSITES for word in words}
_INACTIVE = {word for _, words in _OPPOSITES for word in words}
_OUT_OF_TOUCH = {"unavailable", "unknown", "offline", "none", "null", ""}
# zigbee2mqtt says whether the two halves are in contact, so true is closed.
_CONTACT, _TRUTHS = "contact", {"true", "false", "1", "0"}
_DOOR_KEYS, _MOTION_KEYS = re.compile(_CONTACT), re.compile("occupancy|presence|motion")
_GENERAL_KEYS = re.compile(r"Switch\d+|state")  # Tasmota's and Shelly's inputs, of any use
_NESTED_KEY = "Action"  # Tasmota's, with SetOption114


@dataclass(frozen=True, slots=True)
class Unread:
    why: Literal["strange", "no_key", "out_of_touch"]
    shown: str


def read_payload(payload: bytes, switch: Switch, *, is_door: bool) -> bool | Unread:
    """True for open, or for motion."""
    if len(payload) > MOST_BYTES:
        return Unread("strange", f"{len(payload)} bytes")
    try:
        text = payload.decode().strip()
    except UnicodeDecodeError:
        return _unread("strange", payload.decode(errors="replace"))
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = text
    # zigbee2mqtt can also give each key a topic of its own.
    name, shown = switch.topic.rpartition("/")[2], text
    if isinstance(content, dict):
        found = _at(content, switch.key) if switch.key else _well_known(content, is_door=is_door)
        if len(found) != 1:
            return _unread("strange" if found else "no_key", text)
        [(name, content)] = found.items()
        if isinstance(content, dict):
            content = content.get(_NESTED_KEY, content)
        if not isinstance(content, dict | list):  # or the culprit may lie past what is shown
            shown = json.dumps({name: content}, ensure_ascii=False)
    elif switch.key and _word(content) not in _OUT_OF_TOUCH:
        return _unread("strange", text)
    if (word := _word(content)) in _OUT_OF_TOUCH:
        return _unread("out_of_touch", shown)
    state = None if word is None else _state(word, switch, is_inverse=is_door and name == _CONTACT)
    return _unread("strange", shown) if state is None else state


def _at(content: Any, key: str) -> dict[str, Any]:
    """The last name of the key, and what it holds. Empty if it is not there."""
    if key in content:
        return {key: content[key]}
    names = key.split(".")
    for name in names:
        if not (isinstance(content, dict) and name in content):
            return {}
        content = content[name]
    return {names[-1]: content}


def _well_known(content: dict[str, Any], *, is_door: bool) -> dict[str, Any]:
    for pattern in (_DOOR_KEYS if is_door else _MOTION_KEYS, _GENERAL_KEYS):
        if found := {key: value for key, value in content.items() if pattern.fullmatch(key)}:
            return found
    return {}


def _word(value: object) -> str | None:
    """Senders differ in case, and in whether they quote a number or a truth."""
    if isinstance(value, dict | list):
        return None
    return (value if isinstance(value, str) else json.dumps(value)).strip().casefold()


def _state(word: str, switch: Switch, *, is_inverse: bool) -> bool | None:
    if switch.value is None:
        if word not in _ACTIVE and word not in _INACTIVE:
            return None
        return (word in _ACTIVE) != (is_inverse and word in _TRUTHS)
    stated = _word(switch.value)
    for one, other in _OPPOSITES:
        if stated in one | other:
            return (word in one) == (stated in one) if word in one | other else None
    # A word of the sender's own, such as 255 or "alarm", is ended by any usual word for rest.
    return word == stated if word == stated or word in _INACTIVE else None


def _unread(why: Literal["strange", "no_key", "out_of_touch"], text: str) -> Unread:
    """JSON can escape half of a surrogate pair, which the daemon would refuse."""
    return Unread(why, text[:_SHOWN_CHARACTERS].encode(errors="replace").decode())
