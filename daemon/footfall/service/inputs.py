"""Makes the driver that a site asks for."""

from pathlib import Path

from footfall.site.settings import Site
from footfall_drivers.audio.driver import AudioDriver
from footfall_drivers.driver import Driver
from footfall_drivers.iio.driver import IioDriver
from footfall_drivers.pipe.driver import PipeDriver
from footfall_drivers.recordings.replay import ReplayDriver


def make_driver(site: Site) -> Driver:
    settings, channels = site.input, site.input.channels or site.channels_needed
    if settings.driver == "audio":
        return AudioDriver(settings.device, channels, settings.rate_hz)
    if settings.driver == "replay":
        assert settings.path is not None
        return ReplayDriver(settings.path, channels, settings.rate_hz)
    if settings.driver == "iio":
        assert settings.device is not None
        folders = (settings.sysfs_dir, settings.dev_dir)
        return IioDriver(settings.device, channels, settings.rate_hz, *folders)
    assert settings.rate_hz is not None and settings.format is not None
    source = settings.command or (None if settings.path == Path("-") else settings.path)
    return PipeDriver(source, settings.rate_hz, channels, settings.format)


def same_input(a: Site, b: Site) -> bool:
    return (a.input, a.input.channels or a.channels_needed) == (
        b.input,
        b.input.channels or b.channels_needed,
    )
