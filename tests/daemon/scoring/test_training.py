"""Recognising a calibration's training data."""

import json

import numpy as np
import pytest

from footfall.scoring.provenance import NamedCalibration, provenance_of
from footfall.scoring.training import training_steps
from footfall.stored.calibration import read_calibration
from rigs import FIXTURES


def walked(count, seed, deviation_s=0.02):
    return np.cumsum(np.random.default_rng(seed).normal(0.55, deviation_s, count))


def named(version):
    path = FIXTURES / f"calibration-{version}.json"
    return NamedCalibration(read_calibration(path), path)


def test_a_converted_excerpt_is_found_among_other_steps():
    training_s = walked(200, 0)
    excerpt_s = np.delete(training_s[60:100], 25) + np.random.default_rng(1).normal(0, 7e-4, 39)
    found_s = np.concatenate([walked(50, 2), excerpt_s + 500])
    for series_s in (training_s, training_s[::2]):  # the truth may have placed only some
        marks = training_steps([series_s], found_s[::-1])[::-1]
        assert not marks[:50].any()
        assert marks[50:].sum() == np.isin(np.delete(training_s[60:100], 25), series_s).sum()


def test_other_walks_at_the_same_pace_are_not():
    for seed in range(1, 20):
        assert not training_steps([walked(100, 0)], walked(100, seed)).any()


def test_a_metronome_or_a_few_steps_tell_nothing_unless_copied():
    beat_s = walked(100, 0, 2e-4)
    assert training_steps([beat_s], walked(100, 1, 2e-4)) is None
    assert training_steps([beat_s], beat_s[20:60] - 3).all()
    assert training_steps([walked(100, 0)], walked(3, 1)) is None


@pytest.mark.parametrize(
    ("version", "digest"),
    [("v1", "47fb84bf4f169968"), ("v2", "128ebf7e52b597b1"), ("v2-surveyed", "b7071a41cca85092")],
)
def test_digests_are_those_that_earlier_releases_give(version, digest):
    assert named(version).stored.digest == digest


def test_stored_calibrations_are_recognised_as_far_as_they_can_be():
    surveyed_s = json.loads((FIXTURES / "calibration-v2-surveyed.json").read_text())["surveyed_s"]
    assert provenance_of(named("v2-surveyed"), np.add(surveyed_s, 9)).training_steps == 16
    (mapped_s,) = named("v2").stored.training_times_s()
    assert provenance_of(named("v2"), mapped_s - 1e6).training_steps == 40
    assert provenance_of(named("v2"), walked(40, 0)).warning() is None
    oldest = provenance_of(named("v1"), walked(40, 0))
    assert oldest.training_steps is None
    assert "does not say what it was learnt from" in oldest.warning()
    assert f"error is {named('v1').stored.error_after_m:.2f} m" in oldest.warning()
