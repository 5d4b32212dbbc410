"""The paper's figures."""

from pathlib import Path

from footfall.arrays import Floats
from footfall_tools.plots.canvas import new_figure


def draw_speeds(path: Path, distances_m: Floats, speeds: dict[str, tuple[Floats, Floats]]) -> None:
    figure = new_figure(7.5, 4.5)
    axes = figure.subplots()
    for index, (name, (threshold, closed)) in enumerate(speeds.items()):
        axes.plot(distances_m, threshold, "o", color=f"C{index}", label=f"threshold, {name}")
        axes.plot(distances_m, closed, color=f"C{index}", label=f"closed form, {name}")
    axes.set(xlabel="distance (m)", ylabel="perceived velocity (m/s)", ylim=(0, None))
    axes.legend()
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
