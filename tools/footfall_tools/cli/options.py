"""Flags that several commands share."""

import inspect
import json
import math
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from footfall.api.flags import checked_options
from footfall_drivers.errors import UsageError
from footfall_drivers.limits import MAX_CALIBRATION_BYTES
from footfall_drivers.options import ReadOptions
from footfall_tools.output import warn

if TYPE_CHECKING:
    from footfall.site.settings import Site


class MethodName(StrEnum):
    fused = "fused"
    sign = "sign"
    hyperbolic = "hyperbolic"


def finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a number")
    return value


_CONFIG = typer.Option("--config", "-c", metavar="SITE", help="The site file.")
Config = Annotated[Path, _CONFIG]
OptionalConfig = Annotated[Path | None, _CONFIG]
Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE", help="A recording, or one mono file per sensor."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one message a line, for programs.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite what is there.")]
Method = Annotated[MethodName | None, typer.Option(help="In place of the site file's.")]
CalibrationFile = Annotated[
    Path | None, typer.Option("--calibration", help="In place of the site file's.")
]
Speed = Annotated[
    float | None,
    typer.Option(min=1, callback=finite, help="The hyperbolic method's wave speed, in m/s."),
]
Truth = Annotated[Path | None, typer.Option(help="A table of true steps, headed t,x,y.")]
Within = Annotated[
    float | None,
    typer.Option(help="Pair steps whose times differ by at most so many seconds; 0.2 if left out."),
]
Offset = Annotated[
    float | None, typer.Option(help="Add so many seconds to the true times, if the clocks differ.")
]
ServerKey = Annotated[Path | None, typer.Option(help="The daemon's public .key file.")]
ClientKey = Annotated[Path | None, typer.Option(help="This client's .key_secret file.")]


def _reading_option(text: str, **settings: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="Reading files", **settings)


Delimiter = Annotated[str | None, _reading_option("One of , ; | tab space.")]
Decimal = Annotated[str | None, _reading_option("The decimal mark: . or ,")]
Variable = Annotated[str | None, _reading_option("The array, group or sheet to read.")]


def _read_options(
    rate: Annotated[
        float | None,
        _reading_option("Sample rate in Hz, if the file has none.", min=1, callback=finite),
    ] = None,
    delimiter: Delimiter = None,
    decimal: Decimal = None,
    time_unit: Annotated[str | None, _reading_option("One of s, ms, us, ns.")] = None,
    variable: Variable = None,
    columns: Annotated[
        str | None, _reading_option("The sensors', in order: headings, or numbers like 2-5,7.")
    ] = None,
) -> ReadOptions:
    return checked_options(ReadOptions(rate, delimiter, decimal, time_unit, variable, columns))


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the flags above, gathered into its first parameter."""
    added = inspect.signature(_read_options).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        command(_read_options(**{name: arguments.pop(name) for name in added}), **arguments)

    parameters = [*own, *added.values()]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def site_from(
    path: Path,
    method: MethodName | None = None,
    calibration: Path | None = None,
    speed: float | None = None,
    say: Callable[[str], object] = warn,
) -> "Site":
    """The site file, with the flags that override it."""
    from footfall.site.loading import site_in_use

    return site_in_use(path, method.value if method else None, calibration, speed, say)


def refuse_overwrite(path: Path, *, force: bool) -> None:
    if path.exists() and not force:
        raise UsageError(f"{path} exists. Choose another name, or add --force to overwrite it.")


def check_output(
    path: Path, *inputs: Path | None, begins: str = "", json_format: str | None = None
) -> None:
    """Before the work, so that none is wasted and no file is lost.

    An existing file is replaced only if it `begins` as an earlier output would, or is JSON that
    names that format.
    """
    if not path.absolute().parent.is_dir() or path.is_dir():
        raise UsageError(f"{path} cannot be written. Name a file in a folder that exists.")
    if path.exists() and any(item and item.exists() and path.samefile(item) for item in inputs):
        raise UsageError(f"{path} is also an input. Choose another name for the output.")
    if (begins or json_format) and path.exists() and not _is_earlier(path, begins, json_format):
        raise UsageError(f"{path} holds something else. Choose another name, or delete it first.")


def _is_earlier(path: Path, beginning: str, json_format: str | None) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(MAX_CALIBRATION_BYTES if json_format else len(beginning))
    if not start or json_format is None:
        return start in (b"", beginning.encode())
    try:
        return bool(json.loads(start)["format"] == json_format)
    except (ValueError, KeyError, TypeError, RecursionError):
        return False
