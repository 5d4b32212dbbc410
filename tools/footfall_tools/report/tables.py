"""The days as a table for a person, and as CSV."""

import csv
import io
from math import floor

from footfall.messages import SCALES
from footfall_tools.report.days import Day

_CSV_COLUMNS = (
    *("date", "hours", "observed", "night_observed", "walks", "night_walks", "measured_walks"),
    *("speed_q1", "speed_median", "speed_q3", "cadence", "step_length", "variability", "scale"),
)
CSV_START = ",".join(_CSV_COLUMNS[:3])
UNKNOWN = "–"
_SCALE_NOTES = {
    "measured": "The scale is measured, by a calibration.",
    "assumed": "The scale rests partly on a usual step length, so all speeds may be out by one "
    "factor. footfall calibrate measures it.",
    "rough": "Speeds are rough, as the floor has no usable map: they can be far out, and may lean "
    "on a usual step length. More walking mends that, or footfall calibrate.",
}


def as_csv(days: list[Day]) -> str:
    """A zone's name follows a prefix, so that no spreadsheet takes it for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*_CSV_COLUMNS, *(f"occupied_h:{name}" for name in days[0].occupied_h)])
    for day in days:
        measures: list[object] = [None if day.walks is None else 0, *[None] * 7]
        if gait := day.gait:
            measures = [gait.walks, *gait.quartiles_m_s, gait.cadence_hz, gait.step_m]
            measures += [gait.variability, "+".join(gait.scales)]
        cells = [day.date, day.hours, day.observed, day.night_observed, day.walks, day.night_walks]
        cells += [*measures, *day.occupied_h.values()]
        writer.writerow(round(cell, 6) if isinstance(cell, float) else cell for cell in cells)
    return text.getvalue()


def headings(days: list[Day]) -> list[str]:
    fixed = ["day", "observed", "walks", "at night", "speed m/s", "quartiles", "steps/min"]
    return fixed + [f"{name} h" for name in days[0].occupied_h]


def cells(day: Day) -> list[str]:
    gait = [UNKNOWN] * 3
    if day.gait:
        lower, middle, upper = day.gait.quartiles_m_s
        gait = [f"{middle:.2f}", f"{lower:.2f}–{upper:.2f}", f"{60 * day.gait.cadence_hz:.0f}"]
    counts = [UNKNOWN if count is None else str(count) for count in (day.walks, day.night_walks)]
    hours = [UNKNOWN if each is None else f"{each:.2f}" for each in day.occupied_h.values()]
    return [f"{day.date:%a %Y-%m-%d}", percent(day.observed), *counts, *gait, *hours]


def percent(share: float) -> str:
    """Only none is 0%."""
    return "<1%" if 0 < share < 0.01 else f"{floor(100 * share + 0.05)}%"


def notes(days: list[Day]) -> list[str]:
    """What a reader must know of those figures."""
    said = [
        f"Counts and hours are of the observed time alone, and {UNKNOWN} is not known. Speed and "
        "cadence are medians, without short walks and those beside another."
    ]
    dates = {name: [d.date for d in days if d.gait and name in d.gait.scales] for name in SCALES}
    spans = {name: f"{each[0]} to {each[-1]}" for name, each in dates.items() if each}
    if len(spans) == 1:
        return [*said, *(_SCALE_NOTES[name] for name in spans)]
    if spans:
        listed = "; ".join(f"{name} {span}" for name, span in spans.items())
        said.append(f"The scale changes ({listed}), which can move the speed by itself.")
    return said
