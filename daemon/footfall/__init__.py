"""Footstep positions from floor vibration.

The names exported here are the whole public Python API.
"""

from footfall.client import subscribe
from footfall.messages import Event, Message, Status, Step, Track, Walk, Zone

__all__ = ["Event", "Message", "Status", "Step", "Track", "Walk", "Zone", "subscribe"]
