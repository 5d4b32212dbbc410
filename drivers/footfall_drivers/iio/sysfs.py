"""Finding an IIO device, and reading and writing its settings."""

import stat
from pathlib import Path

from footfall_drivers.errors import InputLostError


def read(path: Path) -> str:
    return path.read_text().strip()


def write(path: Path, value: object) -> None:
    try:
        path.write_text(f"{value}\n")
    except OSError as error:
        # The kernel refuses a value as it is flushed, and that error names no file.
        raise OSError(error.errno, error.strerror, str(path)) from error


def is_fixed(path: Path) -> bool:
    """Whether the kernel lets nobody set it, which no change of permissions would mend."""
    return not path.stat().st_mode & stat.S_IWUSR


def names(sysfs_dir: Path, kind: str) -> dict[Path, str]:
    return {path.parent: read(path) for path in sorted(sysfs_dir.glob(f"{kind}*/name"))}


def find_device(sysfs_dir: Path, like: str) -> Path:
    devices, wanted = names(sysfs_dir, "iio:device"), like.casefold()
    found = [path for path, name in devices.items() if wanted in (name.casefold(), path.name)]
    found = found or [path for path, name in devices.items() if wanted in name.casefold()]
    if len(found) != 1:
        present = ", ".join(f"{name} ({path.name})" for path, name in devices.items())
        raise InputLostError(
            f"{'More than one' if found else 'No'} IIO device is named like {like!r}. "
            f"Those present: {present or 'none'}. Check input.device and the kernel overlay."
        )
    return found[0]


def cannot_set_up(name: str, cause: str, mend: str) -> InputLostError:
    return InputLostError(f"The IIO device {name!r} cannot be set up: {cause}. {mend}.")


def refusal(device: Path, cause: str, mend: str) -> InputLostError:
    return cannot_set_up(read(device / "name"), cause, mend)
