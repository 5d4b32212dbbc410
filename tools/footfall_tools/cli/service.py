"""Commands of the daemon itself."""

import os
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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

if TYPE_CHECKING:
    from footfall.site.settings import Site

_CREDENTIALS = "/run/credentials"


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
    from footfall.service.history_keeper import history_path
    from footfall.service.inputs import make_driver
    from footfall.service.map_file import coming_loss
    from footfall.sockets.keys import read_public_key, read_secret_key
    from footfall.stored.calibration import floor_of
    from footfall_tools.mqtt.broker import check_host
    from footfall_tools.setup.doors import describe_doors

    warnings: list[str] = []
    site = site_from(config, say=warnings.append)
    warnings += _missing_files(site)
    for warning in warnings:
        warn(warning)
    layout = floor_of(site).layout
    regions, path = layout.regions, _map_path(site, config)
    if path and layout.learns_map and (loss := coming_loss(path, site, layout.calibrated.origin)):
        warnings.append(loss)
        warn(loss)
    for warning in _of_state(site, config):  # these are no faults of the site file
        warn(warning)
    keys = [(path, read_public_key) for path in site.publish.allowed_clients]
    keys += [(site.publish.secret_key, read_secret_key)] if site.publish.secret_key else []
    for path, read in keys:
        if path.is_relative_to(_CREDENTIALS) and not os.access(path, os.R_OK):
            print(f"{path} is not checked, as systemd hands it only to the running unit.")
        else:
            read(path)
    check_host(site.mqtt.host)
    make_driver(site)
    if site.input.command and not shutil.which(site.input.command[0]):
        warn(f"input.command: {site.input.command[0]} is not installed here. Check its name.")
    verdict = "can be used, but see the warnings above" if warnings else "is in order"
    print(
        f"{config} {verdict}: {len(site.sensors)} sensors in {site.room.polygon.area:.1f} m², "
        f"{len(regions)} regions, {len(site.zones)} zones.\n"
        f"Input by {site.input.driver}, method {site.locate.method}, "
        f"published on {site.publish.endpoint}"
    )
    if site.locate.calibration is not None:
        print(f"Calibrated by {site.locate.calibration}")
    if history_path(site, config):
        print(f"Walks and occupancy are kept for {site.history.keep_days:g} days.")
    elif site.history.keep_days is not None:
        print("A replay keeps no history, unless history.file names a file for it.")
    print(*describe_doors(site), sep="\n")


def _missing_files(site: "Site") -> list[str]:
    """Of those that the daemon itself can do without."""
    paths = {
        "mqtt.password_file": site.mqtt.password_file,
        "mqtt.ca_file": site.mqtt.ca_file,
        "view.picture": site.view.picture,
    }
    return [
        f"{key}: {path} is not found. Correct it, or leave it out."
        for key, path in paths.items()
        if path and not path.is_relative_to(_CREDENTIALS) and not os.access(path, os.F_OK)
    ]


def _of_state(site: "Site", config: Path) -> list[str]:
    from footfall.service.history_keeper import history_path
    from footfall.service.history_owner import check_owner
    from footfall.service.lost_state import lost_state
    from footfall.service.state_paths import state_files

    history = history_path(site, config) and state_files(site, config)["history.file"]
    return lost_state(site, config) + (check_owner(history, site, config) if history else [])


def _map_path(site: "Site", config: Path) -> Path | None:
    from footfall.service.map_file import map_path
    from footfall.service.state_paths import state_files

    return state_files(site, config)["locate.map_file"] if map_path(site, config) else None


def forget(config: Config) -> None:
    """Make the daemon forget the map that it has learnt, and start afresh."""
    from footfall.service.control import NotRunningError, send_command
    from footfall.service.map_file import erase
    from footfall.service.state_lock import StateLock
    from footfall.service.state_moves import follow

    site = site_from(config)
    if (path := _map_path(site, config)) is None:
        print("A replay keeps no map, so there is nothing to forget.")
        return
    try:
        is_done, is_running = send_command(config, "forget")["forgotten"], True
    except NotRunningError:
        is_done = is_running = False
        follow(site, config)
    try:
        with StateLock("Stop that first, or name its site file.") as lock:
            lock.take([] if is_running else [path])
            if not is_done:
                erase(path)
    except PermissionError as error:
        raise UsageError(f"{path} belongs to the daemon. Run this with sudo.") from error
    print(f"Forgot {path}. The daemon learns afresh.")
    if site.locate.calibration is not None:
        print(f"It starts from {site.locate.calibration}. Remove that too, to start from nothing.")


def keygen(
    name: Annotated[Path, typer.Argument(help="Where to put it, without a suffix.")],
) -> None:
    """Make a CURVE key pair, for the daemon or for a client."""
    from footfall.sockets.keys import create_keys

    check_output(Path(f"{name}.key"))
    public_path, secret_path = create_keys(name)
    print(f"Wrote {public_path}, to hand out, and {secret_path}, to keep.")
