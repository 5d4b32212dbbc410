"""Readers of recordings. `open_recording` chooses one by the file's content."""

from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.opening import open_recording
from footfall_drivers.recordings.recording import Recording

__all__ = ["ReadOptions", "Recording", "open_recording"]
