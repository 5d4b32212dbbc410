"""What the commands print."""

import json
import sys
import time
from collections.abc import Iterable, Sequence
from typing import Self

from footfall.detect.rejection import Rejected
from footfall.messages import VERSION, Event, Message, Status, Step, Track, Walk, Zone
from footfall_tools.report.wording import DEAD_SENSORS, reason_in_words

_PROGRESS_AFTER_S, _PROGRESS_EVERY_S, _LOGGED_EVERY_S = 1.0, 0.2, 5.0
CLEAR_LINE = "\r\x1b[K"
_to_json = json.JSONEncoder(allow_nan=False, check_circular=False).encode


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [headings, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)))


class Printer:
    """For a person, state that repeats is shown only when it changes."""

    def __init__(self, *, as_json: bool) -> None:
        self._as_json = as_json
        self._shown: dict[str, str] = {}
        self._has_probabilities = False  # an older daemon gives none, and no reasons
        self._clear = sys.stdout.isatty() and sys.stderr.isatty()

    def show(self, message: Message) -> None:
        self._clear_progress()
        if self._as_json:
            print(_to_json(message.to_map()))
        elif (text := self._describe(message)) is not None:
            print(f"{message.t:9.3f} s  {message.type:6}  {text}")

    def show_rejected(self, rejected: Rejected) -> None:
        self._clear_progress()
        t, reason, rise_db = round(rejected.t, 4), rejected.reason, round(rejected.rise_db, 1)
        if self._as_json:
            facts = {"reason": reason, "rise": rise_db, "channel": rejected.sensor}
            print(_to_json({"v": VERSION, "type": "rejected", "t": t, **facts}))
        else:
            rise = f"up {rise_db:.0f} dB, most on channel {rejected.sensor}"
            print(f"{t:9.3f} s  turned down ({reason}): {rejected.explanation}; {rise}")

    def _clear_progress(self) -> None:
        if self._clear:
            print(end=CLEAR_LINE, file=sys.stderr, flush=True)

    def _describe(self, message: Message) -> str | None:
        match message:
            case Step():
                place = f"x {message.x:5.2f}  y {message.y:5.2f}  ± {message.radius:.2f} m"
                return f"{place}  track {message.track}"
            case Event():
                heard = sum(arrival is not None for arrival in message.arrivals)
                text = f"heard on {heard} of {len(message.arrivals)} channels"
                reason = message.reason.replace("_", " ")
                return text if message.reason == "no_site" else f"{text} ({reason})"
            case Track():
                news = self._if_new(f"track {message.id}", f"{message.id} is {message.state}")
                if message.state in ("left", "lost"):
                    del self._shown[f"track {message.id}"]
                    return f"{message.id} has left" if message.state == "left" else news
                return news
            case Walk():
                marks = ["short"] * message.short + ["overlaps another"] * message.overlaps
                text = f"{message.speed:.2f} m/s, {message.distance:.1f} m in {message.steps} steps"
                notes = ", ".join([*marks, f"{message.scale} scale"])
                return f"{text}  track {message.track} ({notes})"
            case Zone():
                return self._if_new(f"zone {message.name}", self._describe_zone(message))
            case Status():
                return self._if_new("status", f"{message.state}  {message.detail}".strip())
        return None

    def _describe_zone(self, zone: Zone) -> str:
        """Without the probability, which drifts all the time."""
        self._has_probabilities |= zone.probability is not None
        text = f"{zone.count} in {zone.name} ({zone.basis})"
        if zone.probability is not None:
            return f"{text}; last change: {reason_in_words(zone.reason)}"
        return f"{zone.name} is unknown: {DEAD_SENSORS}" if self._has_probabilities else text

    def _if_new(self, key: str, text: str) -> str | None:
        fresh, self._shown[key] = self._shown.get(key) != text, text
        return text if fresh else None


class Progress:
    """On standard error, once a job has taken long enough to wonder about."""

    def __init__(self, total_s: float | None) -> None:
        self._total_s, self._terminal = total_s, sys.stderr.isatty()
        self._due_s = time.monotonic() + _PROGRESS_AFTER_S

    def update(self, done_s: float) -> None:
        if time.monotonic() < self._due_s:
            return
        self._due_s = time.monotonic() + (_PROGRESS_EVERY_S if self._terminal else _LOGGED_EVERY_S)
        text = f"read {done_s:.0f} s"
        if self._total_s:
            text += f" of {self._total_s:.0f} s ({done_s / self._total_s:.0%})"
        print(end=CLEAR_LINE + text if self._terminal else f"{text}\n", file=sys.stderr, flush=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._terminal:
            print(end=CLEAR_LINE, file=sys.stderr, flush=True)
