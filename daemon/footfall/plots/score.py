"""A score, drawn: where the errors are, how large, and when."""

from os import PathLike
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np

from footfall.plots.canvas import ACCENT, INK, TRUE, check_picture, draw_plan, new_figure
from footfall.scoring.score import Score
from footfall.scoring.steps import places_m, times_s

_EXTRA, _WARNING = "#9c36b5", "#c92a2a"
_LINE_CHARACTERS = 150
_WIDE = 2  # a plan so much wider than it is tall goes above the charts, not beside them


def draw_score(score: Score, path: str | PathLike[str] | None) -> Any:
    if path is not None:
        check_picture(Path(path))
    is_wide = _is_wide(score)
    figure = new_figure(12, 7.5)
    beside = [["plan", "errors"], ["plan", "times"]]
    axes = figure.subplot_mosaic([["plan", "plan"], ["errors", "times"]] if is_wide else beside)
    figure.suptitle(score.describe(), size=11)
    if score.warnings:  # a figure travels without what the command printed
        text = "\n".join(fill(f"Warning: {each}", _LINE_CHARACTERS) for each in score.warnings)
        figure.supxlabel(text, size=9.5, color=_WARNING)
    _draw_places(axes["plan"], score)
    _draw_distribution(axes["errors"], score)
    _draw_times(axes["times"], score)
    if path is not None:
        figure.savefig(path)
    return figure


def _is_wide(score: Score) -> bool:
    points_m = places_m([*(step for pair in score.pairs for step in pair), *score.misses])
    if score.site is not None:
        points_m = np.array(score.site.room.polygon.exterior.coords)
    points_m = points_m[np.isfinite(points_m).all(1)]
    return bool(len(points_m) and np.ptp(points_m[:, 0]) > _WIDE * np.ptp(points_m[:, 1]))


def _draw_places(axes: Any, score: Score) -> None:
    if score.site is not None:
        draw_plan(axes, score.site)
    else:
        axes.set(aspect="equal", adjustable="datalim", xlabel="x (m)", ylabel="y (m)")
    true_m = places_m([true for true, _ in score.pairs])
    found_m = places_m([found for _, found in score.pairs])
    lines_m = np.stack([true_m, found_m, np.full_like(true_m, np.nan)], 1).reshape(-1, 2)
    axes.plot(*lines_m.T, color="grey", lw=0.6, zorder=5)
    marks: list[tuple[Any, str, str, str]] = [
        (found_m, ".", ACCENT, "found"),
        (true_m, "+", TRUE, "true"),
        (places_m(score.misses), "o", INK, f"missed ({score.missed})"),
        (places_m(score.extras), "x", _EXTRA, f"extra ({score.extra})"),
    ]
    for points_m, marker, colour, label in marks:
        hollow = {"mfc": "none", "ms": 9} if marker == "o" else {}
        axes.plot(*points_m.T, marker, color=colour, label=label, zorder=6, **hollow)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=len(marks), frameon=False)


def _draw_distribution(axes: Any, score: Score) -> None:
    radii_m = np.array([found.radius for _, found in score.pairs], float)
    axes.set(xlabel="distance (m)", ylabel="steps at or below it (%)", ylim=(0, 102))
    if np.isnan(score.mean_error_m):
        axes.text(0.5, 0.5, "No error could be measured.", ha="center", transform=axes.transAxes)
        return
    for values_m, colour, label in ((score.errors_m, ACCENT, "error"), (radii_m, "grey", "radius")):
        if len(known_m := np.sort(values_m[np.isfinite(values_m)])):
            shares = np.linspace(0, 100, len(known_m) + 1)
            axes.step([0, *known_m], shares, where="post", color=colour, label=label)
    if (fair_m := score.calibration.cross_validated_error_m) is not None:
        axes.axvline(fair_m, color=INK, ls=":", label="cross-validated mean error")
    axes.set_xlim(left=0)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")


def _draw_times(axes: Any, score: Score) -> None:
    axes.plot(times_s([found for _, found in score.pairs]), score.errors_m, ".", color=ACCENT)
    # Misses and extras have no error, so they stand in rows along the top.
    top = {"transform": axes.get_xaxis_transform()}
    axes.plot(times_s(score.misses), [0.96] * score.missed, "o", color=INK, mfc="none", **top)
    axes.plot(times_s(score.extras), [0.9] * score.extra, "x", color=_EXTRA, **top)
    highest_m = score.worst_error_m if score.worst_error_m > 0 else 1.0
    axes.set(xlabel="time (s)", ylabel="error (m)", ylim=(0, 1.2 * highest_m))
    axes.grid(alpha=0.3)
