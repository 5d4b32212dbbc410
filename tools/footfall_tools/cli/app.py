"""The list of commands, each with its example."""

from typing import Annotated, Any

import typer

from footfall_tools.cli import (
    backups,
    evaluating,
    files,
    init,
    reporting,
    service,
    setup,
    simulation,
    subscribers,
    telling,
    trying,
    viewing,
    why,
)
from footfall_tools.cli.help import Command, Group

app = typer.Typer(
    cls=Group,
    help="Tells where people walk from the vibration of the floor.",
    epilog="Example: footfall demo",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)

_COMMANDS: dict[str, dict[Any, str]] = {
    "Set up": {
        trying.try_: "walk.wav --output steps.png",
        viewing.setup: "--config hall.toml --host 0.0.0.0",
        init.init: "--size 3.6x5.4 --sensors 9 --door 1.2,0 --output hall.toml",
        setup.layout: "--config hall.toml --propose 9 --output layout.png",
        setup.devices: "--config hall.toml --use UMC1820",
        service.check: "--config hall.toml",
        setup.doctor: "--config hall.toml --tap",
        setup.calibrate: "--config hall.toml",
        service.forget: "--config hall.toml",
        service.keygen: "server",
        backups.backup: "hall.backup --config hall.toml",
        backups.restore: "hall.backup --config /etc/footfall/hall.toml",
    },
    "Run": {
        service.run: "--config hall.toml",
        telling.reload: "--config hall.toml",
        telling.clear: "--config hall.toml sofa",
        telling.here: "--config hall.toml sofa",
        telling.sense: "--config hall.toml door open",
        why.why: "21:14 --config hall.toml --zone sofa",
        subscribers.listen: "--config hall.toml --json",
        viewing.view: "--config hall.toml",
        subscribers.mqtt: "--config hall.toml",
        reporting.report: "--config hall.toml --days 28 --html report.html",
    },
    "Recordings": {
        files.record: "walk.wav --config hall.toml --seconds 60",
        files.replay: "walk.wav --config hall.toml --csv steps.csv",
        files.detect: "walk.wav --explain",
        files.locate: "arrivals.csv --config hall.toml",
        evaluating.evaluate: "positions.csv truth.csv --figure score.png",
        files.inspect: "walk.wav --config hall.toml --at 3.2",
    },
    "Simulation": {
        simulation.demo: "--view",
        simulation.simulate: "--output sim --walkers 2",
        simulation.study: "--output study",
    },
}
for panel, commands in _COMMANDS.items():
    for command, arguments in commands.items():
        name = command.__name__.removesuffix("_")  # `try` is a keyword
        example = f"Example: footfall {name} {arguments}".strip()
        app.command(name, cls=Command, epilog=example, rich_help_panel=panel)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"footfall {version('footfall')}")
        raise typer.Exit


@app.callback()
def _root(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass
