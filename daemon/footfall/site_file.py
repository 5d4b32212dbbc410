"""Reads a site file, and explains what is wrong with it."""

import re
import tomllib
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_args

import numpy as np
import shapely
from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from footfall.config import Site, SitePath
from footfall.home import Home
from footfall_drivers.errors import ConfigError, DataError
from footfall_drivers.limits import MAX_SITE_BYTES
from footfall_drivers.text import FALLBACK_ENCODING, detect_encoding, read_lines

_MOST_PROBLEMS = 40
_THOUSANDS = re.compile(r"=\s*([-+]?[1-9]\d{0,2}),(\d{3})(?![\d,])")


def load_site(path: Path) -> Site:
    tables = {"name": path.stem[:100].strip() or "site", **_read_tables(path)}
    return site_of(tables, str(path), path.absolute().parent)


def site_of(tables: dict[str, Any], subject: str, folder: Path) -> Site:
    """Paths in the tables are taken from `folder`."""
    try:
        return Site.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        problems = [line for item in error.errors() for line in _explain(item)]
        listed = "".join(f"\n  {problem}" for problem in problems[:_MOST_PROBLEMS])
        raise ConfigError(f"{subject} needs mending:{listed}") from None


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
        names = _read_tables(path)["publish"].get("allowed_clients", [])
        context = {"folder": path.absolute().parent}
        return TypeAdapter(list[SitePath]).validate_python(names, context=context)
    except (ConfigError, KeyError, AttributeError, ValidationError):
        return None


def _read_tables(path: Path) -> dict[str, Any]:
    try:
        if path.is_file() and path.stat().st_size > MAX_SITE_BYTES:
            raise DataError(f"{path} is over the 1 MB limit of a site file. Check the path.")
        lines = list(read_lines(path))
    except DataError as error:
        raise ConfigError(str(error)) from error
    tables: dict[str, Any] = _lower_keys(_parse(lines, path), path)
    return tables


def _parse(lines: list[str], path: Path) -> dict[str, Any]:
    try:
        try:
            return tomllib.loads("".join(lines))
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_as_meant(lines, path))
    except RecursionError:
        raise ConfigError(f"{path} nests brackets too deeply. Check the path.") from None
    except ValueError as error:
        found = re.search(r"line (\d+)", str(error))
        suspects = [int(found[1])] if found else range(1, len(lines) + 1)
        # In legacy Asian encodings, the second byte of a character can be a backslash.
        broken = next((n for n in suspects if not "".join(lines[n - 1 : n]).isascii()), None)
        if broken and detect_encoding(path) == FALLBACK_ENCODING:
            raise ConfigError(
                f"{path}, line {broken}: not valid TOML, probably as its encoding is not UTF-8. "
                "Shift-JIS, GBK and Big5 cannot be read: save it as UTF-8."
            ) from None
        shown = "".join(lines[int(found[1]) - 1 :][:1]).strip()[:100] if found else ""
        raise ConfigError(
            f"{path} is not valid TOML: {error}\n  {shown}\n"
            "Write key = value, with text in quotes, decimals with a point and comments after #."
        ) from None


def _as_meant(lines: list[str], path: Path) -> str:
    """Mends slips that can mean only one thing. Line numbers stay as they were."""
    mended, in_title = [], True
    for number, line in enumerate(lines, 1):
        line = line.replace("\xa0", " ").replace("“", '"').replace("”", '"').rstrip("\x1a")
        code = line.partition("#")[0]
        in_title = in_title and "=" not in code and "[" not in code
        if in_title:
            line = "\n"
        elif '"' not in code and "'" not in code:
            if found := _THOUSANDS.search(code):
                whole, part = found.groups()
                raise ConfigError(
                    f"{path}, line {number}: {whole},{part} can be read two ways. "
                    f"Write {whole}{part} or {whole}.{part}."
                )
            if ";" in code or re.search(r"=\s*-?\d+,\d+\s*$", code):
                code = re.sub(r"(?<=\d),(?=\d)", ".", code).replace(";", ",")
            line = code.lower().rstrip("\n") + "\n"
        mended.append(line)
    return "".join(mended)


def _lower_keys(value: Any, path: Path) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {}
    for key, item in value.items():
        if key.lower() in lowered:
            raise ConfigError(
                f"{path} has {key} twice, in different letter case. Spell it one way."
            )
        lowered[key.lower()] = _lower_keys(item, path)
    return lowered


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
    warnings, room, sensors_m = [], site.room.polygon, site.sensors_m
    along, across = np.linalg.svd(sensors_m - sensors_m.mean(0), compute_uv=False)
    if across < 0.03 * along:
        warnings.append(
            "The sensors are collinear, so a step cannot be told from its mirror image. "
            "Move one off the line."
        )
    away_m = shapely.distance(room, shapely.points(sensors_m))
    if away_m.max() > 5 * np.sqrt(room.area):
        warnings.append("Sensor positions look like centimetres. Write them in metres.")
    elif away_m.max() > 1:
        channel = site.channels[int(away_m.argmax())]
        warnings.append(f"Channel {channel} is {away_m.max():.1f} m outside the room. Check it.")
    if sorted(site.channels) == list(range(1, len(site.sensors) + 1)):
        warnings.append("The channels look like they count from 1. The first input is channel 0.")
    for zone in site.zones:
        if zone.polygon.distance(room) > 0.5 or zone.polygon.area > 100 * room.area:
            warnings.append(
                f"Zone {zone.name!r} does not fit the room. If it is in centimetres, use metres."
            )
    return warnings + Home(site).problems()
