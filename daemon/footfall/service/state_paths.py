"""Where a site's state is kept while the daemon is down."""

import hashlib
import os
from pathlib import Path

from footfall.site.settings import Site

UNIT_SITES, UNIT_STATES = Path("/etc/footfall"), Path("/var/lib/footfall")
HISTORY_NAME = "history.sqlite"


def state_path(site: Site, site_path: Path) -> Path | None:
    if site.people.state_file is None and site.input.driver == "replay":
        return None  # the people in a recording are not in the room
    return users_files(site, site_path)["people.state_file"]


def in_state_folder(site_path: Path, name: str, suffix: str) -> Path:
    """By `name` in systemd's folder for this site, or by `suffix` in the user's for all sites."""
    if folder := os.environ.get("STATE_DIRECTORY"):
        return Path(folder.split(":")[0]) / name
    return users_folder() / f"{site_id(site_path)}{suffix}"


def users_folder() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "footfall"


def site_id(site_path: Path) -> str:
    """Tells site files of one name apart."""
    digest = hashlib.sha256(os.fsencode(site_path.resolve())).hexdigest()[:8]
    return f"{site_path.stem}-{digest}"


def is_units(site_path: Path) -> bool:
    """Whether it lies where the shipped units look for it."""
    return Path(os.path.normpath(site_path.absolute())).parent == UNIT_SITES


def under_units(site_path: Path, name: str) -> Path | None:
    """Where the shipped unit keeps that file, for a command that runs outside it."""
    return UNIT_STATES / site_path.stem / name if is_units(site_path) else None


def state_files(site: Site, site_path: Path) -> dict[str, Path]:
    """Where a command finds each, by its key in the site file, whether or not it is in use."""
    users = users_files(site, site_path)
    return {
        key: named or under_units(site_path, name) or users[key]
        for key, (named, name, _) in _namings(site).items()
    }


def users_files(site: Site, site_path: Path) -> dict[str, Path]:
    """The same, for a daemon that is run as this process is."""
    return {
        key: named or in_state_folder(site_path, name, suffix)
        for key, (named, name, suffix) in _namings(site).items()
    }


def _namings(site: Site) -> dict[str, tuple[Path | None, str, str]]:
    return {
        "people.state_file": (site.people.state_file, "people.json", ".json"),
        "locate.map_file": (site.locate.map_file, "map.npz", ".map.npz"),
        "history.file": (site.history.file, HISTORY_NAME, f".{HISTORY_NAME}"),
    }


def real(path: Path) -> Path:
    """`resolve` raises on a loop of links."""
    return Path(os.path.realpath(path))
