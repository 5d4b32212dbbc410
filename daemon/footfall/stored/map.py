"""A map as bytes: NumPy's .npz, with nothing pickled. docs/configuration.md gives the format."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, Self, TypeVar

import numpy as np

from footfall.arrays import Floats, Indices
from footfall.detect.fingerprint import FREQUENCIES_HZ
from footfall.learn.backlog import waiting_steps, with_map
from footfall.locate.fingerprint_map import FEWEST_STEPS, FingerprintMap, MapSteps
from footfall.locate.floor import FloorModel
from footfall.site.settings import Site
from footfall.stored.plates import SavedPanels
from footfall.stored.sensors import NEW, matched, sensors_of
from footfall_drivers.limits import MAX_CALIBRATION_BYTES, MAX_COORDINATE_M

_Read = TypeVar("_Read")
FORMAT, VERSION = "footfall-map", 1
_NUMBERS = {
    "slip_m": "residual_m",
    "scale_doubt": "scale_uncertainty",
    "usual_radius_m": "usual_radius_m",
}
"""Each one's name in the file, and in a map."""


class BadMapError(ValueError):
    """Its text says why, as in "it is damaged"."""


class UnsuitedMapError(BadMapError):
    """It is whole, and may suit the site again."""

    def __init__(self, why: str, *, is_blank: bool = False) -> None:
        super().__init__(why)
        self.is_blank = is_blank


@dataclass(frozen=True, slots=True)
class StoredMap:
    map: FingerprintMap | None
    unfitted: MapSteps | None
    origin: str
    """Names the calibration that it grew from, or is empty."""
    plates: SavedPanels | None = None
    more_sensors: int = 0
    """Than it was learnt with, in the site that it was read for. Negative if fewer."""

    @classmethod
    def of(cls, floor: FloorModel) -> Self:
        plates = SavedPanels.of(floor) if floor.panels.fitted else None
        return cls(floor.map, waiting_steps(floor.backlog), floor.layout.calibrated.origin, plates)

    @property
    def steps(self) -> int:
        return len(self.map.steps if self.map else ()) + len(self.unfitted or ())

    @property
    def is_blank(self) -> bool:
        return not (self.steps or self.plates)

    def onto(self, floor: FloorModel) -> FloorModel:
        floor = with_map(floor, self.map, self.unfitted)
        return replace(floor, panels=self.plates.on(floor)) if self.plates else floor


def encode(stored: StoredMap, site: Site) -> bytes:
    arrays: dict[str, Any] = {"format": FORMAT, "version": VERSION, "origin": stored.origin}
    arrays["sensors"] = sensors_of(site)
    for group, steps in (("fitted", stored.map and stored.map.steps), ("new", stored.unfitted)):
        if steps:
            arrays |= {
                f"{group}_{item.name}": getattr(steps, item.name) for item in fields(MapSteps)
            }
    if stored.map:
        arrays |= {key: getattr(stored.map, name) for key, name in _NUMBERS.items()}
        arrays["positions_m"] = stored.map.positions_m
    if stored.plates:
        arrays["plates"] = stored.plates.model_dump_json().encode()
    content = io.BytesIO()
    np.savez(content, **arrays)
    return content.getvalue()


def decode(content: bytes, site: Site) -> StoredMap:
    return _decoded(content, lambda arrays: _read(arrays, site))


def step_intervals_s(content: bytes) -> Floats:
    """The `since_s` of a map's steps, which needs no site."""
    return _decoded(content, lambda arrays: np.ravel(arrays["fitted_since_s"]).astype(float))


def _decoded(content: bytes, read: Callable[[dict[str, Any]], _Read]) -> _Read:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_CALIBRATION_BYTES:
                raise BadMapError("it is larger than any map")
        with np.load(io.BytesIO(content)) as archive:
            return read(dict(archive))
    except BadMapError:
        raise
    except Exception as error:  # zipfile and NumPy raise a dozen kinds on damaged bytes
        raise BadMapError("it is damaged") from error


def _read(arrays: dict[str, Any], site: Site) -> StoredMap:
    if str(arrays["format"]) != FORMAT:
        raise BadMapError("it is not a map")
    if int(arrays["version"]) != VERSION:
        raise UnsuitedMapError("it is from a later release")
    then = arrays["sensors"]
    if not _is_bounded(then[:, 1:]):
        raise ValueError("its sensors are unsound")
    if (order := matched(then, sensors_of(site))) is None:
        is_blank = not arrays.keys() & {"fitted_since_s", "new_since_s", "plates"}
        raise UnsuitedMapError("a sensor has moved since", is_blank=is_blank)
    fitted, fitted_map = _steps(arrays, "fitted", order), None
    if fitted is not None:
        positions_m, numbers = arrays["positions_m"], [float(arrays[n]) for n in _NUMBERS]
        is_sound = positions_m.shape == (len(fitted), 2) and len(fitted) >= FEWEST_STEPS
        if not (is_sound and _is_bounded(positions_m) and all(0 <= n < 1e3 for n in numbers)):
            raise ValueError("its positions are unsound")
        fitted_map = FingerprintMap(fitted, positions_m, *numbers)
        fitted_map.whitened(fitted_map.channels)
    plates = None
    if "plates" in arrays:
        pairs = zip(order.tolist(), site.channels, strict=True)
        channels = {int(then[index, 0]): now for index, now in pairs if index != NEW}
        plates = SavedPanels.model_validate_json(arrays["plates"].item()).on_channels(channels)
    unfitted = _steps(arrays, "new", order)
    return StoredMap(fitted_map, unfitted, str(arrays["origin"]), plates, len(order) - len(then))


def _steps(arrays: dict[str, Any], group: str, order: Indices) -> MapSteps | None:
    if f"{group}_since_s" not in arrays:
        return None
    count, frequencies = len(arrays[f"{group}_since_s"]), len(FREQUENCIES_HZ)
    sensors = len(arrays["sensors"])
    layout = {
        "spectra": (np.complex64, frequencies, sensors),
        "clarity": (np.float32, frequencies),
        "working": (bool, sensors),
        "since_s": (float,),
        "fused_m": (float, 2),
        "radius_m": (float,),
        "known_m": (float, 2),
        "measured_m": (float, 2),
    }
    columns = {name: arrays[f"{group}_{name}"] for name in layout}
    for name, (kind, *shape) in layout.items():
        if (columns[name].dtype, columns[name].shape) != (kind, (count, *shape)):
            raise ValueError(f"{name} has the wrong type or shape")
    for name in ("spectra", "working"):
        columns[name] = columns[name][..., order] * (order != NEW)
    steps = MapSteps(**columns)
    measures = (steps.spectra, steps.clarity, steps.fused_m, steps.radius_m)
    if not (all(map(_is_bounded, measures)) and (steps.radius_m > 0).all()):
        raise ValueError("a number is unsound")
    return steps


def _is_bounded(values: Floats) -> bool:
    return bool((np.abs(values) <= 2 * MAX_COORDINATE_M).all())
