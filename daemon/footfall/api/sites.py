"""Makes a site in code, or loads one."""

from collections.abc import Iterable, Mapping
from math import inf
from pathlib import Path
from typing import Any, get_args

from numpy.typing import ArrayLike

from footfall.api.recordings import FilePath
from footfall.api.warning import warn
from footfall.site.loading import site_in_use, site_of, site_warnings
from footfall.site.settings import Method, Site
from footfall_drivers.errors import ConfigError


def load_site(
    path: FilePath, *, method: Method | None = None, speed_m_s: float | None = None
) -> Site:
    """Read a site file. As the commands do, take up NAME.calibration.json if it lies beside it."""
    if method not in (None, *get_args(Method)):
        raise ConfigError(f"method is {method!r}. Use one of {', '.join(get_args(Method))}.")
    if speed_m_s is not None and not 0 < speed_m_s < inf:
        raise ConfigError(f"speed_m_s is {speed_m_s!r}. Give a wave speed above 0.")
    # Absolute, so that the calibration is still found after a change of folder.
    return site_in_use(Path(path).absolute(), method, None, speed_m_s, warn)


def make_site(
    sensors_m: ArrayLike,
    *,
    size_m: ArrayLike | None = None,
    outline_m: ArrayLike | None = None,
    channels: Iterable[int] | None = None,
    delays_s: Iterable[float] | None = None,
    zones: Iterable[Mapping[str, Any]] = (),
    method: Method | None = None,
    speed_m_s: float | None = None,
    learn: bool | None = None,
    people: Mapping[str, Any] | None = None,
) -> Site:
    """A site from a row of x and y for each sensor, and the room's `size_m` or `outline_m`.

    The sensors are on channels 0, 1, ... unless `channels` says otherwise. The other keywords are
    the site file's keys of those names, with the same defaults and checks.
    """
    places_m = _plain(sensors_m)
    if not isinstance(places_m, list) or not all(
        isinstance(place_m, list) and len(place_m) == 2 for place_m in places_m
    ):
        raise ConfigError(
            "sensors_m needs a row of x and y for each sensor, like [(0, 0), (3, 0), (0, 4)]. "
            "If it is a row of x and a row of y, transpose it."
        )
    count = len(places_m)
    numbers = _each("channels", range(count) if channels is None else channels, count)
    delays = _each("delays_s", [0.0] * count if delays_s is None else delays_s, count)
    tables = {
        "room": {"size_m": size_m, "outline_m": outline_m},
        "sensors": [
            {"channel": channel, "position_m": place_m, "delay_s": delay_s}
            for channel, place_m, delay_s in zip(numbers, places_m, delays, strict=True)
        ],
        "zones": zones,
        "locate": {"method": method, "speed_m_s": speed_m_s, "learn": learn},
        "people": people,
    }
    site = site_of(_plain(tables), "The site", Path.cwd())
    for warning in site_warnings(site):
        warn(warning)
    return site


def _each(name: str, values: Iterable[float], count: int) -> list[float]:
    if len(listed := list(values)) != count:
        raise ConfigError(f"{name} has {len(listed)} entries for {count} sensors. Give one each.")
    return listed


def _plain(value: Any) -> Any:
    """As TOML would give it: with no NumPy types, and no key for None."""
    if hasattr(value, "__array__"):
        return value.__array__().tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    return value


def require_site(site: object) -> None:
    if not isinstance(site, Site):
        raise ConfigError(
            f"The first argument is a {type(site).__name__}. "
            "Pass a site, from footfall.make_site or footfall.load_site."
        )
