"""What starts each scan of an IIO device."""

from pathlib import Path

from footfall_drivers.iio import sysfs

SETTING = "trigger/current_trigger"


def choose_trigger(device: Path) -> Path | None:
    """The converter's own if it has one, or else the one that was set beforehand, if any.

    Under another trigger an ADS131E08 starts and stops for each scan, and its stated rate is false.
    """
    if not (device / SETTING).exists():
        return None
    triggers = {name: path for path, name in sysfs.names(device.parent, "trigger").items()}
    own = f"{sysfs.read(device / 'name')}-dev{device.name.removeprefix('iio:device')}"
    if own in triggers and sysfs.read(device / SETTING) != own:
        sysfs.write(device / SETTING, own)
    return triggers.get(sysfs.read(device / SETTING))


def lacks_trigger(device: Path) -> bool:
    return (device / SETTING).exists() and not sysfs.read(device / SETTING)
