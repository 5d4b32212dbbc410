"""Commands that tell the running daemon what its owner, or another sensor, knows."""

from pathlib import Path
from typing import Annotated, Any

import typer

from footfall_drivers.errors import UsageError
from footfall_tools.cli.options import Config

_ACTIVE = ("open", "opened", "motion", "moving", "detected", "active", "on", "true", "yes", "1")
_IDLE = ("shut", "closed", "close", "still", "clear", "inactive", "off", "false", "no", "0")


def clear(
    config: Config,
    zone: Annotated[str | None, typer.Argument(help="An area's name. Without it, all.")] = None,
) -> None:
    """Tell the running daemon that nobody is there."""
    count = _send(config, "clear", zone)["cleared"]
    who = {0: "Nobody was counted", 1: "Cleared 1 person"}.get(count, f"Cleared {count} people")
    print(f"{who}." if zone is None else f"{who} in {zone}.")


def here(
    config: Config,
    zone: Annotated[
        str | None, typer.Argument(help="An area or a room. Without it, anywhere with sensors.")
    ] = None,
) -> None:
    """Tell the running daemon that someone is there."""
    _send(config, "here", zone)
    print("Someone is counted." if zone is None else f"Someone is counted in {zone}.")


def sense(
    config: Config,
    zone: Annotated[str, typer.Argument(help="A door's name, or an area's.")],
    state: Annotated[
        str, typer.Argument(help="For a door, open or shut. For an area, motion or still.")
    ],
) -> None:
    """Tell the running daemon what a door contact or a motion sensor reports."""
    word = state.strip().lower()
    if word not in _ACTIVE + _IDLE:
        raise UsageError(
            f"{state!r} is not a state. After the zone's name, give open or shut for a door, and "
            "motion or still for an area."
        )
    _send(config, "sense", zone, active=word in _ACTIVE)
    print(f"Told the daemon: {zone}, {word}.")


def reload(config: Config) -> None:
    """Make the running daemon read its site file again."""
    _send(config, "reload", None)
    print(f"The daemon now runs from {config} as it stands.")


def _send(config: Path, name: str, zone: str | None, **more: object) -> dict[str, Any]:
    from footfall.service.control import send_command

    if not config.is_file():
        raise UsageError(f"{config} is not a file. Name the site file that the daemon runs from.")
    return send_command(config, name, zone, **more)
