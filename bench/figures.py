"""Draws the pictures of location, the map, a score and a trial, in docs/images."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import signal

import footfall
from footfall.api.runs import impacts_in, replayed
from footfall.detect.features import NAMES
from footfall.locate.locator import locate
from footfall.plots.canvas import ACCENT, INK, TRUE, draw_plan, new_figure
from footfall.site.geometry import bisectors
from footfall.site.loading import load_site
from footfall.site.settings import Site
from footfall.stored.calibration import floor_of
from footfall_tools.plots.trial import draw_trial
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import FLOORS, RingingFloor
from footfall_tools.sim.walks import GAITS, Footfall, route, wander
from footfall_tools.trial.analysis import best_analysis
from footfall_tools.trial.answer import Answer
from rigs.scenes import compare, render, with_method, write_site

ROOT = Path(__file__).parents[1]
HEEL = Footfall(0.5, 0.95, 0.75)


def main() -> None:
    site = load_site(ROOT / "config/paper.toml")
    block = next(simulate(site, [HEEL], 1, Conditions()))
    impact = next(impacts_in(iter([block]), site.channels, with_features=True))
    assert impact.features is not None
    apart_m = np.hypot(*(site.sensors_m - (HEEL.x, HEEL.y)).T)
    figure = new_figure(12, 4.6)
    waves, lines, plan = figure.subplots(1, 3)

    band = signal.butter(2, (100, 1000), "bandpass", fs=block.rate_hz, output="sos")
    times_ms = (np.arange(len(block.samples)) / block.rate_hz - HEEL.t) * 1e3
    for wave, distance_m in zip(signal.sosfilt(band, block.samples.T), apart_m, strict=True):
        waves.plot(times_ms, distance_m + 0.2 * wave / np.abs(wave).max(), color=INK, lw=0.7)
    waves.plot((impact.arrivals_s - HEEL.t) * 1e3, apart_m, "|", color=ACCENT, ms=14, mew=2)
    waves.set(xlim=(-2, 14), xlabel="time (ms)", ylabel="distance from the step (m)")
    waves.set_title("The wave changes as it travels")

    for name in ("energy_100hz", "energy_200hz", "energy_800hz"):
        values_ms = impact.features.values[NAMES.index(name)] * 1e3
        dots = lines.plot(values_ms, apart_m, "o", label=name.replace("_", " at ")[:-2] + " Hz")
        fitted_ms = np.polyval(np.polyfit(apart_m, values_ms, 1), apart_m)
        lines.plot(fitted_ms, apart_m, color=dots[0].get_color(), lw=0.8)
    lines.set(title="Each feature has a speed of its own", xlabel="time in the window (ms)")
    lines.legend(loc="lower right")

    for line_m in bisectors(site.room.polygon, site.sensors_m):
        plan.plot(*np.transpose(line_m), color="lightgrey", lw=0.6)
    draw_plan(plan, site)
    plan.plot(HEEL.x, HEEL.y, "+", color=TRUE, ms=14, mew=2, label="true")
    for method, style, colour in (("sign", "s", INK), ("fused", "o", ACCENT)):
        fix = locate(impact, floor_of(with_method(site, method)))
        assert fix is not None
        plan.plot(*fix.position_m, style, color=colour, ms=5, label=method)
    plan.set_title("Regions, and the positions found")
    plan.legend(loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(ROOT / "docs/images/method.png")


def four_sensors() -> Site:
    with tempfile.TemporaryDirectory() as folder:
        return write_site(Path(folder) / "room.toml", sensors=4)


def draw_score() -> None:
    """Half a minute of walking on a ringing floor, with four sensors."""
    site = four_sensors()
    walk = wander(site.room.polygon, 30, 1, seed=2)
    blocks = simulate(site, walk, 30, Conditions(RingingFloor(decay_per_s=12), 2000, 22))
    found = footfall.replay(site, np.concatenate([block.samples for block in blocks]), 2000)
    footfall.evaluate(found, [(s.t, s.x, s.y) for s in walk]).plot(ROOT / "docs/images/score.png")


def draw_floor_trial() -> None:
    """A barefoot walk to and fro past one sensor, after some quiet."""
    site = load_site(ROOT / "config/paper.toml")
    way_m = [(0.8, 0.8), (2.8, 4.8), (0.8, 0.8), (2.8, 4.8)]
    walk = route(way_m, 5.0, GAITS["bare"], np.random.default_rng(1))
    samples = render(site, walk, walk[-1].t + 3, Conditions(FLOORS["slab"], 2000, 40))
    draw_trial(ROOT / "docs/images/trial.png", Answer(best_analysis(samples, 2000, channel=0), ""))


def draw_map() -> None:
    """Errors of a hundred steps at three ages of the map, with four sensors."""
    site = four_sensors()
    walk = wander(site.room.polygon, 480, 1, seed=1)
    blocks = simulate(site, walk, 480, Conditions(RingingFloor(decay_per_s=12), 2000, 45))
    pairs = compare(walk, replayed(site, blocks)).pairs
    figure = new_figure(10.5, 5)
    for axes, first in zip(figure.subplots(1, 3), (30, 330, 780), strict=True):
        draw_plan(axes, site)
        lines_m = np.array([(step[1:], (s.x, s.y)) for step, s in pairs[first : first + 100]])
        error, *_ = axes.plot(*lines_m.T, color=ACCENT, lw=0.8)
        (true,) = axes.plot(*lines_m[:, 0].T, ".", color=TRUE, ms=4)
        error_m = np.hypot(*(lines_m[:, 0] - lines_m[:, 1]).T).mean()
        axes.set_title(f"After {first} steps: {error_m:.2f} m")
    labels = "where a step really fell", "a line to where it was placed"
    figure.legend((true, error), labels, loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(ROOT / "docs/images/map.png")


if __name__ == "__main__":
    main()
    draw_map()
    draw_score()
    draw_floor_trial()
