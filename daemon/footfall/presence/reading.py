"""What a tracklet says, whoever made it: whether it is a walk, and by which doors it came and went.

Odds are against a person's walk that begins and ends in mid-floor.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import erfc, exp, hypot, inf, log, sqrt
from statistics import median, median_high
from typing import NamedTuple

from footfall.presence.doors import Doorway
from footfall.presence.surroundings import Surroundings
from footfall.track.measurement import Measurement
from footfall.track.tracklet import Tracklet

_RADIUS_DEVIATIONS = 2.15  # a round normal error is inside so many, nine times in ten
_SCATTER_PER_RADIUS, _MOST_ERROR_M = 0.38, 0.6  # steps near each other share some of it
_BEYOND_WALL = 0.3  # the plate's probability
_NEAR_WALL_M, _THROUGH_WALL_DB = 0.7, 10.0  # steps beyond it may be placed so far in, and are faint
_TURNING_STEPS, _SAME_WALL_M = 2, 0.05

# Whether it is a walk. Pottering, a chair and a ball get less far, and keep no time.
_LONE_LOG_ODDS, _LOG_ODDS_PER_M, _LOG_ODDS_PER_BEAT = 2.0, 3.0, 0.6
_LOG_ODDS_PER_DB, _LIGHTEST_DB = 0.2, 20.0  # and are lighter
_STANDING_STEPS, _STANDING_M, _STANDING_ODDS = 7, 0.3, 1e6  # music goes on, and goes nowhere
_LIGHT_DB, _HEAVY_FIDGETS = (7.0, 3.0), 0.25
_ONE_SO_FAR = 8.0  # a knock at the door must not switch the lights on
_PER_BEAT = 0.3  # a machine keeps time, but a fidget does not
_LONGEST_STEP_M, _LEAST_LOG_ODDS = 0.75, -12.0
# Whether it is a person's, and in the home. What comes from elsewhere is faint.
_ELSEWHERE, _TENFOLD_DB = 1e-5, 6.0
_QUICK_S, _RUNS = (0.41, 0.03), 0.1  # each pair is a middle and a width
_PET, _PET_DB = 50.0, (12.0, 2.0)  # quick, and so much lighter
_PET_M_S, _FAST_PET_DB = (1.1, 0.15), (16.0, 2.0)

# How a walk meets a door.
_STEP_M, _STEP_SCATTER_M = 0.6, 0.15
_INWARD_ERRORS = 1.0  # errors are at their worst by a wall, and point into the room
_UNHEARD, _UNHEARD_M = 0.03, 0.25  # that its last steps are missed, and for how far
_HIDDEN, _HIDDEN_M_S, _LONGEST_HIDDEN_S = 0.1, 0.4, 4.0  # the same, while another walks
_HEADING_M, _DIRECTNESS, _TURNS = 1.0, (0.05, 0.25), 0.02
_OTHER_ROOM_M = 1.0  # the detour
_PER_STEP_BEYOND, _MOST_BEYOND = 0.2, 4
_FURTHEST_M = 8.0


class Reading(NamedTuple):
    tracklet: Tracklet
    is_over: bool
    is_hidden: bool
    """Others walked on, and may have hidden the rest of it."""
    is_crowded: bool
    """It has more steps, or more among them, than one walker makes."""
    first: Measurement
    """Its first and last steps that fell clear of the walls, if any did."""
    last: Measurement
    variance_m2: float
    lightness: float
    """From 0 for the household's tread, to 1 for a paw's or a shifted foot's."""
    lone_odds: float
    """For its being a sound that goes nowhere."""
    fidget_odds: float
    """For its being such a sound of a person's."""
    stray_odds: float
    """For its being nobody's."""
    began_inside: float
    """These two are under 1 if steps were heard beyond the floor just before, or just after."""
    ended_inside: float
    entries: dict[Doorway, float]
    """For each door, the density per square metre of its first step, had it come in there."""
    exits: dict[Doorway, float]
    """The chance of its ending so, had it been going out there."""


def read(tracklet: Tracklet, around: Surroundings, *, is_over: bool) -> Reading | None:
    """None if there is no heel in it."""
    first, last = ([s for s in steps if s.is_heel] for steps in (tracklet.first, tracklet.steps))
    if not (first and last):
        return None
    # Both ends are read from the door inwards.
    leading, start = _split(first, around)
    trailing, end = _split(last[::-1], around)
    error_m = min(median(s.fix.radius_m for s in end[:3]) / _RADIUS_DEVIATIONS, _MOST_ERROR_M)
    is_inside = leading < len(first) or trailing < len(last)
    path = last[max(leading - 1, 0) : len(last) - max(trailing - 1, 0)] if is_inside else end[:1]
    lighter_db = _lighter_db(path := path or end, around)
    beats, quickness = max(min(tracklet.rhythm.beats, len(path) - 1) - 1, 0), _quickness(path)
    lone_odds = _lone_odds(path, beats, lighter_db) * (1 + quickness / _RUNS)
    lone_odds *= _ONE_SO_FAR if len(last) == 1 and not is_over else 1
    stray_odds = lone_odds + min(_ELSEWHERE * 10 ** (lighter_db / _TENFOLD_DB), _PET)
    stray_odds += _pet_odds(path, quickness, lighter_db) if around.ignores_pets else 0.0
    lone_odds *= _PER_BEAT**beats
    lightness = _above(lighter_db, *_LIGHT_DB)
    fidget_odds = (
        lone_odds / (1 + quickness / _RUNS) * (_HEAVY_FIDGETS + lightness) / (1 + _HEAVY_FIDGETS)
    )
    leading += around.steps_beyond(first[0].t, -1)
    trailing += around.steps_beyond(last[-1].t, 1)
    entries = {
        door: _passage(door, _nearest(door, first, start), start[0].busy_s, around)
        / _threshold_m2(door)
        for door in around.doors.exits
    }
    hidden_s = around.hidden_s(tracklet)
    doors = [*around.doors.exits, *(around.doors.inner if is_over else ())]
    exits = {
        door: _passage(door, _nearest(door, last[::-1], end), hidden_s, around)
        * (_UNHEARD if door.is_inner and not hidden_s else 1)
        for door in doors
        if not door.is_inner or door.room == around.zones.room_at(end[0].place_m)
    }
    others = last[-1].number - last[0].number + 1 - len(last)
    is_crowded = others > 1 or quickness > 0.5 or (is_over and hidden_s > 0)
    began, ended = (_PER_STEP_BEYOND ** min(count, _MOST_BEYOND) for count in (leading, trailing))
    return Reading(
        tracklet,
        is_over,
        is_over and hidden_s > 0,
        is_crowded,
        start[0],
        end[0],
        error_m**2,
        lightness,
        lone_odds,
        fidget_odds,
        stray_odds,
        began,
        ended,
        entries,
        exits,
    )


def _split(steps: list[Measurement], around: Surroundings) -> tuple[int, list[Measurement]]:
    """How many of the first may have fallen beyond the sensed floor, and the steps from there."""
    count, at_door = 0, 0
    for index, step in enumerate(steps):
        plate = step.fix.on_plate
        door_m = min((door.distance_m(step.place_m) for door in around.doors.exits), default=inf)
        is_beyond = (
            step.at_wall or not door_m or ((plate and plate.match.outside) or 0) > _BEYOND_WALL
        )
        if not is_beyond and step.wall_m > _NEAR_WALL_M:
            # They ran along the wall, and turned in at the door, so they were in the passage.
            count = max(count, at_door) if index - at_door <= _TURNING_STEPS <= at_door else count
            break
        count += count == index and (is_beyond or _lighter_db([step], around) > _THROUGH_WALL_DB)
        at_door = index if door_m < _NEAR_WALL_M else at_door
    return count, steps[count:] or steps


def _nearest(
    door: Doorway, steps: list[Measurement], inside: list[Measurement]
) -> list[Measurement]:
    """Those inside, after the one at the wall if that is nearer to the door."""
    if len(steps) == len(inside):
        return inside
    longer = steps[-len(inside) - 1 :]
    if ((door.threshold_m - longer[0].place_m) / door.outward).real > longer[
        0
    ].wall_m + _SAME_WALL_M:
        return steps  # they went on to some other wall
    return min(inside, longer, key=lambda each: door.distance_m(each[0].place_m))


def _lone_odds(path: Sequence[Measurement], beats: int, lighter_db: float) -> float:
    scatter_m = min(_SCATTER_PER_RADIUS * median(s.fix.radius_m for s in path), _MOST_ERROR_M)
    spans_m = [
        abs(b.place_m - a.place_m) for a, b in zip(path, path[_STANDING_STEPS:], strict=False)
    ]
    if len(spans_m) > _STANDING_STEPS and median(spans_m) < _STANDING_M + 2 * scatter_m:
        return _STANDING_ODDS
    reach_m = max(abs(step.place_m - path[0].place_m) for step in path)
    reach_m -= 2 * scatter_m * sqrt(log(len(path)))  # so far, the worst of so many errors goes
    gone_m = max(min(reach_m, _LONGEST_STEP_M * (len(path) - 1)), 0)
    log_odds = (
        _LONE_LOG_ODDS
        - _LOG_ODDS_PER_M * gone_m
        - _LOG_ODDS_PER_BEAT * min(beats, gone_m / _STEP_SCATTER_M)
    )
    log_odds += min(max(lighter_db, 0), _LIGHTEST_DB) * _LOG_ODDS_PER_DB
    return exp(max(log_odds, _LEAST_LOG_ODDS))


def _lighter_db(path: Sequence[Measurement], around: Surroundings) -> float:
    """Than the household's tread. 0 until that is known."""
    weights_db = [step.tread.weight_db for step in path if step.tread]
    usual_db = around.habits.tread_db
    return usual_db - median_high(weights_db) if weights_db and usual_db is not None else 0.0


def _quickness(path: Sequence[Measurement]) -> float:
    """Near 1 if its beat is too quick for walking, though many of its sounds may be missed."""
    intervals_s = sorted(after.t - before.t for before, after in pairwise(path))
    quick_s = intervals_s[len(intervals_s) // 4] if intervals_s else inf
    return 1 - _above(quick_s, *_QUICK_S)


def _pet_odds(path: Sequence[Measurement], quickness: float, lighter_db: float) -> float:
    """People who are as light on their feet are slow."""
    strides = zip(path, path[2:], strict=False)
    speed_m_s = median([abs(b.place_m - a.place_m) / (b.t - a.t) for a, b in strides] or [0.0])
    by_speed = _above(speed_m_s, *_PET_M_S) * _above(lighter_db, *_FAST_PET_DB)
    return _PET * max(quickness * _above(lighter_db, *_PET_DB), by_speed)


def _passage(
    door: Doorway, steps: list[Measurement], hidden_s: float, around: Surroundings
) -> float:
    """The chance that a walk through that door is heard no nearer to it than `steps[0]`."""
    step = steps[0]
    away_m = around.doors.audible_m(door, step.place_m)
    away_m += _OTHER_ROOM_M * (away_m > _STEP_M and around.zones.room_at(step.place_m) != door.room)
    if away_m > _FURTHEST_M:
        return 0.0
    error_m = min(step.fix.radius_m / _RADIUS_DEVIATIONS, _MOST_ERROR_M)
    lengths_m = [abs(a.place_m - b.place_m) for a, b in pairwise(steps[:_STANDING_STEPS])]
    short_m = away_m - min(median_high([*lengths_m, _STEP_M]), _LONGEST_STEP_M)
    chance = _above(_INWARD_ERRORS * error_m, short_m, hypot(error_m, _STEP_SCATTER_M))
    chance += _UNHEARD * exp(-max(short_m, 0) / (_UNHEARD_M + error_m))
    if hidden_s > 0:
        chance += _HIDDEN * exp(-max(short_m, 0) / (_HIDDEN_M_S * min(hidden_s, _LONGEST_HIDDEN_S)))
    return chance * _heads_for(door, steps, error_m) * around.passage_odds(door, step.t)


def _heads_for(door: Doorway, steps: list[Measurement], error_m: float) -> float:
    """The chance that its next steps would lead there. One step shows no heading."""
    last = steps[0]
    earlier = next((s for s in steps if abs(s.place_m - last.place_m) > _HEADING_M), steps[-1])
    neared_m = door.distance_m(earlier.place_m) - door.distance_m(last.place_m)
    directness = neared_m / (abs(earlier.place_m - last.place_m) + error_m + _STEP_SCATTER_M)
    return _TURNS + (1 - _TURNS) * _above(directness, *_DIRECTNESS)


def _threshold_m2(door: Doorway) -> float:
    """The patch of floor on which the first step inside falls."""
    return 2 * door.half_width_m * _STEP_M


def _above(value: float, middle: float, width: float) -> float:
    """A soft step from 0 to 1."""
    return erfc((middle - value) / width / sqrt(2)) / 2
