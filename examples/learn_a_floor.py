"""Learn a floor from the first half of a walk, and test it on the second. Needs pandas.

footfall simulate --speed-ratio 1.6 --rate 8000
python examples/learn_a_floor.py simulation
"""

import sys
from pathlib import Path

import pandas as pd

import footfall

folder = Path(sys.argv[1])
site = footfall.load_site(folder / "site.toml")
recording = footfall.open_recording(folder / "recording.wav")
print(recording.describe())

samples, rate_hz = recording.samples(), recording.rate_hz  # or any array of (frames, channels)
truth = pd.read_csv(folder / "truth.csv")
half = len(samples) // 2
half_s = half / rate_hz

floor = footfall.calibrate(site, samples[:half], rate_hz, truth=truth[truth.t < half_s])
print(floor.describe())

for name, calibration in (("Without", None), ("With", floor)):
    found = footfall.replay(site, samples[half:], rate_hz, calibration=calibration)
    # Times count from the first sample that was given, so the truth's are shifted to match.
    score = footfall.evaluate(found, truth[truth.t >= half_s], offset_s=-half_s)
    print(f"{name} the calibration: {score.matched} steps, mean error {score.mean_error_m:.2f} m")
