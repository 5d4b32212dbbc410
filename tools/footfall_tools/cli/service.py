"""Commands of the daemon itself."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from footfall.service.signals import Signals
from footfall_drivers.errors import UsageError
from footfall_tools.cli.options import (
    CalibrationFile,
    Config,
    Method,
    Speed,
    check_output,
    site_from,
)
from footfall_tools.output import warn

_UNIT_SITES, _UNIT_STATES = Path("/etc/footfall"), Path("/var/lib/footfall")


def run(
    config: Config, method: Method = None, calibration: CalibrationFile = None, speed: Speed = None
) -> None:
    """Run the daemon: samples in, positions out on ZeroMQ."""
    signals = Signals()
    from footfall.service.daemon import Daemon
    from footfall.service.logs import configure_logging, log
    from footfall_drivers.errors import FootfallError

    configure_logging()
    try:
        Daemon(
            config, lambda: site_from(config, method, calibration, speed, log.warning), signals
        ).run()
    except FootfallError as error:
        log.error(str(error))
        raise typer.Exit(error.exit_code) from None


def check(config: Config) -> None:
    """Check a site file, and the files that it names."""
    from footfall.locate.locator import Locator
    from footfall.service.inputs import make_driver
    from footfall.service.publisher import read_keys

    site = site_from(config)
    regions = Locator(site).regions
    read_keys(site.publish)
    make_driver(site)
    if site.input.command and not shutil.which(site.input.command[0]):
        warn(f"input.command: {site.input.command[0]} is not installed here. Check its name.")
    print(
        f"{config} is in order: {len(site.sensors)} sensors in {site.room.polygon.area:.1f} m², "
        f"{len(regions)} regions, {len(site.zones)} zones.\n"
        f"Input by {site.input.driver}, method {site.locate.method}, "
        f"published on {site.publish.endpoint}"
    )
    if site.locate.calibration is not None:
        print(f"Calibrated by {site.locate.calibration}")
    if not site.zones_of("door"):
        print(f"With no door zone, people who leave are counted for {site.people.hold_s:g} s more.")


def forget(config: Config) -> None:
    """Make the daemon forget the map that it has learnt, and start afresh."""
    from footfall.service.map_file import MAP_NAME, forget_request, map_path

    site = site_from(config)
    path = map_path(site, config)
    if path and site.locate.map_file is None and config.resolve().parent == _UNIT_SITES:
        path = _UNIT_STATES / config.stem / MAP_NAME
    if path is None:
        print("A replay keeps no map, so there is nothing to forget.")
        return
    try:
        if not path.is_relative_to(_UNIT_STATES):  # systemd makes that folder, for its own user
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        forget_request(path).touch()
        path.unlink(missing_ok=True)
    except PermissionError as error:
        raise UsageError(f"{path} belongs to the daemon. Run this with sudo.") from error
    print(f"Forgot {path}. A running daemon starts afresh within seconds.")
    if site.locate.calibration is not None:
        print(f"It starts from {site.locate.calibration}. Remove that too, to start from nothing.")


def keygen(
    name: Annotated[Path, typer.Argument(help="Where to put it, without a suffix.")],
) -> None:
    """Make a CURVE key pair, for the daemon or for a client."""
    from footfall.keys import create_keys

    check_output(Path(f"{name}.key"))
    public_path, secret_path = create_keys(name)
    print(f"Wrote {public_path}, to hand out, and {secret_path}, to keep.")
