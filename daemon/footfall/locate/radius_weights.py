"""What each term counts for in a radius. bench/fit_radius.py writes this file."""

FUSED_WEIGHTS = {
    "fit": 0.36,
    "misfit": 5.5,
    "scale_by_misfit": 1.3,
    "scale_by_missing": 0.12,
    "skew": 0.26,
    "skew_by_missing": 0.6,
    "unlearnt_skew": 0.07,
    "unevenness": 0.99,
    "unwalked": 0.038,
    "unwalked_by_missing": 0.019,
    "rate": 1.0,
}
MAP_WEIGHTS = {
    "residual": 1.0,
    "kriging": 0.26,
    "young_measured": 8.5,
    "bent": 0.29,
    "young": 36.0,
    "scale": 0.51,
    "fused": 0.16,
    "shift": 0.043,
}
