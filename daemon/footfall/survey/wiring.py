"""Finds swapped cables and misplaced sensors in a survey."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment, minimize

from footfall.arrays import Floats
from footfall.locate.floor import Floor
from footfall.site.geometry import distances_m
from footfall.survey.propagation_fit import fit_shape
from footfall.survey.survey import Survey

_SWAP_GAIN = 0.2  # in mean log misfit
_MOVE_GAIN = 0.35
_LEAST_MOVE = 0.09  # in room sizes; an uneven floor explains less than this


@dataclass(frozen=True, slots=True)
class Wiring:
    sensors_m: Floats
    """Where each sensor is heard to be."""
    swapped: dict[int, int]
    """From a sensor's index to the index of the place where it is."""
    misplaced: list[int]


def check_wiring(survey: Survey, floor: Floor) -> Wiring:
    survey, listed_m = survey.pooled(), floor.sensors_m
    order = _best_order(survey, floor)
    floor = fit_shape(survey, replace(floor, sensors_m=listed_m[order]))
    misplaced: list[int] = []
    spots = len(np.unique((survey.positions_m / (0.1 * floor.size_m)).round(), axis=0))
    while spots >= 6 and len(misplaced) < min(len(order) // 3, len(order) - 4):
        moves = [_best_move(survey, floor, index) for index in range(len(order))]
        index = int(np.argmin([survey.misfit(move) for move in moves]))
        moved = fit_shape(survey, _best_move(survey, fit_shape(survey, moves[index]), index))
        shift = np.hypot(*(moved.sensors_m[index] - floor.sensors_m[index])) / floor.size_m
        if survey.misfit(floor) - survey.misfit(moved) < _MOVE_GAIN or shift < _LEAST_MOVE:
            break
        floor = moved
        misplaced.append(index)
    swapped = {index: place for index, place in enumerate(order) if index != place}
    return Wiring(floor.sensors_m, swapped, sorted(set(misplaced)))


def flipped_axis(listed_m: Floats, wiring: Wiring) -> str | None:
    """The axis along which the sensors are heard as the mirror image of where they are listed."""
    order = [wiring.swapped.get(index, index) for index in range(len(listed_m))]
    mirrors = _mirror_orders(listed_m)
    return next((axis for axis in mirrors if wiring.swapped and mirrors[axis] == order), None)


def _mirror_orders(sensors_m: Floats) -> dict[str, list[int]]:
    """For each axis, the sensor nearest to each one's mirror image."""
    orders = {}
    for index, axis in enumerate("xy"):
        images_m = sensors_m.copy()
        images_m[:, index] = (
            sensors_m[:, index].min() + sensors_m[:, index].max() - images_m[:, index]
        )
        orders[axis] = linear_sum_assignment(distances_m(images_m, sensors_m))[1].tolist()
    return orders


def _best_order(survey: Survey, floor: Floor) -> list[int]:
    listed = list(range(len(floor.sensors_m)))

    def misfit(order: list[int]) -> float:
        return survey.misfit(replace(floor, sensors_m=floor.sensors_m[order]))

    def shaped_misfit(order: list[int]) -> float:
        return survey.misfit(fit_shape(survey, replace(floor, sensors_m=floor.sensors_m[order])))

    # Swapping two at a time does not find a mirror image, as each swap alone fits worse.
    order = min([listed, *_mirror_orders(floor.sensors_m).values()], key=misfit)
    while True:
        rivals = []
        for a, b in combinations(listed, 2):
            rivals.append(order.copy())
            rivals[-1][a], rivals[-1][b] = order[b], order[a]
        best = min(rivals, key=misfit)
        if misfit(best) > misfit(order) - _SWAP_GAIN / 10:
            break
        order = best
    return order if shaped_misfit(order) < shaped_misfit(listed) - _SWAP_GAIN else listed


def _best_move(survey: Survey, floor: Floor, index: int) -> Floor:
    def moved(position_m: Floats) -> Floor:
        sensors_m = floor.sensors_m.copy()
        sensors_m[index] = position_m
        return replace(floor, sensors_m=sensors_m)

    start_m = floor.sensors_m[index]
    bounds = [(value - floor.size_m, value + floor.size_m) for value in start_m]
    return moved(minimize(lambda guess: survey.misfit(moved(guess)), start_m, bounds=bounds).x)
