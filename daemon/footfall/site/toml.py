"""A site file's text as valid TOML, whatever slips it was typed with."""

import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from footfall_drivers.errors import ConfigError, DataError
from footfall_drivers.limits import MAX_SITE_BYTES
from footfall_drivers.text import FALLBACK_ENCODING, detect_encoding, read_lines

_THOUSANDS = re.compile(r"=\s*([-+]?[1-9]\d{0,2}),(\d{3})(?![\d,])")


class Toml(NamedTuple):
    text: str
    tables: dict[str, Any]
    """With all keys in lower case."""


def read_toml(path: Path) -> Toml:
    try:
        if path.is_file() and path.stat().st_size > MAX_SITE_BYTES:
            raise DataError(f"{path} is over the 1 MB limit of a site file. Check the path.")
        lines = list(read_lines(path))
    except DataError as error:
        raise ConfigError(str(error)) from error
    return _valid(lines, path)


def parsed(text: str, path: Path) -> Toml:
    return Toml(text, _lower_keys(tomllib.loads(text), path))


def _valid(lines: list[str], path: Path) -> Toml:
    try:
        try:
            return parsed("".join(lines), path)
        except tomllib.TOMLDecodeError:
            return parsed(_as_meant(lines, path), path)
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
    """Mends slips that can mean only one thing. Line numbers and comments stay."""
    mended, in_title = [], True
    for number, line in enumerate(lines, 1):
        line = line.replace("\xa0", " ").replace("“", '"').replace("”", '"').rstrip("\x1a")
        code, mark, comment = line.partition("#")
        in_title = in_title and "=" not in code and "[" not in code
        if in_title:
            line = "# " * bool(code.strip()) + line
        elif '"' not in code and "'" not in code:
            if found := _THOUSANDS.search(code):
                whole, part = found.groups()
                raise ConfigError(
                    f"{path}, line {number}: {whole},{part} can be read two ways. "
                    f"Write {whole}{part} or {whole}.{part}."
                )
            if ";" in code or re.search(r"=\s*-?\d+,\d+\s*$", code):
                code = re.sub(r"(?<=\d),(?=\d)", ".", code).replace(";", ",")
            line = (code.lower() + mark + comment).rstrip("\n") + "\n"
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
