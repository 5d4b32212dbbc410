"""What the broker should hold for a site: Home Assistant's discovery, and the states."""

import hashlib
import json
import re
import unicodedata
from importlib.metadata import version
from typing import Any

from footfall.messages import Status, Zone

_VERSION = version("footfall")
_HEALTH_STATES = ["ok", "clipping", "noisy", "dead", "stuck"]


def slug(name: str) -> str:
    """Safe in a topic and an id. A name that had to change gains a digest, so none collide."""
    if re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
        return name
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = "-".join(re.findall(r"[a-z0-9]+", plain))[:40]
    return f"{words}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"


class Topics:
    def __init__(self, site_name: str, discovery_prefix: str) -> None:
        self._site_name, self._prefix = site_name, discovery_prefix
        self.node = f"footfall-{slug(site_name)}"
        self.base = f"footfall/{slug(site_name)}"
        self.availability = f"{self.base}/availability"
        self.birth = f"{discovery_prefix}/status"
        self.owned = [f"{discovery_prefix}/+/{self.node}/+/config"]
        self.owned += [f"{self.base}/zone/#", f"{self.base}/sensor/#"]

    def retained(self, status: Status, zones: list[Zone]) -> dict[str, str]:
        """Discovery first, so that Home Assistant is listening when the states come."""
        configs: dict[str, str] = {}
        states: dict[str, str] = {}

        def entity(component: str, path: str, name: str, state: object, **settings: Any) -> None:
            key, topic = path.replace("/", "-"), f"{self.base}/{path}"
            states[topic] = str(state)
            configs[f"{self._prefix}/{component}/{self.node}/{key}/config"] = json.dumps(
                {
                    "name": name,
                    "unique_id": f"{self.node}--{key}",
                    "state_topic": topic,
                    "availability_topic": self.availability,
                    "device": {"identifiers": [self.node], "name": self._site_name},
                    "origin": {"name": "footfall", "sw_version": _VERSION},
                    **settings,
                }
            )

        for zone in zones:
            path = f"zone/{slug(zone.name)}"
            states[f"{self.base}/{path}/attributes"] = json.dumps({"basis": zone.basis})
            entity(
                "binary_sensor",
                f"{path}/occupancy",
                f"{zone.name} occupancy",
                "ON" if zone.occupied else "OFF",
                device_class="occupancy",
                json_attributes_topic=f"{self.base}/{path}/attributes",
            )
            entity(
                "sensor",
                f"{path}/count",
                f"{zone.name} count",
                zone.count,
                state_class="measurement",
            )
        for sensor in status.sensors:
            entity(
                "sensor",
                f"sensor/{sensor['channel']}/health",
                f"Channel {sensor['channel']} health",
                sensor["health"],
                device_class="enum",
                options=_HEALTH_STATES,
                entity_category="diagnostic",
            )
        return configs | states
