"""Each zone's message: its count, how sure that is, and why it last changed."""

from collections.abc import Collection, Container
from dataclasses import replace
from enum import StrEnum

from footfall.messages import Zone
from footfall.presence.occupant import Occupant
from footfall.presence.summary import Summary
from footfall.presence.zones import Zones

# Darkness is the worse mistake, so a zone is occupied at under even odds. It stays so for less.
_OCCUPIED, _STILL_OCCUPIED = 0.45, 0.33
_LATELY_S = 6.0  # a walk is known to be over by then


class Reason(StrEnum):
    """docs/people.md says what each means."""

    START = "start"
    RESTORED = "restored"
    ENTERED = "entered"
    WALKED_IN = "walked_in"
    WALKED_OUT = "walked_out"
    LEFT = "left"
    CORRECTED = "corrected"
    SILENCE = "silence"
    UNSURE = "unsure"
    HOLD = "hold"
    CLEARED = "cleared"
    TOLD = "told"
    CONTACT = "contact"
    MOTION = "motion"


_EXTERNAL_CAUSES = Reason.CLEARED, Reason.TOLD, Reason.RESTORED, Reason.CONTACT, Reason.MOTION


class Occupancy:
    def __init__(self) -> None:
        self.zones: dict[str, Zone] = {}
        """As last worked out."""
        self._summary = Summary()

    def update(
        self,
        zones: Zones,
        summary: Summary,
        t: float,
        cause: Reason,
        walks: Container[int | None],
        walking: Container[int],
        deaf: Collection[str | None],
    ) -> list[Zone]:
        """Those that have changed.

        `walks` are the keys of the tracklets that are new since the last time, and `walking` those
        of the occupants who are under way.
        """
        before, self.zones, changes = self.zones, {}, []
        inside: dict[str, list[int]] = {name: [] for name in zones.names}
        for key, occupant in summary.counted.items():
            for name in occupant.zones & inside.keys():
                inside[name].append(key)
        for name, keys in inside.items():
            old = before.get(name) or _empty(name, zones.kinds[name], t)
            probability = summary.probabilities.get(name, 0.0)
            count = len(keys) or int(probability >= (_STILL_OCCUPIED if old.count else _OCCUPIED))
            basis = "seen" if not count or any(key in walking for key in keys) else "assumed"
            is_whole = name in (zones.whole, zones.home)
            is_unknown = bool(deaf) and not count if is_whole else zones.room_around(name) in deaf
            published = None if is_unknown else round(probability, 2)
            zone = old
            if (count, basis, published) != (old.count, old.basis, old.probability):
                zone = replace(
                    old, occupied=count > 0, count=count, basis=basis, probability=published
                )
            is_settled = bool(keys) and old.reason == Reason.UNSURE
            if count != old.count or is_settled:
                reason = self._reason(name, summary, t, cause, walks, has_risen=count >= old.count)
                zone = replace(
                    zone, reason=reason.value, since=old.since if count == old.count else t
                )
            self.zones[name] = zone
            if name not in before or _change_key(zone) != _change_key(old):
                changes.append(replace(zone, t=t))
        self._summary = summary
        return changes

    def _reason(
        self,
        name: str,
        summary: Summary,
        t: float,
        cause: Reason,
        walks: Container[int | None],
        *,
        has_risen: bool,
    ) -> Reason:
        if cause in _EXTERNAL_CAUSES:
            return cause
        was, now = (
            {key: each for key, each in each_summary.counted.items() if name in each.zones}
            for each_summary in (self._summary, summary)
        )
        if has_risen:
            walkers = [now[key] for key in now.keys() - was.keys() if now[key].tracklet in walks]
            if any(each.has_entered and each.key not in self._summary.counted for each in walkers):
                return Reason.ENTERED
            if any(_has_walked(each, t) for each in walkers):
                return Reason.WALKED_IN
            return cause if now else Reason.UNSURE
        present = {each.key: each for each in summary.hypothesis.occupants}
        for key in sorted(was.keys() - now.keys()):
            after = present.get(key)
            if t > (after or was[key]).held_until_t:
                return Reason.HOLD
            if after and after.tracklet in walks and _has_walked(after, t):
                return Reason.WALKED_OUT
            if after is None and key in summary.hypothesis.left and cause is not Reason.SILENCE:
                return Reason.LEFT
        return cause


def _has_walked(occupant: Occupant, t: float) -> bool:
    return occupant.walked_t > t - _LATELY_S and not occupant.was_mislocated


def _empty(name: str, kind: str, t: float) -> Zone:
    return Zone(t=t, name=name, kind=kind, occupied=False, count=0, basis="seen", since=t)


def _change_key(zone: Zone) -> tuple[int, str, str, bool]:
    return zone.count, zone.basis, zone.reason, zone.probability is None
