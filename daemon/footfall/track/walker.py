"""A walk under way, and how likely a step is to be its next.

Likelihoods are densities, per second and square metre. Only their ratios matter, and those
roughly. A walker is never changed in place, as many hypotheses share it.
"""

from typing import NamedTuple

from footfall.track.measurement import Measurement
from footfall.track.motion import Motion, normal_2d
from footfall.track.rhythm import Rhythm
from footfall.track.tracklet import Tracklet

_SETS_OFF = 1e-2  # about that of someone who is known to sit there, or of a doorway
_BEYOND_WALL_M = 0.3  # a step at a wall may have fallen further out
_STANDING, _STANDING_STEPS = 0.1, 7  # for keeping time and going nowhere; a shuffle would have
_NO_HEEL = 0.01
_SIDE_SOUNDS_PER_S, _SIDE_SOUND_M = 0.1, 0.45  # a stick, a toe, or a chair that they pull
_LIGHTER_DB, _LIGHT_SIDE_SOUND = 6.0, 4.0  # these are mostly lighter than a heel
_ELBOW_M = 0.75  # nearer than this, people walk in file
_OVERDUE_STEPS = 2.5  # one missed step is common
_TREAD_MEMORY = 0.1  # the latest step's share
_MOVED_M = 0.45  # more than shifting one's feet
FIRST_STEPS, MOST_STEPS = 12, 120


class Walker(NamedTuple):
    key: int
    """The number of the first step."""
    first: tuple[Measurement, ...]
    steps: tuple[Measurement, ...]
    motion: Motion
    rhythm: Rhythm = Rhythm()
    weight_db: float | None = None
    tone_db: float | None = None
    walked_t: float | None = None
    idle: int = 0
    """How many of the latest steps went nowhere."""

    @staticmethod
    def initiate(step: Measurement) -> tuple[float, "Walker"]:
        """The density of that step as a walk's first, and that walk."""
        motion = Motion.starting(step.place_m, step.variance_m2)
        tone_db = None if step.at_wall or step.tread is None else step.tread.tone_db
        walker = Walker(step.number, (step,), (step,), motion, tone_db=tone_db)
        return _SETS_OFF * (1 if step.is_heel else _NO_HEEL), walker

    @property
    def tracklet(self) -> Tracklet:
        place_m, rhythm = self.motion.place_m, self.rhythm
        return Tracklet(
            self.key, self.first, self.steps, place_m, rhythm, self.walked_t, self.weight_db
        )

    def is_overdue(self, t: float) -> bool:
        return t - self.steps[-1].t > _OVERDUE_STEPS * self.rhythm.period_s

    def update(self, step: Measurement) -> tuple[float, "Walker"]:
        """The density of that step as its next, and the walker after it."""
        last = self.steps[-1]
        timing, rhythm = self.rhythm.update(step.t - last.t, step.number - last.number - 1)
        if not timing:
            return 0.0, self
        variance_m2 = step.variance_m2 + step.at_wall * _BEYOND_WALL_M**2
        spacing, motion = self.motion.update(step.place_m, variance_m2, step.t - last.t)
        by_tread = step.tread_likelihood(self.weight_db, self.tone_db) * (
            1 if step.is_heel else _NO_HEEL
        )
        density = by_tread * timing * spacing * (_STANDING if self.idle >= _STANDING_STEPS else 1)
        return density, self._moved(step, motion, rhythm)

    def side_sound_density(self, step: Measurement) -> float:
        """The density of a sound that it makes while walking, and that is no step."""
        if len(self.steps) < 2:
            return 0.0
        now = self.motion.predict(min(step.t - self.steps[-1].t, self.rhythm.period_s))
        spread_m2 = _SIDE_SOUND_M**2 + now.place_m2 + step.variance_m2
        density = _SIDE_SOUNDS_PER_S * normal_2d(step.place_m - now.place_m, spread_m2)
        if step.tread is None or self.weight_db is None:
            return density
        is_light = step.tread.weight_db < self.weight_db - _LIGHTER_DB
        return density * _LIGHT_SIDE_SOUND if is_light else density / _LIGHT_SIDE_SOUND

    def is_in_the_way(self, step: Measurement) -> bool:
        """Of anyone else who would make that step."""
        elapsed_s = step.t - self.steps[-1].t
        if len(self.steps) < 2 or step.at_wall or elapsed_s > 2 * self.rhythm.period_s:
            return False
        return abs(step.place_m - self.motion.predict(elapsed_s).place_m) < _ELBOW_M

    def _moved(self, step: Measurement, motion: Motion, rhythm: Rhythm) -> "Walker":
        steps = (*self.steps[1 - MOST_STEPS :], step)
        has_moved = abs(motion.place_m - steps[-_STANDING_STEPS:][0].place_m) > _MOVED_M
        weight_db, tone_db = self.weight_db, self.tone_db
        if step.tread is not None and not step.at_wall:
            weight_db = _followed(weight_db, step.tread.weight_db)
            tone_db = _followed(tone_db, step.tread.tone_db)
        return Walker(
            self.key,
            steps if len(steps) <= FIRST_STEPS else self.first,
            steps,
            motion,
            rhythm,
            weight_db,
            tone_db,
            step.t if has_moved else self.walked_t,
            0 if has_moved else self.idle + 1,
        )


def _followed(usual: float | None, latest: float) -> float:
    return latest if usual is None else usual + _TREAD_MEMORY * (latest - usual)
