"""The plates, as the map file has them. Fitted afresh, they would give speeds another scale."""

from typing import Annotated, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from footfall.locate.floor import FloorModel
from footfall.locate.panels import Panel, Panels, earshot_of
from footfall.locate.plate import Misfit, Plate, PlateParameters
from footfall.locate.plate_grid import PlateGrid
from footfall_drivers.limits import MIN_SENSORS

_Value = TypeVar("_Value")
_Number = Annotated[float, Field(ge=-1e6, le=1e6)]
_Positive = Annotated[float, Field(gt=1e-12, le=1e6)]
_Count = Annotated[int, Field(ge=0, lt=2**62)]


class SavedPanel(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    build: tuple[_Positive, _Positive, _Positive, _Number, _Number, _Number, _Number]
    gains: Annotated[dict[int, _Number], Field(min_length=1)]
    """By channel, for the sensors that stand on it."""
    misfit: tuple[_Positive, _Positive]
    sensors: Annotated[int, Field(ge=1, le=1000)]
    disagreement_m: _Number
    is_young: bool
    heels: _Count
    due_heels: _Count
    levels_db: list[_Number]

    @classmethod
    def of(cls, panel: Panel, channels: list[int]) -> Self:
        plate = panel.plate
        return cls.model_construct(
            build=tuple(plate.parameters),
            gains=dict(zip(channels, plate.gains.tolist(), strict=True)),
            misfit=tuple(plate.misfit),
            sensors=plate.sensors,
            disagreement_m=plate.disagreement_m,
            is_young=plate.is_young,
            heels=panel.heels,
            due_heels=panel.due_heels,
            levels_db=list(panel.levels_db),
        )

    def panel(self, floor: FloorModel) -> tuple[tuple[int, ...] | None, Panel]:
        channels, parameters = floor.layout.channels, PlateParameters(*self.build)
        subarray = floor.subarray(key := earshot_of(np.isin(channels, list(self.gains))))
        gains = np.array([self.gains[each] for each in channels if each in self.gains], np.float32)
        grid = PlateGrid(subarray.grid.outline, floor.layout.walls)
        fields = parameters.fields(grid, subarray.propagation.sensors_m) * gains[:, None]
        fit = Misfit(*self.misfit), self.sensors, self.disagreement_m, self.is_young
        plate = Plate(parameters, gains, grid, fields, *fit)
        return key, Panel(plate, self.heels, self.due_heels, levels_db=tuple(self.levels_db))


class SavedPanels(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)
    rooms: dict[int, int]
    """The number of each channel's room."""
    heard: dict[int, dict[int, float]]
    """By room and channel."""
    panels: list[SavedPanel]

    @classmethod
    def of(cls, floor: FloorModel) -> Self:
        channels = floor.layout.channels
        heard = floor.panels.heard.items()
        return cls.model_construct(
            rooms=_rooms(floor),
            heard={int(n): dict(zip(channels, each.tolist(), strict=True)) for n, each in heard},
            panels=[
                SavedPanel.of(panel, [channels[index] for index in key] if key else channels)
                for key, panel in floor.panels.fitted.items()
            ],
        )

    def on_channels(self, channels: dict[int, int]) -> Self:
        """Given the channel that each has become. The others' sensors have gone."""

        def moved(by_channel: dict[int, _Value]) -> dict[int, _Value]:
            return {channels[old]: each for old, each in by_channel.items() if old in channels}

        panels = (each.model_copy(update={"gains": moved(each.gains)}) for each in self.panels)
        return self.model_construct(
            rooms=moved(self.rooms),
            heard={room: moved(each) for room, each in self.heard.items()},
            panels=[each for each in panels if len(each.gains) >= MIN_SENSORS],
        )

    def on(self, floor: FloorModel) -> Panels:
        """None are left if the sensors have been shared out among other rooms."""
        named = {channel for panel in self.panels for channel in panel.gains}
        if self.rooms != _rooms(floor) or not named <= self.rooms.keys():
            return Panels()
        channels = floor.layout.channels
        heard = {n: np.array([by.get(c, 0.0) for c in channels]) for n, by in self.heard.items()}
        return Panels(heard, dict(panel.panel(floor) for panel in self.panels))


def _rooms(floor: FloorModel) -> dict[int, int]:
    return dict(zip(floor.layout.channels, floor.layout.sensor_rooms.tolist(), strict=True))
