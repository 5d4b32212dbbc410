"""The paper's figures."""

from pathlib import Path

from footfall.arrays import Floats
from footfall.plots.canvas import INK, new_figure
from footfall_tools.sim.velocity import DISTANCES_M, Speeds

_WHY_ABOVE = (
    "The front comes before the crest, so it seems faster.\n"
    "Near the source it is all high frequencies, where the\n"
    "paper's light damping (ϑω ≪ 1) no longer holds:\n"
    "there the dots lie above their lines."
)


def draw_speeds(path: Path, crests: dict[str, Speeds], thresholds: dict[str, Speeds]) -> None:
    figure = new_figure(11, 4.5)
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, table in ((left, crests), (right, thresholds)):
        for index, (name, speeds) in enumerate(table.items()):
            axes.plot(DISTANCES_M, speeds.simulated_m_s, "o", color=f"C{index}")
            axes.plot(DISTANCES_M, speeds.paper_m_s, color=f"C{index}", label=name)
        axes.set(xlabel="distance (m)")
    left.plot([], "o", color=INK, label="simulated wave")
    left.plot([], color=INK, label="the paper's formula")
    left.legend()
    left.set(title="Timed by the envelope's crest", ylabel="perceived velocity (m/s)", ylim=0)
    right.set(title="Timed by a threshold on its front")
    right.text(0.98, 0.97, _WHY_ABOVE, transform=right.transAxes, ha="right", va="top", size=9)
    figure.savefig(path)


def draw_errors(path: Path, noises_s: Floats, errors: dict[str, dict[str, list[float]]]) -> None:
    figure = new_figure(11, 4)
    row = figure.subplots(1, len(errors), sharey=True)
    for axes, (name, table) in zip(row, errors.items(), strict=True):
        for method, errors_m in table.items():
            style = "--" if method.startswith("hyperbolic") else "o-"
            axes.plot(noises_s * 1e3, errors_m, style, label=method)
        axes.set(title=name, xlabel="timing noise (ms)")
    row[0].set(ylabel="RMSE (m)", ylim=(0, None))
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path)
