import subprocess
import sys

import numpy as np
import pytest
from scipy import signal

from footfall.detect.filters import BandPass, low_pass_taps


@pytest.mark.parametrize("seed", range(12))
def test_a_band_pass_gives_what_scipy_gives_however_the_input_is_cut(seed):
    rng = np.random.default_rng(seed)
    rate_hz, low_hz = rng.uniform(1000, 6000), rng.uniform(20, 200)
    band_hz = (low_hz, min(low_hz * rng.uniform(1.5, 10), 0.45 * rate_hz))
    wave = rng.normal(size=(3, 9000))
    cuts = np.sort(rng.integers(0, 9000, 3**seed % 400))
    band_pass = BandPass(band_hz, rate_hz, 3)
    filtered = np.hstack([band_pass.apply(piece) for piece in np.hsplit(wave, cuts)])
    sections = signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")
    assert filtered == pytest.approx(signal.sosfilt(sections, wave), abs=1e-7)


def test_the_low_pass_is_scipys():
    assert low_pass_taps(16, 0.15) == pytest.approx(signal.firwin(16, 0.15))


def loaded_with(module):
    code = f"import sys, footfall_tools.cli.app, {module}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "footfall.pipeline" in loaded
    return loaded


def test_the_daemon_starts_with_only_the_part_of_scipy_that_it_needs():
    loaded = loaded_with("footfall.service.daemon")
    assert "scipy.sparse.linalg" in loaded
    assert not {"scipy.signal", "scipy.optimize", "scipy.special", "scipy.stats"} & loaded


def test_a_replay_starts_without_scipy():
    assert "scipy" not in loaded_with("footfall.api.runs")
