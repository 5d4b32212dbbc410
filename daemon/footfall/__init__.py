"""Footstep positions from floor vibration.

The names exported here are the whole public Python API. docs/python.md is its manual.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from footfall.messages import Event, Message, Status, Step, Track, Walk, Zone
from footfall.sockets.client import subscribe
from footfall_drivers.errors import ConfigError, DataError, FootfallError

# Loaded on first use: most bring in SciPy, which a subscriber should not wait for.
_LAZY = {
    "Calibration": "api.calibrating",
    "FootfallWarning": "api.warning",
    "Recording": "api.recordings",
    "Results": "api.results",
    "Score": "scoring.score",
    "Site": "site.settings",
    "Stream": "api.stream",
    "Window": "api.windows",
    "calibrate": "api.calibrating",
    "calibrate_arrivals": "api.calibrating",
    "evaluate": "api.evaluating",
    "load_site": "api.sites",
    "locate_arrivals": "api.finding",
    "make_site": "api.sites",
    "open_recording": "api.recordings",
    "replay": "api.finding",
}

if TYPE_CHECKING:
    __version__: str

    from footfall.api.calibrating import Calibration, calibrate, calibrate_arrivals
    from footfall.api.evaluating import evaluate
    from footfall.api.finding import locate_arrivals, replay
    from footfall.api.recordings import Recording, open_recording
    from footfall.api.results import Results
    from footfall.api.sites import load_site, make_site
    from footfall.api.stream import Stream
    from footfall.api.warning import FootfallWarning
    from footfall.api.windows import Window
    from footfall.scoring.score import Score
    from footfall.site.settings import Site
else:  # hidden from type checkers, or they would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name == "__version__":  # the metadata is its one source, but slow to load
            return import_module("importlib.metadata").version("footfall")
        if name not in _LAZY:
            raise AttributeError(f"module 'footfall' has no attribute {name!r}")
        return getattr(import_module(f"footfall.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY, "__version__"})


__all__ = [
    "Calibration",
    "ConfigError",
    "DataError",
    "Event",
    "FootfallError",
    "FootfallWarning",
    "Message",
    "Recording",
    "Results",
    "Score",
    "Site",
    "Status",
    "Step",
    "Stream",
    "Track",
    "Walk",
    "Window",
    "Zone",
    "calibrate",
    "calibrate_arrivals",
    "evaluate",
    "load_site",
    "locate_arrivals",
    "make_site",
    "open_recording",
    "replay",
    "subscribe",
]
