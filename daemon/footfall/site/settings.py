"""The settings of a site. config/reference.toml shows them all."""

import re
from itertools import combinations
from math import dist
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from footfall.arrays import Floats
from footfall.messages import DEFAULT_ENDPOINT
from footfall.sockets.endpoints import check_endpoint, is_private
from footfall_drivers import limits

_SAME_SPOT_M = 0.01


def _pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("needs two numbers, like [3.6, 5.4]; write decimals with a point")
    return value


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _one_line(text: str) -> str:
    if any(ord(character) < 32 for character in text):
        raise ValueError("has a control character; remove it")
    return text


def _one_topic(text: str) -> str:
    if "+" in text or "#" in text:
        raise ValueError("has a wildcard; give the one topic of the sensor")
    return _one_line(text)


def _origin(text: str) -> str:
    if not re.fullmatch(r"https?://[a-z0-9.-]+(:\d{1,5})?/?", text, re.IGNORECASE | re.ASCII):
        raise ValueError('is not an origin; write it like "http://homeassistant.local:8123"')
    return text.lower().removesuffix("/")


def _folder(info: ValidationInfo) -> Path:
    return Path(info.context["folder"] if info.context else ".")


def _beside_site(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("is not a path")
    if str(path) == "-":
        return path
    return _folder(info) / (Path.home() / str(path)[2:] if str(path).startswith("~/") else path)


def _simple_polygon(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    polygon = shapely.Polygon(points)
    if not polygon.is_valid or polygon.area < 1e-4:
        raise ValueError("crosses itself or has no area; list the corners in order around it")
    return points


Coordinate = Annotated[float, Field(strict=True, ge=-limits.MAX_COORDINATE_M)]
Metres = Annotated[Coordinate, Field(le=limits.MAX_COORDINATE_M)]
Place = Annotated[tuple[Metres, Metres], BeforeValidator(_pair)]
Outline = Annotated[
    list[Place],
    Field(min_length=3, max_length=limits.MAX_POLYGON_POINTS),
    AfterValidator(_simple_polygon),
]
SitePath = Annotated[Path, AfterValidator(_beside_site)]
Name = Annotated[str, Field(min_length=1, max_length=100), AfterValidator(_one_line)]
Positive = Annotated[float, Field(strict=True, gt=0)]
Rate = Annotated[float, Field(strict=True, ge=limits.MIN_RATE_HZ, le=limits.MAX_RATE_HZ)]
Method = Literal["fused", "sign", "hyperbolic"]
Word = BeforeValidator(_word)


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )


class Room(Table):
    size_m: Place | None = None
    outline_m: Outline | None = None

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if (self.size_m is None) == (self.outline_m is None):
            raise ValueError("give either size_m or outline_m")
        if self.size_m is not None and min(self.size_m) < 0.1:
            raise ValueError("size_m must be at least 0.1 m each way")
        if self.polygon.area > limits.MAX_AREA_M2:
            raise ValueError(
                f"covers {self.polygon.area:.0f} m², over the limit of {limits.MAX_AREA_M2} m². "
                "If the lengths are centimetres, write them in metres; if not, split the room"
            )
        if self.polygon.buffer(-0.02).is_empty:
            raise ValueError("is too narrow to stand in; lengths are in metres")
        return self

    @property
    def polygon(self) -> shapely.Polygon:
        return shapely.box(0, 0, *self.size_m) if self.size_m else shapely.Polygon(self.outline_m)


class Sensor(Table):
    channel: Annotated[int, Field(strict=True, ge=0, lt=limits.MAX_CHANNELS)]
    position_m: Place
    delay_s: Annotated[float, Field(strict=True, ge=-0.005, le=0.005)] = 0.0


class Input(Table):
    driver: Annotated[Literal["audio", "replay", "pipe", "iio"], Word] = "audio"
    device: Name | None = None
    rate_hz: Rate | None = None
    channels: Annotated[int, Field(strict=True, ge=1, le=limits.MAX_CHANNELS)] | None = None
    path: SitePath | None = None
    command: Annotated[list[str], Field(min_length=1)] | None = None
    format: Annotated[Literal["s16le", "s24le", "s32le", "f32le"], Word] | None = None
    sysfs_dir: SitePath = Path("/sys/bus/iio/devices")
    dev_dir: SitePath = Path("/dev")

    @model_validator(mode="after")
    def _keys_suit_driver(self) -> Self:
        required, optional = {
            "audio": ((), ("device", "rate_hz", "channels")),
            "replay": (("path",), ("rate_hz",)),
            "pipe": (("rate_hz", "channels", "format"), ("command", "path")),
            "iio": (("device",), ("rate_hz", "sysfs_dir", "dev_dir")),
        }[self.driver]
        problems = [f"needs {key}" for key in required if getattr(self, key) is None]
        foreign = self.model_fields_set - {"driver", *required, *optional}
        problems += [f"does not use {key} (remove it)" for key in sorted(foreign)]
        if self.command is not None and self.path is not None and self.driver == "pipe":
            problems.append("takes command or path, not both")
        if problems:
            raise ValueError(f'driver "{self.driver}" ' + " and ".join(problems))
        return self


class Locate(Table):
    method: Annotated[Method, Word] = "fused"
    calibration: SitePath | None = None
    speed_m_s: Positive = 1000.0
    learn: Annotated[bool, Field(strict=True)] = True
    map_file: SitePath | None = None


class Publish(Table):
    endpoint: str = DEFAULT_ENDPOINT
    secret_key: SitePath | None = None
    allowed_clients: list[SitePath] = []
    insecure: bool = False

    @field_validator("endpoint")
    @classmethod
    def _well_formed(cls, endpoint: str, info: ValidationInfo) -> str:
        scheme, separator, address = endpoint.partition("://")
        endpoint = scheme.lower() + separator + address
        if endpoint.startswith("ipc://") and address[:1] not in ("", "@", "*"):
            endpoint = f"ipc://{(_folder(info) / address).absolute()}"
        check_endpoint(endpoint)
        return endpoint

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        if (self.secret_key is None) != (not self.allowed_clients):
            raise ValueError("secret_key and allowed_clients go together; see footfall keygen")
        if not (is_private(self.endpoint) or self.secret_key or self.insecure):
            raise ValueError(
                f"{self.endpoint} would show positions to the whole network. Set secret_key and "
                "allowed_clients (CURVE; see footfall keygen), or insecure = true"
            )
        return self


class People(Table):
    residents: Annotated[int, Field(strict=True, ge=1, le=limits.MAX_PEOPLE)] | None = None
    hold_s: Positive = 7200.0
    ignore_pets: Annotated[bool, Field(strict=True)] = True
    state_file: SitePath | None = None


class History(Table):
    keep_days: Annotated[Positive, Field(ge=1, le=36_500)] | None = None
    file: SitePath | None = None

    @model_validator(mode="after")
    def _says_how_long(self) -> Self:
        if self.keep_days is None and self.file is not None:
            raise ValueError("is off without keep_days; add keep_days = 400, or remove file")
        return self


class Record(Table):
    events_dir: SitePath | None = None
    max_mb: Positive = 200.0


class Switch(Table):
    """A door contact or a motion sensor, as it reports over MQTT."""

    topic: Annotated[str, Field(min_length=1, max_length=500), AfterValidator(_one_topic)]
    key: Name | None = None
    value: Annotated[StrictBool | StrictInt | Name, Field(union_mode="left_to_right")] | None = None


class ZoneSetting(Table):
    name: Name
    outline_m: Outline
    kind: Annotated[Literal["area", "door", "ignore"], Word] = "area"
    hold_s: Positive | None = None
    leads_to: Name | None = None
    contact: Switch | None = None
    motion: Switch | None = None

    @model_validator(mode="after")
    def _keys_suit_kind(self) -> Self:
        kinds = {"leads_to": "door", "contact": "door", "motion": "area", "hold_s": "area"}
        for key, kind in kinds.items():
            holds_beyond = key == "hold_s" and self.leads_to is not None
            if getattr(self, key) is not None and self.kind != kind and not holds_beyond:
                raise ValueError(f"{key} is for {kind}s, and this is a {self.kind} zone; remove it")
        return self

    @property
    def polygon(self) -> shapely.Polygon:
        return shapely.Polygon(self.outline_m)


class Mqtt(Table):
    host: Name = "127.0.0.1"
    port: Annotated[int, Field(strict=True, ge=1, le=65535)] | None = None
    username: str | None = None
    password_file: SitePath | None = None
    tls: bool = False
    ca_file: SitePath | None = None
    discovery_prefix: Annotated[str, Field(pattern=r"^[\w-]+(/[\w-]+)*$")] = "homeassistant"
    coordinates: bool = False


class View(Table):
    picture: SitePath | None = None
    picture_corner_m: Place = (0.0, 0.0)
    picture_width_m: Annotated[Metres, Field(gt=0)] | None = None
    frame_origins: list[Annotated[str, AfterValidator(_origin)]] = []


class Site(Table):
    version: Literal[1] = 1
    name: Name = "site"
    room: Room
    sensors: Annotated[
        list[Sensor], Field(min_length=limits.MIN_SENSORS, max_length=limits.MAX_SENSORS)
    ]
    input: Input = Input()
    locate: Locate = Locate()
    publish: Publish = Publish()
    people: People = People()
    history: History = History()
    record: Record = Record()
    zones: Annotated[list[ZoneSetting], Field(max_length=limits.MAX_ZONES)] = []
    mqtt: Mqtt = Mqtt()
    view: View = View()

    @field_validator("sensors")
    @classmethod
    def _distinct_sensors(cls, sensors: list[Sensor]) -> list[Sensor]:
        problems = []
        for a, b in combinations(sensors, 2):
            if a.channel == b.channel:
                problems.append(f"two sensors are on channel {a.channel}; give each its own")
            if dist(a.position_m, b.position_m) < _SAME_SPOT_M:
                problems.append(
                    f"channels {a.channel} and {b.channel} are at the same spot, "
                    f"{list(a.position_m)}; measure them again"
                )
        if problems:
            raise ValueError("\n".join(dict.fromkeys(problems)))
        return sensors

    @field_validator("zones")
    @classmethod
    def _distinct_zones(cls, zones: list[ZoneSetting]) -> list[ZoneSetting]:
        for a, b in combinations(zones, 2):
            if a.name == b.name:
                raise ValueError(f"two zones are named {a.name!r}; rename one")
        areas = {zone.name for zone in zones if zone.kind == "area"}
        for door in zones:
            if door.leads_to in areas:
                raise ValueError(
                    f"{door.name!r} leads to {door.leads_to!r}, which is drawn as an area. "
                    "leads_to is for a room with no sensors; remove it, or the area"
                )
        return zones

    @model_validator(mode="after")
    def _enough_channels(self) -> Self:
        if self.input.channels is not None and self.input.channels < self.channels_needed:
            raise ValueError(
                f"input.channels is {self.input.channels}, but a sensor is on channel "
                f"{self.channels_needed - 1}; channels count from 0"
            )
        return self

    @property
    def channels(self) -> list[int]:
        return [sensor.channel for sensor in self.sensors]

    @property
    def channels_needed(self) -> int:
        return max(self.channels) + 1

    @property
    def sensors_m(self) -> Floats:
        return np.array([sensor.position_m for sensor in self.sensors])

    @property
    def delays_s(self) -> Floats:
        return np.array([sensor.delay_s for sensor in self.sensors])

    @property
    def ignored(self) -> shapely.Geometry:
        """All `ignore` zones together."""
        return shapely.union_all([zone.polygon for zone in self.zones_of("ignore")])

    def zones_of(self, kind: str) -> list[ZoneSetting]:
        return [zone for zone in self.zones if zone.kind == kind]
