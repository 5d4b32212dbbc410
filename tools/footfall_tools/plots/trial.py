"""The steps that a trial heard."""

from pathlib import Path

import numpy as np

from footfall.plots.canvas import ACCENT, INK, TRUE, new_figure
from footfall_tools.trial.analysis import GOOD_DB
from footfall_tools.trial.answer import Answer


def draw_trial(path: Path, answer: Answer) -> None:
    analysis, figure = answer.analysis, new_figure(11, 5.5)
    wave, steps, start_s = analysis.wave, analysis.steps, analysis.start_s
    top, bottom = figure.subplots(2, 1, sharex=True)
    top.plot(start_s + np.arange(len(wave.samples)) / wave.rate_hz, wave.samples, c=INK, lw=0.5)
    top.set(title=answer.paragraphs()[0], ylabel="Vibration", yticks=[])
    bottom.plot(start_s + wave.times_s, analysis.above_noise_db, c=INK, lw=0.8)
    bottom.axhline(GOOD_DB, c=TRUE, ls="--", lw=1, label="enough")
    for is_detected, fill, label in ((True, ACCENT, "step"), (False, "white", "step, undetected")):
        own = [(step.t, step.above_noise_db) for step in steps if step.is_detected == is_detected]
        if own:
            bottom.plot(*zip(*own, strict=True), "o", c=ACCENT, mfc=fill, label=label)
    if lone_s := analysis.lone_impacts_s:
        bottom.plot(lone_s, np.full(len(lone_s), -7), "x", c="grey", label="other impact")
    for part in answer.parts:
        if part.name:
            top.axvline(part.start_s, c="grey", lw=0.8)
            top.axvline(part.end_s, c="grey", lw=0.8)
            middle_s = (part.start_s + part.end_s) / 2
            top.text(middle_s, 0.93, part.name, ha="center", transform=top.get_xaxis_transform())
    highest_db = max(float(analysis.above_noise_db.max()), GOOD_DB)
    bottom.set(xlabel="Time (s)", ylabel="Above the noise (dB)", ylim=(-10, highest_db + 5))
    bottom.margins(x=0)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path)
