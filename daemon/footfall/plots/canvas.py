"""Figures, and the floor plan that several of them share."""

from pathlib import Path
from typing import Any

from footfall.arrays import Floats
from footfall.site.settings import Site
from footfall_drivers.errors import UsageError, import_extra

INK, ACCENT, TRUE = "#30363d", "#d9480f", "#1c7ed6"


def check_picture(path: Path) -> None:
    import_extra("matplotlib", "plot")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise UsageError(f"{path} is not a name for a picture. End it in .png, .svg or .pdf.")


def new_figure(width_in: float, height_in: float) -> Any:
    import_extra("matplotlib", "plot").rcParams["text.parse_math"] = False  # names stay as typed
    figure = import_extra("matplotlib.figure", "plot").Figure
    return figure(figsize=(width_in, height_in), dpi=100, layout="constrained")


def draw_plan(axes: Any, site: Site, sensors_m: Floats | None = None) -> None:
    """With the site's own sensors, unless others are given."""
    labels = site.channels if sensors_m is None else range(len(sensors_m))
    sensors_m = site.sensors_m if sensors_m is None else sensors_m
    axes.plot(*site.room.polygon.exterior.xy, color=INK, lw=2)
    for zone in site.zones:
        axes.plot(*zone.polygon.exterior.xy, color="grey", lw=1, ls="--")
        axes.text(*zone.polygon.representative_point().coords[0], zone.name, ha="center", c="grey")
    axes.scatter(*sensors_m.T, s=170, marker="s", c="white", edgecolors=INK, zorder=4)
    for label, (x, y) in zip(labels, sensors_m, strict=True):
        axes.text(x, y, str(label), ha="center", va="center_baseline", size=8, zorder=5)
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
