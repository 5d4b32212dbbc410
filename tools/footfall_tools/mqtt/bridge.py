"""Keeps the broker's retained topics equal to the daemon's state."""

import json
import random
import time

from footfall.client import Subscriber
from footfall.config import Site
from footfall.messages import Message, Status, Track, Zone
from footfall.service.signals import Signals
from footfall_tools.mqtt.connection import Connection
from footfall_tools.mqtt.topics import Topics

_SILENT_S = 4.0
_WORKING = ("running", "degraded")


class Bridge:
    def __init__(self, site: Site) -> None:
        self._topics = topics = Topics(site.name, site.mqtt.discovery_prefix)
        self._coordinates = site.mqtt.coordinates
        filters = [topics.birth, *topics.owned]
        self._link = Connection(site.mqtt, topics.node, topics.availability, filters)
        self._status: Status | None = None
        self._zones: dict[str, Zone] = {}
        self._heard_s = 0.0
        self._sent: dict[str, str] = {}
        self._left_over: set[str] = set()  # retained from before; the broker is the memory
        self._resend_s: float | None = None
        self._tracks: dict[int, str] = {}

    def run(self, subscriber: Subscriber, signals: Signals) -> None:
        try:
            while not signals.stop:
                changed = self._take_news()
                if (message := subscriber.receive(0.2)) is not None:
                    changed |= self._take(message)
                if changed or message is None:
                    self._synchronize()
        finally:
            self._link.close()

    def _take_news(self) -> bool:
        while not self._link.news.empty():
            news = self._link.news.get()
            if news.kind == "connected":
                self._resend_s = 0.0
            elif news.topic == self._topics.birth:
                if news.payload == b"online":  # Home Assistant asks that not all answer at once
                    self._resend_s = time.monotonic() + random.uniform(0.1, 1)
            elif news.kind == "retained":
                self._left_over.add(news.topic)
        if self._resend_s is None or time.monotonic() < self._resend_s:
            return False
        self._left_over |= set(self._sent)
        self._sent, self._resend_s = {}, None
        return True

    def _take(self, message: Message) -> bool:
        """Returns whether the retained topics may have to change."""
        self._heard_s = time.monotonic()
        if isinstance(message, Zone):
            old, self._zones[message.name] = self._zones.get(message.name), message
            return old is None or (old.count, old.basis) != (message.count, message.basis)
        if isinstance(message, Status):
            self._status = message
            self._zones = {name: self._zones[name] for name in message.zones if name in self._zones}
            return True
        if isinstance(message, Track) and self._coordinates:
            text = json.dumps({name: getattr(message, name) for name in ("id", "state", "x", "y")})
            if self._tracks.pop(message.id, None) != text:
                self._link.publish(f"{self._topics.base}/track", text, retain=False)
            if message.state not in ("left", "lost"):
                self._tracks[message.id] = text
        return False

    def _synchronize(self) -> None:
        status, wanted, online = self._status, {}, False
        complete = status is not None and set(status.zones) <= set(self._zones)
        if status is not None and complete:
            wanted = self._topics.retained(status, [self._zones[name] for name in status.zones])
        if status is not None:
            online = status.state in _WORKING and time.monotonic() - self._heard_s < _SILENT_S
        wanted[self._topics.availability] = "online" if online else "offline"
        if complete:
            for topic in (self._left_over | set(self._sent)) - set(wanted):
                self._link.publish(topic, "")
                self._sent.pop(topic, None)
            self._left_over.clear()
        for topic, payload in wanted.items():
            if self._sent.get(topic) != payload:
                self._link.publish(topic, payload)
                self._sent[topic] = payload
