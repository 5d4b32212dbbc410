"""The gait stage: tracklets and what presence made of them in, walks out."""

from collections.abc import Container, Sequence
from dataclasses import replace

from footfall.gait.residents import Residents
from footfall.gait.walks import measure
from footfall.locate.floor import FloorModel
from footfall.messages import Walk
from footfall.presence.belief import Association
from footfall.presence.doors import Doorway
from footfall.presence.presence import Presence
from footfall.presence.zones import Zones
from footfall.track.bouts import FOR_GAIT, Bout, Bouts
from footfall.track.tracklet import Tracklet

_END_STEPS = 3  # that decide the zone at either end of a walk


class Gait:
    def __init__(self) -> None:
        self.residents, self._bouts = Residents(), Bouts(*FOR_GAIT)
        self._associations: dict[int, Association] = {}  # by tracklet, until its bout is taken

    def follow(
        self, ended: Sequence[Tracklet], under_way: Sequence[Tracklet], presence: Presence
    ) -> None:
        self._bouts.follow(ended, under_way, presence.walkers)
        self._associations |= (associations := presence.associations)
        if ended or self._bouts.has_ended:
            self.residents.follow(
                presence.t,
                presence.headcount,
                presence.scene.residents,
                has_entered=any(_leads_out(each.came_by) for each in associations.values()),
                has_left=any(_leads_out(each.went_by) for each in associations.values()),
            )

    def take(self, thumps_t: Container[float], floor: FloorModel, zones: Zones) -> list[Walk]:
        """Those that have ended, unless wrong wiring would make nonsense of them."""
        bouts, associations, self._associations = self._bouts.take(thumps_t), self._associations, {}
        return [
            walk
            for bout in ([] if floor.misfit else bouts)
            for walk in self._walks_of(
                bout, associations.get(bout.key, Association()), floor, zones
            )
        ]

    def _walks_of(
        self, bout: Bout, association: Association, floor: FloorModel, zones: Zones
    ) -> list[Walk]:
        """Pauses may cut a bout into several walks. Only the outer ends can be at its doors."""
        walks, labelled = measure(bout, floor), []
        for walk in walks:
            came_by = association.came_by if walk is walks[0] and bout.is_first else None
            went_by = association.went_by if walk is walks[-1] else None
            way_m = [h.place_m for h in bout.heels if 0 <= round(h.t - walk.t, 3) <= walk.duration]
            start_zone = _beyond(came_by) or zones.smallest(way_m[:_END_STEPS][::-1])
            end_zone = _beyond(went_by) or zones.smallest(way_m[-_END_STEPS:])
            resident = self.residents.judge(walk, has_entered=_leads_out(came_by))
            labelled.append(
                replace(walk, resident=resident, start_zone=start_zone, end_zone=end_zone)
            )
        return labelled


def _leads_out(door: Doorway | None) -> bool:
    return door is not None and door.leads_out


def _beyond(door: Doorway | None) -> str | None:
    """The room that it leads to. A way out of the home goes by its own name."""
    return None if door is None else door.leads_to or door.name
