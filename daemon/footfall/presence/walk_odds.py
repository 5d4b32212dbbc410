"""Whether a run of heels is a person's walk, by how far it goes, its beat and its weight.

Each pair of numbers for `above` is a middle and a width.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import erfc, exp, inf, log, sqrt
from statistics import median, median_high
from typing import NamedTuple

from footfall.locate import uncertainty
from footfall.track.measurement import Measurement, stride_speeds_m_s

LONGEST_STEP_M = 0.75

# Pottering, a chair and a ball get less far than a walk, keep no time, and are lighter.
_STATIONARY_LOG_ODDS, _LEAST_LOG_ODDS = 2.0, -12.0
_LOG_ODDS_PER_M, _LOG_ODDS_PER_BEAT, _BEAT_M = 3.0, 0.6, 0.15
_FEW_STEPS, _WELL_AWAY_M = 5, 1.5  # each further step of a run that gets so far counts too
_LOG_ODDS_PER_DB, _LIGHTEST_DB = 0.2, 20.0
_QUICK_S, _RUNS = (0.41, 0.03), 0.1  # few walks have so quick a beat
_PER_BEAT = 0.3  # a machine keeps time, but a fidget does not
_LIGHT_DB, _HEAVY_FIDGETS = (7.0, 3.0), 0.2
_STANDING_STEPS, _STANDING_M, _STANDING_ODDS = 7, 0.3, 1e6  # music goes on, and goes nowhere
_NEAR_M, _LONG_STAND = 1.0, 6  # times so many steps, if a few of them lie further off

# A walk that is no person's in the home is faint. A pet's is also quick, or fast for its weight.
_ELSEWHERE, _TENFOLD_DB = 1e-5, 6.0
_PET, _PET_DB = 50.0, (12.0, 2.0)
_PET_M_S, _FAST_PET_DB = (1.1, 0.15), (16.0, 2.0)
_OFF_BEAT, _MOST_OFF_BEATS = 0.2, 1  # of the period; one walker seldom has more such steps


class WalkOdds(NamedTuple):
    """The odds of three other explanations, each against its being a person's walk."""

    stationary: float
    """It is any sound that goes nowhere."""
    fidget: float
    """It is such a sound, and a person made it."""
    clutter: float
    """No person in the home made it, whether it goes anywhere or not."""
    lightness: float
    """From 0 for the household's tread, to 1 for a paw's or a shifted foot's."""
    is_ragged: bool
    """Its beat is more like that of two walkers."""

    @property
    def goes_somewhere(self) -> bool:
        return self.stationary < 1

    @property
    def is_walk(self) -> bool:
        """More likely than not."""
        return self.clutter < 1

    def times(self, factor: float) -> "WalkOdds":
        stationary, fidget, clutter = (factor * odds for odds in self[:3])
        return self._replace(stationary=stationary, fidget=fidget, clutter=clutter)


def walk_odds(
    path: Sequence[Measurement], beats: int, usual_db: float | None, *, ignores_pets: bool
) -> WalkOdds:
    """Its rhythm rests on so many `beats`. `usual_db` is the weight of the household's tread."""
    lighter, beats = lighter_db(path, usual_db), max(min(beats, len(path) - 1) - 1, 0)
    intervals_s = sorted(after.t - before.t for before, after in pairwise(path))
    quickness = 1 - above(intervals_s[len(intervals_s) // 4] if intervals_s else inf, *_QUICK_S)
    odds, lightness = _stationary_odds(path, beats, lighter), above(lighter, *_LIGHT_DB)
    stationary = odds * (1 + quickness / _RUNS)
    foreign_odds = min(_ELSEWHERE * 10 ** (lighter / _TENFOLD_DB), _PET)
    foreign_odds += _pet_odds(path, quickness, lighter) if ignores_pets and lightness > 0.5 else 0
    return WalkOdds(
        stationary * _PER_BEAT**beats,
        odds * _PER_BEAT**beats * (_HEAVY_FIDGETS + (1 - _HEAVY_FIDGETS) * lightness),
        stationary + foreign_odds,
        lightness,
        quickness > 0.5 or _off_beats(intervals_s) > _MOST_OFF_BEATS,
    )


def lighter_db(path: Sequence[Measurement], usual_db: float | None) -> float:
    """0 until the household's tread is known."""
    weights_db = [step.tread.weight_db for step in path if step.tread]
    return usual_db - median_high(weights_db) if weights_db and usual_db is not None else 0.0


def above(value: float, middle: float, width: float) -> float:
    """A soft step from 0 to 1."""
    return erfc((middle - value) / width / sqrt(2)) / 2


def _stationary_odds(path: Sequence[Measurement], beats: int, lighter: float) -> float:
    radius_m = median([step.fix.radius_m for step in path])
    scatter_m, first_m = uncertainty.scatter_m(radius_m), path[0].place_m
    away_m = [abs(step.place_m - first_m) for step in path]
    more = max(len(path) - _FEW_STEPS, 0)  # among so many, one that is far off may be misplaced
    reach_m = max(map(min, pairwise(away_m))) if more else max(away_m)
    reach_m -= 2 * scatter_m * sqrt(log(len(path)))  # the worst of so many errors goes that far
    if len(path) > (2 if reach_m < _NEAR_M else _LONG_STAND) * _STANDING_STEPS:
        pairs = zip(path, path[_STANDING_STEPS:], strict=False)
        if median([abs(b.place_m - a.place_m) for a, b in pairs]) < _STANDING_M + 2 * scatter_m:
            return _STANDING_ODDS
    gone_m = max(min(reach_m, LONGEST_STEP_M * (len(path) - 1)), 0)
    for_walk = _LOG_ODDS_PER_M * gone_m + _LOG_ODDS_PER_BEAT * min(beats, gone_m / _BEAT_M)
    for_walk += more * min(gone_m / _WELL_AWAY_M, 1) ** 2
    against = _STATIONARY_LOG_ODDS + _LOG_ODDS_PER_DB * min(max(lighter, 0), _LIGHTEST_DB)
    return exp(max(against - for_walk, _LEAST_LOG_ODDS))


def _pet_odds(path: Sequence[Measurement], quickness: float, lighter: float) -> float:
    """Where only some of its paws are heard, none of them sounds like one."""
    speed_m_s = median(stride_speeds_m_s(path))
    by_speed = above(speed_m_s, *_PET_M_S) * above(lighter, *_FAST_PET_DB)
    return _PET * max(quickness * above(lighter, *_PET_DB), by_speed)


def _off_beats(intervals_s: list[float]) -> int:
    """They are in order of length. A missed step is on the beat."""
    period_s = intervals_s[len(intervals_s) // 2] if intervals_s else 0.0
    periods = (each_s / period_s for each_s in intervals_s if period_s)
    return sum(abs(each - round(each)) > _OFF_BEAT for each in periods)
