"""The states of the zones' contacts and motion sensors, and which of their messages are events."""

from dataclasses import dataclass

from footfall.site.settings import Site, Switch
from footfall_tools.mqtt.courier import Errand
from footfall_tools.mqtt.payloads import Unread, read_payload


@dataclass(slots=True)
class _Followed:
    zone: str
    switch: Switch
    is_door: bool
    is_active: bool | None = None
    """None before its first state, and while it is out of touch."""
    has_spoken: bool = False
    unread: str | None = None
    """The first payload that was not understood, since the last that was."""

    def take(self, payload: bytes, *, is_retained: bool) -> list[Errand]:
        state = read_payload(payload, self.switch, is_door=self.is_door)
        if isinstance(state, Unread):
            return self._take_unread(state)
        if state == self.is_active and self.unread is None:
            return []
        # Even a first live "open" is no event. A battery report repeats the state of a door that
        # has stood open for hours, and looks the same. To miss one opening costs little, as the
        # steps are still heard; to invent one may let in a person who is not there.
        is_event = not is_retained and self.is_active not in (None, state)
        self.is_active, self.has_spoken, self.unread = state, True, None
        return [self._sense(is_event=is_event)]

    def _take_unread(self, unread: Unread) -> list[Errand]:
        # Devices report other things on the same topic. But a key never yet seen may be mistyped.
        if unread.why == "no_key" and self.has_spoken:
            return []
        if unread.why == "out_of_touch":  # whatever it says on its return happened at some time
            self.is_active = None
        if self.unread is not None:
            return []
        self.unread = unread.shown
        return [self._complaint()]

    def standing(self) -> list[Errand]:
        state = [] if self.is_active is None else [self._sense(is_event=False)]
        return state if self.unread is None else [*state, self._complaint()]

    def _sense(self, *, is_event: bool) -> Errand:
        return Errand("sense", self.zone, {"active": self.is_active, "changed": is_event})

    def _complaint(self) -> Errand:
        return Errand("unread", self.zone, {"payload": self.unread})


class Switches:
    def __init__(self, site: Site) -> None:
        self._followed: dict[str, _Followed] = {}
        self.configure(site)

    @property
    def topics(self) -> list[str]:
        return sorted({each.switch.topic for each in self._followed.values()})

    def configure(self, site: Site) -> list[str]:
        """Returns the topics of the sensors that are new or altered. The rest keep their states."""
        before, self._followed, fresh = self._followed, {}, set[str]()
        for zone in site.zones:
            if switch := zone.contact or zone.motion:
                old, is_door = before.get(zone.name), zone.contact is not None
                if old is None or (old.switch, old.is_door) != (switch, is_door):
                    old = _Followed(zone.name, switch, is_door)
                    fresh.add(switch.topic)
                self._followed[zone.name] = old
        return sorted(fresh)

    def take(self, topic: str, payload: bytes, *, is_retained: bool) -> list[Errand]:
        sharing = (each for each in self._followed.values() if each.switch.topic == topic)
        return [told for each in sharing for told in each.take(payload, is_retained=is_retained)]

    def standing(self) -> list[Errand]:
        """All that a daemon which has missed something must be told. None of it is an event."""
        return [told for each in self._followed.values() for told in each.standing()]
