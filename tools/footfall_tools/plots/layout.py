"""Regions and expected error."""

from pathlib import Path

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.locate.regions import RegionTable
from footfall.plots.canvas import draw_plan, new_figure
from footfall.site.geometry import bisectors, grid_in
from footfall.site.settings import Site
from footfall_tools.setup.placement import expected_error_m


def draw_layouts(
    path: Path, site: Site, layouts: dict[str, Floats], means_m: dict[str, float]
) -> None:
    """The bound gives each map its pattern, and the simulated mean error its level."""
    room = site.room.polygon
    left, bottom, right, top = room.bounds
    height_in = float(np.clip(4.2 * (top - bottom) / (right - left), 2, 5.5)) + 0.8
    figure = new_figure(10.5, height_in * len(layouts))
    rows = figure.subplots(len(layouts), 2, squeeze=False)
    points_m = grid_in(room.envelope, 10_000)
    inside, shape = shapely.contains_xy(room, points_m), (-1, len(np.unique(points_m[:, 0])))
    errors_m = [np.where(inside, expected_error_m(points_m, s), np.nan) for s in layouts.values()]
    errors_m = [
        e * means_m[name] / np.nanmean(e) for name, e in zip(layouts, errors_m, strict=True)
    ]
    highest_m = np.nanpercentile(errors_m, 99)
    for (name, sensors_m), (plan, heat), error_m in zip(
        layouts.items(), rows, errors_m, strict=True
    ):
        for line_m in bisectors(room, sensors_m):
            plan.plot(*np.transpose(line_m), color="grey", lw=0.5)
        plan.set_title(f"{name}: {len(RegionTable(room, sensors_m))} regions")
        extent = (left, right, bottom, top)
        image = heat.imshow(
            error_m.reshape(shape), "YlOrRd", vmin=0, vmax=highest_m, origin="lower", extent=extent
        )
        figure.colorbar(image, label="expected error (m)")
        heat.set_title(f"{name}: fused, with no echoes")
        for axes in (plan, heat):
            draw_plan(axes, site, None if name == "site file" else sensors_m)
    figure.savefig(path)
