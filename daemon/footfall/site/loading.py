"""Reads a site file, and explains what is wrong with it."""

from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

import numpy as np
import shapely
from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from footfall.site.home import Home
from footfall.site.plausibility import misplaced_doors, oversized_outline
from footfall.site.settings import Site, SitePath
from footfall.site.toml import Toml, read_toml
from footfall_drivers.errors import ConfigError
from footfall_drivers.text import FALLBACK_ENCODING, detect_encoding

_MOST_PROBLEMS = 40
_LEAST_HEEDED_SHARE = 0.05  # less is a sliver left by a hand's drawing


class MendingError(ConfigError):
    def __init__(self, subject: str, problems: list[str]) -> None:
        self.problems = problems[:_MOST_PROBLEMS]
        super().__init__("\n  ".join([f"{subject} needs mending:", *self.problems]))


def load_site(path: Path) -> Site:
    return site_in(read_toml(path), path)


def site_in(toml: Toml, path: Path) -> Site:
    """The site that a file of that path would hold, if it had that text."""
    tables = {"name": usual_name(path), **toml.tables}
    return site_of(tables, str(path), path.absolute().parent)


def usual_name(path: Path) -> str:
    return path.stem[:100].strip() or "site"


def site_of(tables: dict[str, Any], subject: str, folder: Path) -> Site:
    """Paths in the tables are taken from `folder`."""
    try:
        return Site.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        problems = [line for item in error.errors() for line in _explain(item)]
        raise MendingError(subject, problems) from None


def site_in_use(
    path: Path,
    method: str | None,
    calibration: Path | None,
    speed_m_s: float | None,
    say: Callable[[str], object],
) -> Site:
    """The site file, with the calibration beside it, and whatever overrides them."""
    site = load_site(path)
    for warning in encoding_warnings(site, path) + site_warnings(site):
        say(warning)
    if site.locate.calibration is None and calibration_beside(path).exists():
        calibration = calibration or calibration_beside(path)
    given = {"method": method, "calibration": calibration, "speed_m_s": speed_m_s}
    locate = site.locate.model_copy(update={k: v for k, v in given.items() if v is not None})
    return site.model_copy(update={"locate": locate})


def listed_clients(path: Path) -> list[Path] | None:
    """The allowed clients of a file that is wrong in some way. None if they cannot be told."""
    try:
        names = read_toml(path).tables["publish"].get("allowed_clients", [])
        context = {"folder": path.absolute().parent}
        return TypeAdapter(list[SitePath]).validate_python(names, context=context)
    except (ConfigError, KeyError, AttributeError, ValidationError):
        return None


def _explain(error: ErrorDetails) -> list[str]:
    place = "".join(f" #{k + 1}" if isinstance(k, int) else f".{k}" for k in error["loc"])[1:]
    context = error.get("ctx", {})
    if error["type"] == "extra_forbidden":
        known = _keys_at(error["loc"][:-1])
        nearest = get_close_matches(str(error["loc"][-1]), known, 1, 0.5)
        hint = f"did you mean {nearest[0]}?" if nearest else f"the keys are {', '.join(known)}"
        text = f"unknown key; {hint}"
    elif error["type"] == "missing":
        text = "missing; add it"
    elif error["type"] == "too_long":
        text = f"has more than the limit of {context['max_length']} entries"
    elif error["type"] == "too_short":
        text = f"needs at least {context['min_length']} valid entries"
    elif error["type"] == "value_error":
        text = str(context["error"])
    elif error["loc"] == ("version",):
        text = "this release reads version 1; upgrade footfall"
    else:
        text = f"{error['msg'].removeprefix('Input ')}, not {str(error['input'])[:40]!r}"
    return [f"{place}: {line}" if place else line for line in text.splitlines()]


def _keys_at(location: tuple[int | str, ...]) -> list[str]:
    model: type[BaseModel] = Site
    for key in location:
        if isinstance(key, str):
            annotation: Any = model.model_fields[key].annotation
            model = (get_args(annotation) or [annotation])[0]
    return list(model.model_fields)


def calibration_beside(site_path: Path) -> Path:
    """Where `footfall calibrate` writes by default. It is used if the site file names no other."""
    return site_path.with_name(f"{site_path.stem}.calibration.json")


def encoding_warnings(site: Site, path: Path) -> list[str]:
    """Code pages cannot be told apart, and only names and paths depend on which it is."""
    guessed = detect_encoding(path) == FALLBACK_ENCODING
    if guessed and not site.model_dump_json(exclude_unset=True).isascii():
        return [f"{path} is read as Windows-1252. If names come out wrong, save it as UTF-8."]
    return []


def site_warnings(site: Site) -> list[str]:
    """Settings that are allowed, but probably not meant."""
    warnings = _misplaced_sensors(site) or oversized_outline(site)
    if sorted(site.channels) == list(range(1, len(site.sensors) + 1)):
        warnings.append("The channels look like they count from 1. The first input is channel 0.")
    # Rooms and doors that are judged from a stray zone would only mislead.
    if strays := _stray_zones(site):
        return warnings + strays
    home = Home(site)
    return warnings + _all_ignored(site) + misplaced_doors(site, home) + home.problems()


def _misplaced_sensors(site: Site) -> list[str]:
    room, sensors_m = site.room.polygon, site.sensors_m
    away_m = shapely.distance(room, shapely.points(sensors_m))
    if np.median(away_m) > 5 * np.sqrt(room.area):
        return ["Sensor positions look like centimetres. Write them in metres."]
    if away_m.max() > 1:
        channel = site.channels[int(away_m.argmax())]
        return [f"Channel {channel} is {away_m.max():.1f} m outside the room. Check it."]
    along, across = np.linalg.svd(sensors_m - sensors_m.mean(0), compute_uv=False)
    if across < 0.03 * along:
        return [
            "The sensors are collinear, so a step cannot be told from its mirror image. "
            "Move one off the line."
        ]
    return []


def _stray_zones(site: Site) -> list[str]:
    room = site.room.polygon
    return [
        f"Zone {zone.name!r} does not fit the room. If it is in centimetres, use metres."
        for zone in site.zones
        if zone.polygon.distance(room) > 0.5 or zone.polygon.area > 100 * room.area
    ]


def _all_ignored(site: Site) -> list[str]:
    places = {"The whole floor": site.room.polygon}
    places |= {f"Zone {zone.name!r}": zone.polygon for zone in site.zones_of("area")}
    return [
        f"{name} is ignored, so no step counts there. Make the ignored zone smaller."
        for name, polygon in places.items()
        if polygon.difference(site.ignored).area < _LEAST_HEEDED_SHARE * polygon.area
    ]
