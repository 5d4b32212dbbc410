"""Impacts and fixes by formula, for testing the later stages with no audio."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from footfall.arrays import Indices
from footfall.detect.features import IS_TIME, Features
from footfall.detect.fingerprint import FREQUENCIES_HZ, Fingerprint
from footfall.detect.impact import Impact, Tread
from footfall.locate.locator import Fix
from footfall.messages import Message
from footfall.pipeline import Pipeline
from footfall.site.settings import Site
from footfall_tools.sim.walks import Footfall

HEEL = Tread(0.0, -10.0)
_WAVENUMBERS = np.sqrt(2 * np.pi * FREQUENCIES_HZ / 50)[:, None]  # of bending waves in a screed


def impact_at(site: Site, step: Footfall, bend_m: float = 0.05, joists: float = 1.0) -> Impact:
    """Echoes bend each path by about `bend_m`, and waves run `joists` times as fast along x."""
    rng = np.random.default_rng([int(abs(step.t) * 1e4), 7])
    offsets_m = (site.sensors_m - (step.x, step.y)) / (joists, 1)
    apart_m, count = np.hypot(*offsets_m.T), len(offsets_m)
    ranges = np.abs(apart_m + bend_m * np.sin(offsets_m @ (3, 4) + np.arange(count))) ** 1.1
    slopes = np.where(IS_TIME, 1e-3, 0.3)[:, None]
    values = slopes * (ranges + rng.normal(0, 0.04, (len(slopes), count)))
    spectra = np.exp(-1j * _WAVENUMBERS * apart_m) + rng.normal(0, 0.05, (len(_WAVENUMBERS), count))
    spectra /= np.linalg.norm(spectra, axis=1, keepdims=True)
    clarity = np.ones(len(spectra), np.float32)
    return Impact(
        step.t + 1e-3 * (ranges - ranges.min()),
        features=Features(values, np.full(values.shape, 50.0)),
        rate_hz=8000,
        fingerprint=Fingerprint(spectra.astype(np.complex64), clarity, np.ones(count, bool)),
        tread=HEEL,
    )


def rewired(impact: Impact, order: Indices) -> Impact:
    assert impact.features is not None and impact.fingerprint is not None
    return replace(
        impact,
        arrivals_s=impact.arrivals_s[order],
        features=Features(impact.features.values[:, order], impact.features.snr[:, order]),
        fingerprint=impact.fingerprint._replace(spectra=impact.fingerprint.spectra[:, order]),
        spectra=impact.spectra and impact.spectra.at_sensors(tuple(order)),
    )


def fix_at(t: float, x: float, y: float, radius_m: float = 0.15) -> Fix:
    return Fix(t, (x, y), radius_m, 0, 0, None, None, False, True, False, None, None)


def located(pipeline: Pipeline, impacts: Iterable[Impact], later_s: float = 0.0) -> list[Message]:
    """Played so much later, with a pause after them. The messages' times are the impacts' own."""
    moved = [
        replace(each, arrivals_s=each.arrivals_s + later_s, onset_s=each.onset_s + later_s)
        for each in impacts
    ]
    messages = [message for impact in moved for message in pipeline.interpret(impact)]
    messages += pipeline.advance(moved[-1].t + 5)
    return [replace(message, t=message.t - later_s) for message in messages]


def trodden(
    pipeline: Pipeline, steps: Iterable[Footfall], later_s: float = 0.0, **floor: float
) -> list[Message]:
    return located(pipeline, [impact_at(pipeline.site, step, **floor) for step in steps], later_s)
