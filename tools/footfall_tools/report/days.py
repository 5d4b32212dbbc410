"""Sums up a history for each local day. What was not observed is None, and never zero."""

import sqlite3
from dataclasses import dataclass
from datetime import date
from itertools import chain

import numpy as np

from footfall.arrays import Floats
from footfall.messages import SCALES
from footfall_tools.report.calendar import Calendar

_HOUR_S = 3600.0
_SCALE_NUMBER = " ".join(f"WHEN '{name}' THEN {number}" for number, name in enumerate(SCALES))
_WALKS = f"""
SELECT time, NOT (short OR overlaps), speed, cadence, step_length, coalesce(variability, -1),
    CASE scale {_SCALE_NUMBER} END
FROM walks WHERE time >= ? AND time < ? ORDER BY time
"""


@dataclass(frozen=True, slots=True)
class Gait:
    """Medians, over the walks that were neither short nor beside another."""

    walks: int
    quartiles_m_s: tuple[float, float, float]
    cadence_hz: float
    step_m: float
    variability: float | None
    scales: list[str]


@dataclass(frozen=True, slots=True)
class Day:
    date: date
    hours: float
    observed: float
    """A share of the day, as the next is of its night."""
    night_observed: float
    walks: int | None
    night_walks: int | None
    gait: Gait | None
    occupied_h: dict[str, float | None]


def summarize(history: sqlite3.Connection, calendar: Calendar, dates: list[date]) -> list[Day]:
    edges_s = calendar.edges_s(dates)
    whole_s = float(edges_s[0, 0]), float(edges_s[-1, -1])
    seen = "SELECT start, stop FROM status WHERE observing AND stop > ? AND start < ?"
    seen_s = _covered_s(_table(history, seen, whole_s), edges_s)
    walks = _table(history, _WALKS, whole_s)
    before = np.searchsorted(walks[:, 0], edges_s)
    zones = {name: _occupied_h(history, name, edges_s) for name in _zone_names(history)}
    totals = edges_s, seen_s, before.astype(float)
    nights = zip(*map(calendar.at_night, totals), strict=True)
    days = []
    for index, (night_s, night_seen_s, night_walks) in enumerate(nights):
        length_s, observed_s = (float(np.ptp(each[index])) for each in (edges_s, seen_s))
        own = walks[before[index, 0] : before[index, -1]]
        days.append(
            Day(
                dates[index],
                length_s / _HOUR_S,
                observed_s / (length_s or 1),
                float(night_seen_s / (night_s or 1)),
                len(own) if observed_s or len(own) else None,
                int(night_walks) if night_seen_s or night_walks else None,
                _gait(own[own[:, 1] > 0]),
                {name: hours[index] for name, hours in zones.items() if hours is not None},
            )
        )
    return days


def _gait(walks: Floats) -> Gait | None:
    if not len(walks):
        return None
    speeds_m_s, cadences_hz, steps_m, variabilities, scales = walks[:, 2:].T
    lower, middle, upper = np.percentile(speeds_m_s, (25, 50, 75)).tolist()
    known = variabilities[variabilities >= 0]
    return Gait(
        len(walks),
        (lower, middle, upper),
        float(np.median(cadences_hz)),
        float(np.median(steps_m)),
        float(np.median(known)) if len(known) else None,
        [name for number, name in enumerate(SCALES) if number in scales],
    )


def _zone_names(history: sqlite3.Connection) -> list[str]:
    return [name for (name,) in history.execute("SELECT DISTINCT zone FROM occupancy ORDER BY 1")]


def _occupied_h(
    history: sqlite3.Connection, zone: str, edges_s: Floats
) -> list[float | None] | None:
    """None for a day on which the zone was not watched, or in place of all if it never was."""
    query = "SELECT start, stop, count FROM occupancy WHERE zone = ? AND stop > ? AND start < ?"
    spans = _table(history, query, (zone, float(edges_s[0, 0]), float(edges_s[-1, -1])))
    if not len(spans):
        return None
    watched_s, occupied_s = (
        np.ptp(_covered_s(each, edges_s), 1).tolist() for each in (spans, spans[spans[:, 2] > 0])
    )
    pairs_s = zip(watched_s, occupied_s, strict=True)
    return [seconds / _HOUR_S if watched else None for watched, seconds in pairs_s]


def _table(history: sqlite3.Connection, query: str, parameters: tuple[object, ...]) -> Floats:
    cursor = history.execute(query, parameters)
    return np.fromiter(chain.from_iterable(cursor), float).reshape(-1, len(cursor.description))


def _covered_s(spans: Floats, times_s: Floats) -> Floats:
    """How much lies in any span before each time. Spans overlap after a clock is set back."""
    if not len(spans):
        return np.zeros_like(times_s)
    knots_s = np.maximum.accumulate(spans[spans[:, 0].argsort(), :2].ravel())
    gains_s = np.diff(knots_s, prepend=knots_s[0])
    gains_s[::2] = 0
    return np.asarray(np.interp(times_s, knots_s, gains_s.cumsum()))
