"""The slow part of learning: the plates and the map. It is pure, so the daemon runs it aside."""

from dataclasses import replace
from typing import NamedTuple

from footfall.learn.backlog import is_fit_due, with_fit
from footfall.learn.plate_fit import fit_plate
from footfall.learn.plates import due_panels, with_plates
from footfall.locate.fingerprint_map import FingerprintMap
from footfall.locate.floor import FloorModel
from footfall.locate.panels import Earshot
from footfall.locate.plate import Plate


class Refit(NamedTuple):
    basis: FloorModel
    plates: dict[Earshot, Plate]
    map: FingerprintMap | None


def is_refit_due(floor: FloorModel) -> bool:
    return is_fit_due(floor) or bool(due_panels(floor))


def refit(floor: FloorModel) -> Refit:
    from footfall.learn.map_fit import fit_map  # SciPy loads slowly, and short runs need none

    plates = {panel: fit_plate(floor, panel, heels) for panel, heels in due_panels(floor).items()}
    return Refit(floor, plates, fit_map(floor) if is_fit_due(floor) else None)


def with_refit(floor: FloorModel, fitted: Refit) -> FloorModel:
    """The model may have learnt more, or been replaced, since the refit began."""
    if floor.layout is not fitted.basis.layout:
        return floor
    floor = replace(floor, panels=with_plates(floor.panels, fitted.plates))
    return with_fit(floor, fitted.basis, fitted.map) if is_fit_due(fitted.basis) else floor


def refit_if_due(floor: FloorModel) -> FloorModel:
    return with_refit(floor, refit(floor)) if is_refit_due(floor) else floor
