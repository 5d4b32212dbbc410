"""Writes site files."""

from footfall.arrays import Floats
from footfall.config import Room
from footfall.messages import DEFAULT_ENDPOINT
from footfall_tools.setup.placement import regular_grid

PAPER_ROOM_M = (3.6, 5.4)
_OPTIONS = f"""
[input]
driver = "audio"
# device = "UMC1820"   # part of its name; `footfall devices` gives the lines to paste
# rate_hz = 48000

[publish]
endpoint = "{DEFAULT_ENDPOINT}"

# Draw each doorway, or people who leave are assumed to be sitting down for two hours.
# [[zones]]
# name = "door"
# kind = "door"
# outline_m = [[0.5, 0.0], [1.4, 0.0], [1.4, 0.3], [0.5, 0.3]]

# An area has an occupancy of its own. kind = "ignore" hides a washing machine.
# [[zones]]
# name = "desk"
# outline_m = [[0.0, 1.0], [1.5, 1.0], [1.5, 2.5], [0.0, 2.5]]
"""


def sensor_tables(sensors_m: Floats) -> str:
    return "".join(
        f"\n[[sensors]]\nchannel = {channel}\nposition_m = [{x:.2f}, {y:.2f}]\n"
        for channel, (x, y) in enumerate(sensors_m)
    )


def room_and_sensors(size_m: tuple[float, float], count: int) -> str:
    return (
        "# Lengths are in metres, from one corner of the room: x along a wall, y away from it.\n"
        f"version = 1\n\n[room]\nsize_m = [{size_m[0]:g}, {size_m[1]:g}]\n\n"
        "# Fix each sensor here, or write down where it really is. The first input is channel 0."
        + sensor_tables(regular_grid(Room(size_m=size_m).polygon, count))
    )


def starter_site(size_m: tuple[float, float], count: int) -> str:
    return room_and_sensors(size_m, count) + _OPTIONS
