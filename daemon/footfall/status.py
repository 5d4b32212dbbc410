"""The core's part of the `status` message: its sensors, its floor model and its people."""

from footfall.detect.health import OK, Health
from footfall.learn.backlog import progress
from footfall.learn.plates import CHANGED
from footfall.learn.wiring_watch import MISFIT
from footfall.locate.floor import FloorModel
from footfall.messages import Status
from footfall.presence.presence import Presence
from footfall_drivers.limits import MIN_SENSORS


def status_at(t: float, health: Health, floor: FloorModel, presence: Presence) -> Status:
    zones, states = (
        presence.scene.zones,
        list(zip(floor.layout.channels, health.states, strict=True)),
    )
    troubles = [
        _floor_trouble(floor),
        ", ".join(f"channel {channel} is {each}" for channel, each in states if each != OK),
        *(f"so who is in {room!r} is unknown" for room in presence.scene.deaf if room),
    ]
    detail = "; ".join(filter(None, troubles))
    state = "degraded" if detail else "running"
    if health.usable.sum() < MIN_SENSORS:
        state, detail = "too_few_sensors", f"fewer than three good sensors: {detail}"
    return Status(
        t=t,
        state=state,
        detail=detail,
        observing=state != "too_few_sensors" and not floor.misfit,
        sensors=[{"channel": channel, "health": each} for channel, each in states],
        zones=zones.names,
        map=progress(floor) if floor.layout.method == "fused" else None,
        people=[
            {
                "id": person.id,
                "zones": [zones.whole, *sorted(person.zones - {zones.whole, zones.home})],
                "walked": round(person.walked_t, 3),
                "hold": round(person.hold_s, 3),
            }
            for person in presence.people
        ],
    )


def _floor_trouble(floor: FloorModel) -> str:
    if floor.misfit:
        return f"{MISFIT}: {floor.misfit}"
    return CHANGED if floor.panels.have_changed else ""
