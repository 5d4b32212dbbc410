"""Evidence from elsewhere than the floor: the owner's word, motion sensors and contacts."""

from collections.abc import Callable, Iterator
from math import exp, log

from footfall.presence.belief import Belief, Hypothesis, moved
from footfall.presence.doors import Doorway
from footfall.presence.occupant import Occupant
from footfall.presence.scene import Scene
from footfall.presence.transitions import settled

_FALSE_MOTION = 0.03  # a pet, the sun, or someone in the doorway; against someone's being there
_STRAYED, _UNCOUNTED, _UNCOUNTED_GUEST = 0.005, 0.03, 0.002  # that they are, and were not heard
_SLIPS_OUT, _SLIPS_OUT_M, _SLIPS_IN = 0.1, 1.5, 0.01  # by a door that opens, with no step heard
_INSIDE_M, _ROUGH_M2 = 1.0, 1.0
_GOES_UNWATCHED_S = 6 * 3600.0  # someone who cannot be heard goes out about so often


def without(belief: Belief, is_wrong: Callable[[Occupant], bool], t: float) -> list[Hypothesis]:
    return [
        moved(h, 0.0, [(each, None) for each in h.occupants if is_wrong(each)], t)._replace(left=())
        for h in belief
    ]


def with_someone(
    belief: Belief, zone: str, key: int, t: float, scene: Scene, *, is_sure: bool
) -> Iterator[Hypothesis]:
    """Someone is there, or with motion alone probably is. They may have been counted elsewhere."""
    found = _found_in(zone, key, t, scene)
    for hypothesis in belief:
        there = [each for each in hypothesis.occupants if zone in each.zones]
        if there:
            last = max(there, key=lambda each: each.held_until_t)
            renewed = last._replace(heard_t=t, deaf_s=0.0, walked_t=t if is_sure else last.walked_t)
            yield moved(hypothesis, 0.0, [(last, renewed)], t)
            continue
        if not is_sure:
            yield moved(hypothesis, log(_FALSE_MOTION), (), t)
        is_full = scene.residents is not None and len(hypothesis.occupants) >= scene.residents
        yield moved(
            hypothesis, log(_UNCOUNTED_GUEST if is_full else _UNCOUNTED), [(None, found)], t
        )
        for each in hypothesis.occupants:
            yield moved(hypothesis, log(_STRAYED), [(each, found._replace(key=each.key))], t)


def with_opening(
    belief: Belief, door: Doorway, key: int, t: float, scene: Scene
) -> Iterator[Hypothesis]:
    """The floor mostly tells who went through. These are for when it does not."""
    inside_m = door.threshold_m - _INSIDE_M * door.outward
    inside = settled(key, inside_m, _ROUGH_M2, scene.zones.along([inside_m]), t, scene)
    beyond = _found_in(door.leads_to, key, t, scene) if door.leads_to else None
    for hypothesis in belief:
        yield hypothesis
        if beyond is None:
            yield moved(hypothesis, log(_SLIPS_IN), [(None, inside)], t)
        for each in hypothesis.occupants:
            after = beyond if each.is_sensed else inside
            if each.is_sensed or each.room == door.leads_to:
                log_odds = log(_SLIPS_OUT) - (abs(each.place_m - inside_m) / _SLIPS_OUT_M) ** 2
                yield moved(
                    hypothesis, log_odds, [(each, after and after._replace(key=each.key))], t
                )


def after_deafness(belief: Belief, seconds: float, t: float) -> Iterator[Hypothesis]:
    """Nothing could be heard for so long, and anyone may have gone out meanwhile."""
    log_odds = log(1 - exp(-seconds / _GOES_UNWATCHED_S))
    for hypothesis in belief:
        yield hypothesis
        everyone = [(each, None) for each in hypothesis.occupants]
        for gone in ([change] for change in everyone) if len(everyone) > 1 else ():
            yield moved(hypothesis, log_odds, gone, t)._replace(left=())
        if everyone:
            yield moved(hypothesis, log_odds, everyone, t)._replace(left=())


def _found_in(zone: str, key: int, t: float, scene: Scene) -> Occupant:
    zones = scene.zones
    if zone in zones.unsensed:
        door = next(door for door in scene.doors.exits if door.leads_to == zone)
        return settled(key, door.threshold_m, 0.0, zones.beyond(zone), t, scene)
    area = zones.largest_room if zone in (zones.whole, zones.home) else zone
    place_m, variance_m2 = zones.middle_m(area), zones.polygons[area].area / 12  # as over a square
    return settled(key, place_m, variance_m2, zones.along([place_m]) | {area}, t, scene)
