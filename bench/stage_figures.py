"""Draws the pictures of detection, the plate, tracking, presence and gait in docs/method.md."""

import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from footfall.api.runs import replayed, verdicts_in
from footfall.detect.conditioning import BANDS_HZ
from footfall.detect.impact import Impact
from footfall.locate.plate import log_likelihood
from footfall.messages import Step, Walk, Zone
from footfall.pipeline import Pipeline
from footfall.plots.canvas import ACCENT, INK, TRUE, draw_plan, new_figure
from footfall.site.loading import load_site
from footfall.site.settings import Site
from footfall_tools.sim.flat import HABITS_M, flat_site
from footfall_tools.sim.life import Life
from footfall_tools.sim.recording import Conditions, simulate
from footfall_tools.sim.ringing import FLOORS, RingingFloor
from footfall_tools.sim.walks import GAITS, Footfall, route, wander
from rigs.scenes import heard, steps_of, write_site

IMAGES, RATE_HZ = Path(__file__).parents[1] / "docs/images", 2000
COLOURS = (ACCENT, TRUE, "#2b8a3e")
ENERGY_S = 0.012


def draw_detection(site: Site) -> None:
    walk = route([(0.6, 1.0), (2.4, 3.4)], 2.0, GAITS["slow"], np.random.default_rng(1))[:4]
    blocks = list(simulate(site, walk, 6, Conditions(RingingFloor(), 5000, 38)))
    wave = np.concatenate([block.samples for block in blocks])[:, 0]
    times_s, figure = np.arange(len(wave)) / 5000, new_figure(10.5, 4.6)
    top, bottom = figure.subplots(2, 1, sharex=True)
    top.plot(times_s, wave, color=INK, lw=0.5)
    top.set(title="Four slow steps on a floor that rings", ylabel="vibration", yticks=[])
    top.margins(y=0.25)
    for band_hz, colour in zip(BANDS_HZ, COLOURS, strict=True):
        band = signal.sosfilt(signal.butter(2, band_hz, "bandpass", fs=5000, output="sos"), wave)
        level_db = 10 * np.log10(ndimage.uniform_filter1d(band**2, round(ENERGY_S * 5000)))
        level_db -= np.median(level_db[times_s < 1.5])
        bottom.plot(times_s, level_db, c=colour, lw=0.8, label="{:g} to {:g} Hz".format(*band_hz))
    for verdict in verdicts_in(iter(blocks), site.channels):
        name, colour = ("impact", ACCENT) if isinstance(verdict, Impact) else (verdict.reason, INK)
        top.axvline(verdict.t, color=colour, lw=0.8, ls=":")
        where = {"transform": top.get_xaxis_transform(), "clip_on": True}
        top.text(verdict.t + 0.008, 0.88, name, color=colour, size=9, **where)
    bottom.set(xlim=(1.7, 5.3), ylim=(-8, None), xlabel="time (s)", ylabel="above the noise (dB)")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(IMAGES / "detection.png")


def draw_plate(site: Site) -> None:
    """Of a plate that was learnt from a minute of walking."""
    conditions, pipeline = Conditions(FLOORS["screed"], RATE_HZ, 38), Pipeline(site)
    walk = wander(site.room.polygon, 60, 1, 1, GAITS["bare"])
    for block in simulate(site, walk, 60, conditions):
        pipeline.process(block)
    plate, figure = pipeline.floor.panels.fitted[None].plate, new_figure(10.5, 4.8)
    spots_m = (0.9, 1.2), (1.8, 2.9), (2.7, 4.0)
    heels = [
        Footfall(3.0 + n, x, y, heel_s=0.001, is_bare=True) for n, (x, y) in enumerate(spots_m)
    ]
    panels = figure.subplots(1, 3)
    for axes, heel, impact in zip(panels, heels, heard(site, heels, conditions), strict=True):
        assert impact.spectra is not None
        logs = log_likelihood(*plate.explain(impact.spectra), len(site.sensors))
        x_m, y_m = plate.grid.axes_m
        logs = (logs - logs.max()).reshape(len(x_m), -1).T
        shades = axes.pcolormesh(x_m, y_m, logs, cmap="Oranges", vmin=-30, vmax=0)
        draw_plan(axes, site)
        axes.plot(heel.x, heel.y, "+", color=TRUE, ms=14, mew=2, label="true")
        axes.set(xlim=(0, 3.6), ylim=(0, 5.4))
    panels[0].legend(loc="upper center")
    figure.colorbar(shades, ax=panels, label="log likelihood, from the best point")
    figure.savefig(IMAGES / "plate.png")


def draw_tracking(site: Site) -> None:
    life = Life(site.room.polygon, seed=2)
    life.walk(0, [(0.6, 0.8), (3.5, 2.0), (7.2, 4.2)], GAITS["shoes"], None)
    life.t += 0.3
    life.walk(1, [(0.8, 4.2), (4.0, 3.2), (7.0, 0.8)], GAITS["bare"], 1.5)
    messages = replayed(site, simulate(site, life.sounds, life.t, Conditions(snr_db=42)))
    by_track = defaultdict(list)
    for step in steps_of(messages):
        by_track[step.track].append((step.t, step.x, step.y))
    figure = new_figure(10.5, 3.9)
    plan, timing = figure.subplots(1, 2)
    draw_plan(plan, site)
    for (track, steps), colour in zip(by_track.items(), COLOURS, strict=False):
        times_s, x, y = np.transpose(steps)
        plan.plot(x, y, "o-", color=colour, ms=5, lw=0.8)
        timing.plot(times_s, y, "o-", color=colour, ms=5, lw=0.8, label=f"track {track}")
    plan.set_title("The paths cross")
    timing.set(title="Each walker keeps a rhythm", xlabel="time (s)", ylabel="y (m)")
    timing.legend(loc="center right")
    figure.savefig(IMAGES / "tracking.png")


def draw_presence(flat: Site) -> None:
    life, way_in = Life(flat.room.polygon, seed=1, t=20.0), [(4.4, -0.7), (4.4, 0.8)]
    table, bed = HABITS_M["table"], HABITS_M["bed"]
    for way_m, rest_s in (
        (way_in + table[::-1], 90),
        (table + bed[-2::-1], 120),
        (bed + way_in[::-1], 70),
    ):
        life.walk(0, way_m, GAITS["bare"], rest_s)
    blocks = simulate(flat, life.sounds, life.t, Conditions(FLOORS["slab"], RATE_HZ, 38))
    messages, figure = list(replayed(flat, blocks)), new_figure(10.5, 4.6)
    steps, *rooms = figure.subplots(4, 1, sharex=True, height_ratios=(1, 3, 3, 3))
    steps.eventplot([m.t for m in messages if isinstance(m, Step)], color=INK, lw=0.5)
    steps.set(title="Someone comes in, sits in the kitchen, lies down, and goes out", yticks=[])
    steps.set_ylabel("steps", rotation=0, ha="right", va="center")
    times_s = np.arange(0, life.t, 0.25)
    for axes, zone in zip(rooms, flat.zones_of("area"), strict=True):
        own = [
            (m.t, m.probability) for m in messages if isinstance(m, Zone) and m.name == zone.name
        ]
        axes.fill_between(times_s, life.counts(zone.polygon, times_s), color=TRUE, alpha=0.2, lw=0)
        axes.step(*zip(*own, strict=True), where="post", color=ACCENT)
        axes.set(ylabel=zone.name, ylim=(-0.05, 1.05), yticks=(0, 1), xlim=(0, life.t))
    rooms[-1].set_xlabel("time (s)")
    labels = "someone is really there", "the published probability"
    handles = *rooms[0].collections, *rooms[0].lines
    figure.legend(handles, labels, loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(IMAGES / "presence.png")


def draw_gait(site: Site) -> None:
    life = Life(site.room.polygon, seed=1)
    life.walk(0, [(0.8, 0.8), (6.8, 1.4), (6.4, 4.4)], GAITS["bare"], 6)
    messages = list(replayed(site, simulate(site, life.sounds, life.t, Conditions(snr_db=42))))
    (walk,) = (message for message in messages if isinstance(message, Walk))
    times_s, x, y = np.array([(m.t, m.x, m.y) for m in messages if isinstance(m, Step)]).T
    figure = new_figure(10.5, 3.9)
    plan, timing = figure.subplots(1, 2)
    draw_plan(plan, site)
    plan.plot(x, y, "o-", color=ACCENT, ms=5, lw=0.8)
    plan.set_title("A walk with one turn")
    zigzag_m = np.r_[0, np.hypot(np.diff(x), np.diff(y)).cumsum()]
    timing.plot(times_s, zigzag_m, "o", color=ACCENT, ms=5, label="summed from step to step")
    line = [walk.t, walk.t + walk.duration], [0, walk.distance]
    timing.plot(*line, color=INK, label=f"published: {walk.speed:.2f} m/s")
    timing.set(
        title="Sway and errors lengthen the zigzag", xlabel="time (s)", ylabel="distance (m)"
    )
    timing.legend()
    figure.savefig(IMAGES / "gait.png")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        room = write_site(Path(folder) / "room.toml", sensors=4)
        hall = write_site(Path(folder) / "hall.toml", size_m=(8, 5), sensors=8)
        (path := Path(folder) / "flat.toml").write_text(flat_site())
        flat = load_site(path)
    draw_detection(room)
    draw_plate(room)
    draw_tracking(hall)
    draw_presence(flat)
    draw_gait(hall)


if __name__ == "__main__":
    main()
