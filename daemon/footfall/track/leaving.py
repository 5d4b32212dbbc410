"""Whether a walker whose steps have ceased went out, or only stopped."""

from math import inf

from footfall.track.doors import Doors, Doorway
from footfall.track.walker import Walker

_UNHEARD_S, _MOST_HIDDEN_S = 0.6, 1.4  # of walking on; the next step is often on another floor
_LEAST_M_S = 1.0  # two steps say little of a speed
_HEADING_M, _NEARED_M = 1.0, 0.15  # over less, errors would swamp a heading
# Errors are at their worst by a wall, and point into the room.
_DOUBTED_ERRORS, _MOST_DOUBTED_M = 5.0, 1.1
_DOUBTED_S = 5.6  # someone who has only paused there is mostly heard again by then
_FEW_STEPS, _FOLLOWS_M_S = 3, 1.2


def leaves_t(walker: Walker, doors: Doors, hidden_s: float = 0.0) -> float:
    """When to take it that they went out, which may be never.

    Someone else walked on for `hidden_s`, and may have hidden their last steps.
    """
    if walker.outside:
        return walker.steps[-1].t
    if (found := _nearest(walker, doors)) is None or len(walker.steps) < 2:
        return walker.leaves_t
    assert walker.motion is not None
    (doorway, away_m), last = found, walker.steps[-1]
    neared_m = doorway.distance_m(_came_from_m(walker)) - away_m
    speed_m_s = max(abs(walker.motion.velocity_m_s), _LEAST_M_S)
    reach_m = speed_m_s * min(max(hidden_s, _UNHEARD_S), _MOST_HIDDEN_S)
    if neared_m > _NEARED_M and away_m < max(reach_m, doorway.depth_m):
        return last.t
    heads_out = neared_m > (_NEARED_M if walker.leaves_t == inf else -_NEARED_M)
    if heads_out and away_m < reach_m + min(
        _DOUBTED_ERRORS * last.variance_m2**0.5, _MOST_DOUBTED_M
    ):
        return last.t + _DOUBTED_S
    return inf


def followed(walker: Walker, doors: Doors, hidden_s: float) -> bool:
    """Whether they set off for the door, and then fell in step with someone who went out."""
    if len(walker.steps) > _FEW_STEPS or (found := _nearest(walker, doors)) is None:
        return False
    doorway, away_m = found
    first = walker.steps[0]
    if len(walker.steps) == 1:  # it shows no heading
        return away_m < _FOLLOWS_M_S * hidden_s and not walker.outweighs(first)
    return away_m < min(_FOLLOWS_M_S * hidden_s, doorway.distance_m(first.place_m))


def _came_from_m(walker: Walker) -> complex:
    if not walker.is_sure:
        return walker.from_m
    last_m, earlier_m = walker.steps[-1].place_m, (step.place_m for step in reversed(walker.steps))
    return next((at_m for at_m in earlier_m if abs(at_m - last_m) > _HEADING_M), walker.from_m)


def _nearest(walker: Walker, doors: Doors) -> tuple[Doorway, float] | None:
    assert walker.motion is not None
    return doors.nearest((walker.motion.place_m + walker.steps[-1].place_m) / 2)
