"""Calibration: what a recording, or stamps at known spots, say of a floor and its wiring."""
