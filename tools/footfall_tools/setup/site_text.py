"""Writes site files."""

import json

import shapely

from footfall.arrays import Floats
from footfall.messages import DEFAULT_ENDPOINT
from footfall.site.settings import Room
from footfall_tools.setup.placement import regular_grid
from footfall_tools.setup.sketch import Sketch, read_door

PAPER_ROOM_M = (3.6, 5.4)
OPENING = (
    "# Lengths are in metres, from one corner of the room: x along a wall, y away from it.\n"
    "version = 1\n"
)
_OPTIONS = f"""
[publish]
endpoint = "{DEFAULT_ENDPOINT}"

# The default audio input is used, unless `footfall devices` names another here.
"""
_DOOR_EXAMPLE = """
# Draw each doorway, or people who leave may be taken to be sitting down for up to two hours.
# [[zones]]
# name = "door"
# kind = "door"
# outline_m = [[0.5, 0.0], [1.4, 0.0], [1.4, 0.3], [0.5, 0.3]]
"""
_AREA_EXAMPLE = """
# An area has an occupancy of its own.
# [[zones]]
# name = "desk"
# outline_m = [[0.0, 1.0], [1.5, 1.0], [1.5, 2.5], [0.0, 2.5]]
"""


def sensor_tables(sensors_m: Floats) -> str:
    return "".join(
        f"\n[[sensors]]\nchannel = {channel}\nposition_m = [{x:.2f}, {y:.2f}]\n"
        for channel, (x, y) in enumerate(sensors_m)
    )


def zone_table(name: str, kind: str, outline: shapely.Polygon) -> str:
    return (
        f'\n[[zones]]\nname = {_quoted(name)}\nkind = "{kind}"\noutline_m = {_corners(outline)}\n'
    )


def room_and_sensors(size_m: tuple[float, float], count: int) -> str:
    polygon = Room(size_m=size_m).polygon
    return _opening("", polygon, regular_grid(polygon, count))


def sketched_site(name: str, sketch: Sketch, count: int, doors: list[str]) -> str:
    """The room, sensors and zones. `doors` are places, as the user writes them."""
    Room.model_validate({"outline_m": sketch.outline.exterior.coords[:-1]})  # before the dear part
    text = _opening(f"name = {_quoted(name)}\n", sketch.outline, sketch.sensors_m(count))
    text += "".join(zone_table(room, "area", outline) for room, outline in sketch.rooms.items())
    taken = set(sketch.rooms)
    for place in doors:
        sketch.check_door(place)
        place_m, beyond = read_door(place)
        zone, is_outer = sketch.door_at(place_m)
        plain = f"{beyond} door" if beyond else "door" if is_outer else "inner door"
        names = (plain, *(f"{plain} {number}" for number in range(2, len(taken) + 3)))
        taken.add(door := next(each for each in names if each not in taken))
        text += zone_table(door, "door", zone)
        text += f"leads_to = {_quoted(beyond)}\n" if beyond else ""
    return text


def has_way_out(doors: list[str]) -> bool:
    """Whether any may be one, as it leads to no room of the home."""
    return any(read_door(place)[1] is None for place in doors)


def starter_site(
    name: str, sketch: Sketch, count: int, doors: list[str], residents: int | None = None
) -> str:
    examples = _DOOR_EXAMPLE * (not has_way_out(doors)) + _AREA_EXAMPLE
    people = f"\n[people]\nresidents = {residents}\n" if residents else ""
    return sketched_site(name, sketch, count, doors) + examples + people + _OPTIONS


def _opening(name_line: str, outline: shapely.Polygon, sensors_m: Floats) -> str:
    _, _, right, top = outline.bounds
    shape = f"outline_m = {_corners(outline)}"
    if outline.symmetric_difference(shapely.box(0, 0, right, top)).area < 1e-6:
        shape = f"size_m = [{right:g}, {top:g}]"
    return (
        f"{OPENING}{name_line}\n[room]\n{shape}\n\n"
        "# Fix each sensor here, or write down where it really is. The first input is channel 0."
        + sensor_tables(sensors_m)
    )


def _corners(outline: shapely.Polygon) -> str:
    return json.dumps((shapely.get_coordinates(outline.exterior)[:-1].round(3) + 0.0).tolist())


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
