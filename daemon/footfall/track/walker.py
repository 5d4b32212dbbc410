"""Someone who may be there, and how likely a step is to be theirs.

Likelihoods are densities, per second and square metre. Only their ratios matter, and those
roughly. A walker is never changed in place, as many hypotheses share it.
"""

from math import exp, inf
from statistics import median_low
from typing import NamedTuple

from footfall.track.measurement import Measurement, heels_among
from footfall.track.motion import Motion, disc
from footfall.track.rhythm import Rhythm

# Where walkers come from.
_ENTRANT, _PASSER_BY = 1.5e-2, 2e-3  # in a doorway, and beyond any wall
_UNSEEN = 2e-5  # was there before the start, or came in unheard
_FOLLOWER = 3 * _UNSEEN  # above this, a newcomer behind another is taken to have used the door
_THROUGH_WALL = 0.02  # a passer-by who is next heard inside, and far from a door
_TURNS_BACK, _INWARDS_M = 0.2, 0.2  # who has just come in goes on inwards
_RISES_PER_S, _RISES_WITHIN_M = 0.03, 0.3  # someone who sat
_MISPLACED, _MISPLACED_M = 0.15, 1.3  # their last steps, or these first ones, went unheard
_PAUSES_PER_S, _PAUSE_S = 0.15, 8.0  # many stops are short
_GOES_ON_PER_S = 0.3  # someone who paused on their way to the door
_TOGETHER = 3.0  # people often get up when another does
_RISES_AT_WALL = 0.2  # such a step is more often a neighbour's

# What else speaks for a step being theirs.
_BEYOND_WALL_M = 0.3  # a step at a wall may have fallen further out
_STANDING, _STANDING_STEPS = 0.1, 7  # for keeping time and going nowhere; a shuffle would have
_NO_HEEL = 0.01
_ASIDES_PER_S, _ASIDE_M = 0.1, 0.45  # a stick, a toe, or a chair that they pull
_LIGHTER_DB, _LIGHT_ASIDE = 6.0, 4.0  # these are mostly lighter than a heel
_ELBOW_M = 0.75  # nearer than this, people walk in file
_OVERDUE_STEPS = 2.5  # one missed step is common
_TREAD_MEMORY = 0.1  # the latest step's share

# What it takes to be counted.
_SURE_STEPS, _SURE_M = 4, 0.9  # a bouncing ball or a dragged chair does less
_ENTERED_STEPS, _ENTERED_M = 3, 0.5  # from a door, less will do
_MOVED_M = 0.45  # more than shifting one's feet
_GONE_STEPS = 3  # heard beyond the door
MOST_STEPS = 120
_SPEED_STEPS = 7  # a turn shortens one stride of these, which the median passes over


class Walker(NamedTuple):
    key: int
    """The number of the first step."""
    place_m: complex
    walked_t: float
    """When it last really went somewhere. Thumps nearby do not count."""
    is_sure: bool = False
    """It has shown itself to be a person inside, and is kept when it stops."""
    weight_db: float | None = None
    leaves_t: float = inf
    """If it stopped where it may have gone out: when to say so, unless it is heard again."""
    steps: tuple[Measurement, ...] = ()
    """Since it last stood still. The rest is of those steps too."""
    motion: Motion | None = None
    rhythm: Rhythm = Rhythm()
    tone_db: float | None = None
    is_walking: bool = False
    from_m: complex = 0j
    """Where it set off, or came in."""
    by_door: bool = False
    inside: int = 0
    """Its steps clear of the walls, less those that were not."""
    outside: int = 0
    """How many of the latest were in a doorway, or beyond it."""
    idle: int = 0
    """How many of the latest went nowhere."""

    @staticmethod
    def beginning(step: Measurement) -> tuple[float, "Walker"]:
        """The density of that step from someone new, and that someone."""
        follower = _ENTRANT * step.after_hidden_steps(step.door_m, step.since_door_s)
        density = _UNSEEN + _ENTRANT * step.door_nearness + _PASSER_BY * step.at_wall + follower
        walker = Walker(step.number, step.place_m, step.t)._setting_off(step)
        by_door = step.is_by_door or follower > _FOLLOWER
        return density * (1 if step.is_heel else _NO_HEEL), walker._replace(by_door=by_door)

    @property
    def is_counted(self) -> bool:
        """Someone who comes in by a door is counted before it is sure, for the lights."""
        return self.is_sure or (self.by_door and self.inside > 0 and len(self.steps) > 1)

    @property
    def is_passing(self) -> bool:
        return not (self.is_sure or self.inside)

    @property
    def has_gone(self) -> bool:
        return self.is_sure and self.outside >= _GONE_STEPS

    @property
    def has_entered(self) -> bool:
        """Once its steps have ceased: whether it may have stopped just inside the door."""
        first, last = self.steps[-_ENTERED_STEPS:][0], self.steps[-1]
        return self.is_counted and last.door_m > max(_ENTERED_M, first.door_m + _INWARDS_M)

    @property
    def speed_m_s(self) -> float:
        """Over the latest strides, which have no sway in them. 0 until there is one."""
        heels = heels_among(self.steps[-_SPEED_STEPS:])
        strides = zip(heels, heels[2:], strict=False)
        return median_low([abs(b.place_m - a.place_m) / (b.t - a.t) for a, b in strides] or [0.0])

    def is_overdue(self, t: float) -> bool:
        """For its next step, and not for having gone out."""
        if not (self.is_sure and self.is_walking) or self.outside or self.steps[-1].is_by_door:
            return False
        return t - self.steps[-1].t > _OVERDUE_STEPS * self.rhythm.period_s

    def stepping(self, step: Measurement) -> tuple[float, "Walker"]:
        """The density of that step as its next, and the walker after it."""
        suits = step.suits(self.weight_db, self.tone_db) * (1 if step.is_heel else _NO_HEEL)
        if self.motion is None:
            return suits * self._rising(step), self._setting_off(step)
        last = self.steps[-1]
        timing, rhythm = self.rhythm.stepping(step.t - last.t, step.number - last.number - 1)
        if not timing:
            return 0.0, self
        variance_m2 = step.variance_m2 + step.at_wall * _BEYOND_WALL_M**2
        spacing, motion = self.motion.stepping(step.place_m, variance_m2, step.t - last.t)
        density = suits * timing * spacing
        if self.is_passing and not step.at_wall:
            density *= _THROUGH_WALL + max(last.door_nearness, step.door_nearness)
        if self.by_door and not (self.is_sure or step.at_wall) and step.door_m < last.door_m:
            density *= _TURNS_BACK
        if self.idle >= _STANDING_STEPS:
            density *= _STANDING
        return density, self._moved(step, motion, rhythm)

    def aside(self, step: Measurement) -> float:
        """The density of a sound that it makes while walking, and that is no step."""
        if self.motion is None or len(self.steps) < 2:
            return 0.0
        now = self.motion.after(min(step.t - self.steps[-1].t, self.rhythm.period_s))
        spread_m2 = _ASIDE_M**2 + now.place_m2 + step.variance_m2
        density = _ASIDES_PER_S * disc(step.place_m - now.place_m, spread_m2)
        if step.tread is None or self.weight_db is None:
            return density
        return density * _LIGHT_ASIDE if self.outweighs(step) else density / _LIGHT_ASIDE

    def outweighs(self, step: Measurement) -> bool:
        """Whether that sound is too light for its heel."""
        if step.tread is None or self.weight_db is None:
            return False
        return step.tread.weight_db < self.weight_db - _LIGHTER_DB

    def is_in_the_way(self, step: Measurement) -> bool:
        """Of anyone else who would make that step."""
        if self.motion is None or len(self.steps) < 2 or step.at_wall:
            return False
        elapsed_s = step.t - self.steps[-1].t
        if elapsed_s > 2 * self.rhythm.period_s:
            return False
        return abs(step.place_m - self.motion.after(elapsed_s).place_m) < _ELBOW_M

    def stopped(self, leaves_t: float) -> "Walker":
        return Walker(self.key, self.place_m, self.walked_t, True, self.weight_db, leaves_t)

    def as_passer_by(self, key: int) -> "Walker":
        """For the rest of its steps, beyond the door."""
        last = self.steps[-1]
        return Walker(
            key, last.place_m, last.t, steps=(last,), motion=self.motion, rhythm=self.rhythm
        )

    def _rising(self, step: Measurement) -> float:
        offset_m = step.place_m - self.place_m
        near = (1 - _MISPLACED) * disc(offset_m, _RISES_WITHIN_M**2 + 2 * step.variance_m2)
        far = _MISPLACED * disc(offset_m, _MISPLACED_M**2 + step.variance_m2)
        hidden = step.after_hidden_steps(abs(offset_m), step.t - self.walked_t)
        density = near + far + _TOGETHER * hidden
        if self.leaves_t < inf:
            return _GOES_ON_PER_S * density
        rate = _RISES_PER_S + _PAUSES_PER_S * exp(min(self.walked_t - step.t, 0) / _PAUSE_S)
        return rate * density * (_RISES_AT_WALL if step.at_wall else 1)

    def _setting_off(self, step: Measurement) -> "Walker":
        """Its tone is learnt afresh, as it may have changed its shoes."""
        return self._replace(
            steps=(step,),
            motion=Motion.starting(step.place_m, step.variance_m2),
            tone_db=None if step.at_wall or step.tread is None else step.tread.tone_db,
            from_m=step.place_m,
            inside=int(step.is_inner_heel),
        )

    def _moved(self, step: Measurement, motion: Motion, rhythm: Rhythm) -> "Walker":
        steps, last = (*self.steps[1 - MOST_STEPS :], step), self.steps[-1]
        from_m, by_door = self.from_m, self.by_door
        if self.is_passing:
            from_m, by_door = last.place_m, last.is_by_door
        inside = max(self.inside + (1 if step.is_inner_heel else -1), 0)
        gone_m = abs(motion.place_m - from_m)
        is_sure = (
            self.is_sure
            or (by_door and inside > 1 and len(steps) >= _ENTERED_STEPS and gone_m > _ENTERED_M)
            or (
                inside >= _SURE_STEPS
                and rhythm.beats >= _SURE_STEPS - 1
                and gone_m > _SURE_M + step.variance_m2**0.5
            )
        )
        is_out = step.door_m == 0 or (step.at_wall and (self.outside > 0 or step.is_by_door))
        has_moved = abs(motion.place_m - steps[-_STANDING_STEPS:][0].place_m) > _MOVED_M
        goes = has_moved or not self.is_sure
        weight_db, tone_db = self.weight_db, self.tone_db
        if step.tread is not None and not step.at_wall:
            weight_db = _followed(weight_db, step.tread.weight_db) if goes else weight_db
            tone_db = _followed(tone_db, step.tread.tone_db)
        return Walker(
            self.key,
            motion.place_m if goes or self.is_walking else self.place_m,
            step.t if goes else self.walked_t,
            is_sure,
            weight_db,
            self.leaves_t,
            steps,
            motion,
            rhythm,
            tone_db,
            goes or self.is_walking,
            from_m,
            by_door,
            inside,
            self.outside + 1 if is_out and (self.outside or not self.is_passing) else 0,
            0 if has_moved else self.idle + 1,
        )


def _followed(usual: float | None, latest: float) -> float:
    return latest if usual is None else usual + _TREAD_MEMORY * (latest - usual)
