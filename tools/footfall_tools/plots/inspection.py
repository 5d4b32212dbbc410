"""One impact of a recording, drawn so that its position can be understood."""

from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
from scipy import signal

from footfall.api.runs import replayed, verdicts_in
from footfall.arrays import Floats
from footfall.detect.conditioning import cut_to_rate
from footfall.detect.impact import Impact
from footfall.detect.rejection import Rejected
from footfall.detect.waiting import Verdict
from footfall.messages import Event, Step
from footfall.pipeline import as_event
from footfall.plots.canvas import ACCENT, INK, TRUE, draw_plan, new_figure
from footfall.scoring.provenance import calibration_of, provenance_of
from footfall.site.settings import Site
from footfall_drivers.block import Block
from footfall_drivers.errors import UsageError
from footfall_drivers.recordings import Recording
from footfall_tools.output import warn
from footfall_tools.sources import recorded_blocks

_CONTEXT_S = 1.5  # either side of the impact
_ZOOM_MS = (-10, 35)
_PLAN_S = 30.0
_SHOWN_HZ = (40.0, 900.0)
_SHOWN_DB = (-60, 0)
_TITLE_CHARACTERS = 60
_NEARER_S = 0.15  # by this much, a sound that was turned down is shown in place of an impact
Shown = Step | Event | Rejected | None


def draw_inspection(
    path: Path, recording: Recording, site: Site | None, at_s: float | None, truth: Floats | None
) -> str:
    """Returns what the picture shows, in words."""
    channels = site.channels if site else list(range(recording.channels))
    until_s = (at_s or 0) + _PLAN_S
    verdicts = list(verdicts_in(_until(recording, until_s), channels))
    rejected = [verdict for verdict in verdicts if isinstance(verdict, Rejected)]
    found = _located(site, _until(recording, until_s)) if site else _unlocated(verdicts)
    chosen = _choose(found, rejected, at_s)
    t = (at_s or 0.0) if chosen is None else chosen.t
    times_s, samples = _excerpt(recording, channels, t)
    band = signal.butter(
        2, cut_to_rate(_SHOWN_HZ, recording.rate_hz), "bandpass", fs=recording.rate_hz, output="sos"
    )
    waves = signal.sosfilt(band, samples - samples[:, :1])

    figure = new_figure(13, 8.5)
    axes = figure.subplot_mosaic([["context", "zoom"], ["spectrogram", "plan" if site else "zoom"]])
    figure.suptitle(f"{Path(recording.name).name}: {_caption(chosen)}")
    _draw_waves(axes["context"], times_s, waves, channels, np.arange(len(channels)))
    for impact in found:
        if times_s[0] <= impact.t <= times_s[-1]:
            axes["context"].plot(
                np.array(impact.arrivals, float), range(len(channels)), "|", c=ACCENT
            )
    _draw_rejected(axes["context"], [r for r in rejected if times_s[0] <= r.t <= times_s[-1]])
    axes["context"].set(title="Waveforms, picks, and what was turned down", xlabel="time (s)")
    _draw_zoom(axes["zoom"], (times_s - t) * 1e3, waves, channels, chosen, site)
    loudest = int(np.abs(waves).max(1).argmax())
    _draw_spectrogram(axes["spectrogram"], times_s[0], samples[loudest], recording.rate_hz)
    axes["spectrogram"].set(title=f"Channel {channels[loudest]}", xlim=(times_s[0], times_s[-1]))
    if site is not None:
        steps = [s for s in found if isinstance(s, Step) and abs(s.t - t) < _PLAN_S]
        _draw_steps(axes["plan"], site, steps, chosen, truth)
    lines = [_caption(chosen)]
    if site is not None and truth is not None:  # true places beside found ones are a score too
        steps_s = np.array([each.t for each in found if isinstance(each, Step)])
        calibration = provenance_of(calibration_of(site), steps_s)
        lines.append(calibration.describe())
        axes["plan"].set_title(fill(calibration.describe(), _TITLE_CHARACTERS), size=9)
        if warning := calibration.warning():
            warn(warning)
    figure.savefig(path)
    return "\n".join(lines)


def _until(recording: Recording, stop_s: float) -> Iterator[Block]:
    return takewhile(lambda block: block.start_s < stop_s, recorded_blocks(recording))


def _located(site: Site, blocks: Iterator[Block]) -> list[Step | Event]:
    return [message for message in replayed(site, blocks) if isinstance(message, Step | Event)]


def _unlocated(verdicts: list[Verdict]) -> list[Step | Event]:
    return [as_event(item, "no site file") for item in verdicts if isinstance(item, Impact)]


def _choose(found: list[Step | Event], rejected: list[Rejected], at_s: float | None) -> Shown:
    """The nearest impact, unless the time asked for points at something turned down."""
    impact = min(found, key=lambda item: abs(item.t - (at_s or 0)), default=None)
    if at_s is None:
        return impact or max(rejected, key=lambda item: item.rise_db, default=None)
    nearest = min(rejected, key=lambda item: abs(item.t - at_s), default=None)
    if nearest is None or (impact and abs(impact.t - at_s) < abs(nearest.t - at_s) + _NEARER_S):
        return impact
    return nearest


def _excerpt(recording: Recording, channels: list[int], t: float) -> tuple[Floats, Floats]:
    early = takewhile(lambda block: block.start_s < t + _CONTEXT_S, recording.blocks(0.1))
    blocks = [block for block in early if block.end_s > t - _CONTEXT_S]
    if sum(len(block.samples) for block in blocks) < 0.05 * recording.rate_hz:
        raise UsageError(f"{recording.name} has too little near {t:g} s. Try an earlier --at.")
    samples = np.concatenate([block.samples[:, channels] for block in blocks]).T.astype(float)
    return blocks[0].start_s + np.arange(samples.shape[1]) / recording.rate_hz, samples


def _caption(chosen: Shown) -> str:
    if chosen is None:
        return "no impact was detected"
    if isinstance(chosen, Rejected):
        return f"sound at {chosen.t:.3f} s, turned down ({chosen.reason}): {chosen.explanation}"
    if isinstance(chosen, Event):
        return f"impact at {chosen.t:.3f} s, not located ({chosen.reason})"
    return (
        f"step at {chosen.t:.3f} s, x {chosen.x:.2f}, y {chosen.y:.2f} ± {chosen.radius:.2f} m, "
        f"Hamming distance {chosen.hamming}"
    )


def _draw_waves(axes: Any, times: Floats, waves: Floats, channels: list[int], order: Any) -> None:
    for row, index in enumerate(order):
        scaled = 0.48 * waves[index] / (np.abs(waves[index]).max() + 1e-100)
        axes.plot(times, row + scaled, color=INK, lw=0.6)
    axes.set_yticks(range(len(order)), [str(channels[index]) for index in order])
    axes.set(ylabel="channel", xlim=(times[0], times[-1]))


def _draw_rejected(axes: Any, rejected: list[Rejected]) -> None:
    """Each reason stands above the waves, at the top of its line."""
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top + (top - bottom) * 0.2 * bool(rejected))
    for item in rejected:
        axes.axvline(item.t, color=TRUE, ls=":", lw=1)
        place = {"transform": axes.get_xaxis_transform(), "ha": "right", "va": "top"}
        axes.text(item.t, 0.99, str(item.reason), rotation=90, size=8, color=TRUE, **place)


def _draw_zoom(
    axes: Any,
    times_ms: Floats,
    waves: Floats,
    channels: list[int],
    chosen: Shown,
    site: Site | None,
) -> None:
    order, title = np.arange(len(channels)), "The arrivals"
    if site is not None and isinstance(chosen, Step):
        order = np.argsort(np.hypot(*(site.sensors_m - (chosen.x, chosen.y)).T))
        title = "The arrivals, nearest sensor at the bottom"
    shown = (times_ms >= _ZOOM_MS[0]) & (times_ms <= _ZOOM_MS[1])
    if shown.any():
        _draw_waves(axes, times_ms[shown], waves[:, shown], channels, order)
    if isinstance(chosen, Step | Event):
        picks_ms = (np.array(chosen.arrivals, float)[order] - chosen.t) * 1e3
        axes.plot(picks_ms, range(len(order)), "|", color=ACCENT, ms=20, mew=2)
    axes.set(title=title, xlabel="time after it was first heard (ms)")


def _draw_spectrogram(axes: Any, start_s: float, wave: Floats, rate_hz: float) -> None:
    length = round(0.025 * rate_hz)
    frequencies_hz, times_s, power = signal.spectrogram(
        wave, rate_hz, "hann", length, length * 4 // 5
    )
    shown = frequencies_hz <= 2000
    level_db = 10 * np.log10(power[shown] / (power[shown].max() + 1e-100) + 1e-12)
    mesh = axes.pcolormesh(
        start_s + times_s, frequencies_hz[shown], level_db, cmap="magma", rasterized=True
    )
    mesh.set_clim(_SHOWN_DB)
    # Relative, as a recording's own unit is not known. Inset, to keep time in line with the waves.
    scale = axes.inset_axes((1.02, 0, 0.025, 1))
    axes.figure.colorbar(mesh, cax=scale, label="power (dB, 0 is the strongest shown)")
    axes.set(xlabel="time (s)", ylabel="frequency (Hz)")


def _draw_steps(
    axes: Any, site: Site, steps: list[Step], chosen: Shown, truth: Floats | None
) -> None:
    draw_plan(axes, site)
    axes.plot([s.x for s in steps], [s.y for s in steps], ".", color="grey", label="steps")
    if truth is not None and steps:
        shown = truth[(truth[:, 0] > steps[0].t - 0.2) & (truth[:, 0] < steps[-1].t + 0.2)]
        axes.plot(shown[:, 1], shown[:, 2], "+", color=TRUE, ms=5, label="true")
    if isinstance(chosen, Step):
        turn = np.linspace(0, 2 * np.pi, 60)
        rim = (chosen.x + chosen.radius * np.cos(turn), chosen.y + chosen.radius * np.sin(turn))
        axes.fill(*rim, color=ACCENT, alpha=0.3, zorder=6)
        axes.plot(chosen.x, chosen.y, ".", color=ACCENT, label="this step", zorder=6)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
