"""An impact's measures in one table, each weighted by how far it can be trusted."""

from dataclasses import dataclass

import numpy as np

from footfall.arrays import Floats
from footfall.detect import features
from footfall.detect.impact import Impact
from footfall_drivers.limits import MIN_SENSORS

FEATURE_NAMES = ("pick", *features.NAMES)
IS_TIME = np.array([True, *features.IS_TIME])
# Short waves resolve finer, and hear fewer echoes before the direct wave has passed. The shortest
# are bent by how each sensor is mounted.
_BAND_TRUST = np.array([0.5, 0.8, 1.0, 1.4, 1.2, 1.2])
_MEASURE_TRUST = (0.5, 1.0, 0.6)  # echoes move the energy's arrival and the level, but not the edge
_PICK_TRUST = 0.7
TRUST = np.array([_PICK_TRUST, *np.outer(_MEASURE_TRUST, _BAND_TRUST).ravel()])
_NOISE_PEAK_SNR = 2.0
_HALF_WEIGHT_SNR = 7.0
_CLIPPED_WEIGHT = 0.3
_STRAGGLER = 1.5
_LATENESS = 0.25
_ENOUGH_SENSORS = 7  # a fit has four unknowns, so with fewer it hides the floor's quirks
_SCARCITY_PER_SENSOR = 0.35


@dataclass(frozen=True, slots=True)
class Evidence:
    values: Floats
    """Shaped (feature, sensor), each row about its mean. The rows are the first FEATURE_NAMES."""
    weights: Floats
    """Each row sums to its `counts`."""
    counts: Floats
    """How many sensors each feature effectively has."""
    clarity: Floats
    """Per feature, from 0 for noise to 1 for a clear signal."""


def gather(impact: Impact) -> Evidence:
    impact = impact.measured()
    values = (impact.arrivals_s - impact.t)[None]
    weights = np.ones_like(values)
    if impact.features is not None:
        excess = np.square(np.maximum(impact.features.snr - _NOISE_PEAK_SNR, 0))
        measured = excess / (excess + _HALF_WEIGHT_SNR**2)
        values = np.concatenate([values, impact.features.values])
        weights = np.concatenate([measured.mean(0, keepdims=True), measured])
        if impact.clipped is not None:
            weights[1:, impact.clipped] *= _CLIPPED_WEIGHT * IS_TIME[1:, None]
    known = np.isfinite(values)
    ranked = np.sort(np.where(known, values, 1e9), axis=1)
    values = np.where(known, values - ranked[:, :1], 0)
    weights = weights * known + 1e-9

    # A pick that misses the first lobe is late, never early: doubt those far behind the rest.
    usual = ranked[np.arange(len(values)), np.maximum(known.sum(1) - 1, 0) * 2 // 3] - ranked[:, 0]
    behind = np.maximum(values / (usual[:, None] + 1e-12) - 1, 0)
    clarity = np.square(weights).sum(1) / weights.sum(1)
    counts = weights.sum(1) / clarity
    weights /= 1 + np.square(_STRAGGLER * np.minimum(behind, 10))

    values = centred(values, weights)
    if len(values) > 1:
        # Errors grow along the path, so near sensors count for more.
        spread = np.sqrt((weights * values**2).sum(1) / weights.sum(1))[:, None] + 1e-12
        votes = weights * TRUST[:, None]
        farness = (votes * values / spread).sum(0) / votes.sum(0)
        weights = weights * np.exp(-_LATENESS * np.clip(farness, -1.5, 1.5))
    weights *= (counts / weights.sum(1))[:, None]
    return Evidence(values, weights, np.where(clarity > 1e-6, counts, 0), clarity)


def pooled_times(evidence: list[Evidence]) -> tuple[Floats, Floats]:
    """The time features averaged into one, shaped (impact, sensor), and its weights."""
    weights = np.array([item.weights * item.clarity[:, None] for item in evidence]) + 1e-9
    values = centred(np.array([item.values for item in evidence]), weights)
    values /= np.sqrt((weights * values**2).sum(-1) / weights.sum(-1))[..., None] + 1e-12
    weights *= np.square(TRUST * IS_TIME)[: values.shape[1], None]
    return (weights * values).sum(1) / weights.sum(1), weights.sum(1)


def missing_sensors(sensors: float) -> float:
    return min(max(_ENOUGH_SENSORS - sensors, 0), _ENOUGH_SENSORS - MIN_SENSORS - 1)


def scarcity(sensors: float) -> float:
    """From 1 with enough sensors, to 2 with four."""
    return 1 + _SCARCITY_PER_SENSOR * missing_sensors(sensors)


def centred(values: Floats, weights: Floats) -> Floats:
    """Less the weighted mean along the last axis."""
    mean = (weights * values).sum(-1, keepdims=True) / weights.sum(-1, keepdims=True)
    result: Floats = values - mean
    return result
