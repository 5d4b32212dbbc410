"""The calibration file."""

import base64
import hashlib
import json
from math import dist
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from footfall.arrays import Floats, Point
from footfall.locate.evidence import FEATURE_NAMES
from footfall.locate.fingerprint_map import FingerprintMap
from footfall.locate.floor import Calibrated, FloorModel, Layout
from footfall.locate.propagation import Corrections, Propagation
from footfall.site.settings import Site
from footfall.stored.files import PUBLIC, write_atomically
from footfall.stored.map import decode, step_intervals_s
from footfall.stored.sensors import SAME_PLACE_M, matched, sensors_of
from footfall_drivers.errors import ConfigError
from footfall_drivers.limits import MAX_CALIBRATION_BYTES

FORMAT = "footfall-calibration"
_AGAIN = "Run footfall calibrate again, or do without that file."
_DAMAGED_MAP = f"The calibration's map is damaged. {_AGAIN}"
_UNKNOWN_GAP_S = 1e6  # longer than any recording, so that nothing is matched across it


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class StoredSensor(_Stored):
    channel: int
    position_m: Point
    """As the site file had it."""
    delay_s: float
    heard_at_m: Point
    """Where the survey found it, if its cable was swapped or it was misplaced."""


class StoredFloor(_Stored):
    size_m: Annotated[float, Field(gt=0)]
    stretch: tuple[Annotated[float, Field(gt=-3, lt=3)], Annotated[float, Field(gt=-3, lt=3)]]
    exponent: Annotated[float, Field(gt=0.1, lt=3)]
    width_m: Annotated[float, Field(gt=0)]
    centres_m: list[Point]
    heights: dict[str, list[list[float]]]
    """By feature name, then centre, then sensor."""


class Calibration(_Stored):
    format: Literal["footfall-calibration"] = "footfall-calibration"
    version: Literal[1, 2] = 2
    sensors: list[StoredSensor]
    floor: StoredFloor | None
    """None where a fitted floor did no better than none."""
    radius_scale: Annotated[float, Field(gt=0)] | None
    """None where too few places were known to measure it, as are the errors."""
    error_before_m: float | None
    error_after_m: float | None
    map: str | None = None
    """From version 2: a map file, in base 64."""
    surveyed_s: list[float] | None = None
    """The times of the impacts whose places it was told. Earlier releases neither write nor read
    them."""

    @model_validator(mode="after")
    def _shapes_agree(self) -> Self:
        if self.floor is not None:
            for rows in self.floor.heights.values():
                if [len(row) for row in rows] != [len(self.sensors)] * len(self.floor.centres_m):
                    raise ValueError("a table of heights has the wrong shape")
        return self

    def save(self, path: Path) -> None:
        """Like the site file, it must be readable by the user that systemd makes up."""
        write_atomically(path, self.model_dump_json().encode() + b"\n", PUBLIC)

    @property
    def digest(self) -> str:
        """The same in every release, or a daemon would set aside the map that grew from it."""
        content = self.model_dump_json(exclude={"surveyed_s"})
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    def training_times_s(self) -> list[Floats]:
        """Series of the times of the steps that it was learnt from, each on a clock of its own."""
        series = [np.array(self.surveyed_s)] if self.surveyed_s else []
        if self.map is not None:
            try:
                since_s = step_intervals_s(base64.b64decode(self.map))
            except ValueError as error:
                raise ConfigError(_DAMAGED_MAP) from error
            series.append(np.cumsum(np.where(np.isfinite(since_s), since_s, _UNKNOWN_GAP_S)))
        return series

    def for_site(self, site: Site) -> Calibrated:
        propagation, is_surveyed = self._propagation_for(site), self.floor is not None
        return Calibrated(
            self.digest, propagation, is_surveyed, self.radius_scale, self._map_for(site)
        )

    def order_in(self, site: Site) -> list[int]:
        """Its own index for each of the site's sensors: by their places, if they were replugged.

        Not if it has made up for a swapped cable, as the site file may now have been mended.
        """
        then = np.array([(each.channel, *each.position_m) for each in self.sensors])
        order = matched(then, sensors_of(site)) if len(then) == len(site.sensors) else None
        is_as_listed = all(dist(s.heard_at_m, s.position_m) <= SAME_PLACE_M for s in self.sensors)
        if order is not None and is_as_listed:
            return list(order.tolist())
        channels = [each.channel for each in self.sensors]
        return [channels.index(each) for each in site.channels if each in channels]

    def _map_for(self, site: Site) -> FingerprintMap | None:
        if self.map is None:
            return None
        try:
            return decode(base64.b64decode(self.map), site).map
        except ValueError as error:
            raise ConfigError(_DAMAGED_MAP) from error

    def _propagation_for(self, site: Site) -> Propagation:
        order = self.order_in(site)
        sensors_m = np.array([self.sensors[index].heard_at_m for index in order])
        stored = self.floor
        if stored is None:
            return Propagation.plain(sensors_m, site.room.polygon)
        corrections = None
        if stored.centres_m:
            flat = np.zeros((len(stored.centres_m), len(order))).tolist()
            heights = np.array([stored.heights.get(name, flat) for name in FEATURE_NAMES])
            centres_m = np.array(stored.centres_m)
            corrections = Corrections(centres_m, stored.width_m, heights[..., order])
        return Propagation(sensors_m, stored.size_m, stored.stretch, stored.exponent, corrections)


def store_floor(propagation: Propagation) -> StoredFloor:
    maps = propagation.corrections
    heights = [] if maps is None else maps.heights.round(6).tolist()
    return StoredFloor(
        size_m=propagation.size_m,
        stretch=propagation.anisotropy,
        exponent=propagation.exponent,
        width_m=1.0 if maps is None else maps.width_m,
        centres_m=[] if maps is None else maps.centres_m.tolist(),
        heights=dict(zip(FEATURE_NAMES, heights, strict=False)),
    )


def floor_of(site: Site, calibration: Calibration | None = None) -> FloorModel:
    """As it is before any step. `calibration` is in place of the file that the site names."""
    if calibration is None and site.locate.calibration is not None:
        calibration = load_calibration(site.locate.calibration, site)
    is_fused = site.locate.method == "fused"
    calibrated = calibration.for_site(site) if calibration and is_fused else Calibrated()
    return FloorModel(Layout(site, calibrated), calibrated.map)


def load_calibration(path: Path, site: Site) -> Calibration:
    """Refuses a file made for other sensors than the site's."""
    calibration = read_calibration(path)
    require_fit(calibration, site, str(path))
    return calibration


def read_calibration(path: Path) -> Calibration:
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(MAX_CALIBRATION_BYTES))
        if content["format"] == FORMAT and content["version"] not in (1, 2):
            raise ConfigError(f"{path} is from a later release (its version is over 2). Upgrade.")
        return Calibration.model_validate(content)
    except OSError as error:
        raise ConfigError(
            f"The calibration {path} cannot be read: {error.strerror}. Check the path."
        ) from error
    except (ValueError, ValidationError, KeyError, TypeError, RecursionError) as error:
        raise ConfigError(f"{path} is damaged, or not a calibration. {_AGAIN}") from error


def require_fit(calibration: Calibration, site: Site, name: str, mend: str = _AGAIN) -> None:
    stored, order = calibration.sensors, calibration.order_in(site)
    if not len(order) == len(stored) == len(site.sensors):
        channels = sorted(sensor.channel for sensor in stored)
        raise ConfigError(f"{name} is for channels {channels}, not {sorted(site.channels)}. {mend}")
    delays_s = {each.channel: each.delay_s for each in stored}
    for sensor, then in zip(site.sensors, (stored[index] for index in order), strict=True):
        if dist(sensor.position_m, then.position_m) > SAME_PLACE_M:
            raise ConfigError(
                f"{name} no longer fits: channel {sensor.channel} has moved from "
                f"{list(then.position_m)} to {list(sensor.position_m)}. {mend}"
            )
        # A delay may be the converter's or the sensor's, so either stays when they are replugged.
        if sensor.delay_s not in (then.delay_s, delays_s.get(sensor.channel)):
            raise ConfigError(f"{name} has another delay_s for channel {sensor.channel}. {mend}")
