"""What each allowance counts for in a radius. bench/fit_radius.py writes this file."""

FUSED_WEIGHTS = {
    "fit": 0.35,
    "misfit": 5.5,
    "scale_by_misfit": 1.5,
    "scale_by_missing": 0.13,
    "skew": 0.3,
    "skew_by_missing": 0.75,
    "unlearnt_skew": 0.09,
    "unevenness": 1,
    "unwalked": 0.043,
    "rate": 1,
}
MAP_WEIGHTS = {
    "residual": 1,
    "kriging": 0.26,
    "young_measured": 8.5,
    "bent": 0.25,
    "young": 34,
    "scale": 0.5,
    "fused": 0.18,
    "shift": 0.042,
}
