"""Gathers heels for the plates, and says when one is due to be fitted."""

from dataclasses import replace

import numpy as np

from footfall.locate.floor import FloorModel
from footfall.locate.locator import Fix
from footfall.locate.panels import Earshot, Panel, Panels, PlateSample
from footfall.locate.plate import Plate

CHANGED = (
    "the floor has changed, and is being learnt again. If a sensor was moved, correct its position"
)
_CELL_M = 0.4  # each keeps its latest heel, so a well-worn spot counts once
_FEWEST_CELLS, _FITTED_CELLS, _MOST_CELLS = 16, (48, 112), 300  # the first is two or three walks
_GROWTH = 3  # a plate is fitted again at so many times the heels
# After so many it stands until it fails, as each fit gives speeds a slightly different scale.
_FINAL_HEELS, _NEVER_HEELS = 400, 2**53
_FIRST_PER_CELL = 5  # heels, until there is a plate
_CELLS_PER_SENSOR = 7  # as each has a gain to be fitted
_HEAVY_QUANTILE, _LIGHT_DB = 0.85, 18.0  # what comes by the slab under a screed is 30 dB down
_CHOICE = 2  # the heaviest are taken of so many times as many, as the noise is less in them
_JUDGED_HEELS, _LEVELS_KEPT = 24, 96
_SETTLED_HEELS = 100  # by then, it has been fitted twice more
_FAILING = 1.6  # times the usual misfit; other feet change it by less


def with_heels(floor: FloorModel, fixes: list[Fix]) -> Panels:
    panels, rooms = floor.panels, floor.layout.sensor_rooms
    heard, heels, fitted = dict(panels.heard), dict(panels.samples), dict(panels.fitted)
    for fix in fixes:
        if (heel := fix.plate_sample) is None:
            continue
        sensors = np.arange(len(rooms))
        reached = np.isin(sensors, fix.earshot or sensors) * heel.spectra.shares(rooms, heel.room)
        reached[rooms == heel.room] = 1
        # The heavy count for more, as what comes by the slab under a screed is heard everywhere.
        heard[heel.room] = heard.get(heel.room, 0) + reached * 10 ** (heel.spectra.level_db / 40)
        cell = heel.room, *(heel.fused_m // _CELL_M).astype(int).tolist()
        if panels.under(heel.room) not in fitted:  # four sensors bunch a centre line's steps
            cell = *cell, len(heels) % _FIRST_PER_CELL
        heels.pop(cell, None)
        heels[cell] = heel
        if panel := fitted.get(key := panels.under(heel.room)):
            fitted[key] = _judged(panel, fix)
    return Panels(heard, fitted, dict(list(heels.items())[-_MOST_CELLS:]))


def _judged(panel: Panel, fix: Fix) -> Panel:
    """If the floor or a sensor has changed, the heels from before are no use either."""
    has_changed = panel.has_changed and panel.heels < _SETTLED_HEELS
    panel = replace(panel, heels=panel.heels + 1, has_changed=has_changed)
    if fix.on_plate is None:
        return panel
    match = fix.on_plate.match
    panel = replace(
        panel, misfit_ratios=(*panel.misfit_ratios, min(match.misfit_ratio))[-_JUDGED_HEELS:]
    )
    if (
        len(panel.misfit_ratios) == _JUDGED_HEELS
        and panel.misfit_ratio > _FAILING
        and panel.due_heels
    ):
        return replace(panel, heels=_JUDGED_HEELS // 2, due_heels=0, has_changed=True)
    if match.misfit_ratio.share < _FAILING:
        return replace(panel, levels_db=(*panel.levels_db, match.level_db)[-_LEVELS_KEPT:])
    return panel


def due_panels(floor: FloorModel) -> dict[Earshot, list[PlateSample]]:
    """With the heels for each. None is due where a survey or the fused method does better."""
    panels, due = floor.panels, {}
    if not floor.layout.learns_map or floor.layout.calibrated.is_surveyed or not panels.are_needed:
        return {}
    for key, rooms in panels.rooms.items():
        if (panel := panels.fitted.get(key)) and panel.heels < panel.due_heels:
            continue
        heels = [heel for heel in panels.samples.values() if heel.room in rooms]
        heels = _heavy(heels[-panel.heels :] if panel else heels, key)
        if len(heels) >= _FEWEST_CELLS:
            due[key] = heels
    return due


def _heavy(heels: list[PlateSample], sensors: Earshot) -> list[PlateSample]:
    """The latest, as those sensors heard them. The far lighter may have come from elsewhere."""
    if len(heels) < _FEWEST_CELLS:
        return []
    heels = [heel._replace(spectra=heel.spectra.at_sensors(sensors)) for heel in heels]
    levels_db = np.array([heel.spectra.level_db for heel in heels])
    is_heavy = levels_db > np.quantile(levels_db, _HEAVY_QUANTILE) - _LIGHT_DB
    heavy = np.flatnonzero(is_heavy | [heel.is_confined for heel in heels])
    count = int(np.clip(_CELLS_PER_SENSOR * len(heels[0].spectra.working), *_FITTED_CELLS))
    latest = heavy[-_CHOICE * count :]
    return [heels[index] for index in np.sort(latest[levels_db[latest].argsort()[-count:]])]


def with_plates(panels: Panels, plates: dict[Earshot, Plate]) -> Panels:
    fitted = {key: panel for key, panel in panels.fitted.items() if key in panels.rooms}
    for key in plates.keys() & panels.rooms.keys():
        walked = [heel for heel in panels.samples.values() if heel.room in panels.rooms[key]]
        levels_db = tuple(heel.spectra.level_db for heel in _heavy(walked, key))
        last = fitted.get(key) or Panel(plates[key], len(walked), 0, levels_db=levels_db)
        fitted[key] = replace(
            last,
            plate=plates[key],
            due_heels=_GROWTH * last.heels if last.heels < _FINAL_HEELS else _NEVER_HEELS,
            misfit_ratios=(),
        )
    return replace(panels, fitted=fitted)
