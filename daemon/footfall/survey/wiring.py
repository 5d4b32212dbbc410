"""Finds swapped cables and misplaced sensors in a survey."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment, minimize

from footfall.arrays import Floats
from footfall.locate.propagation import Propagation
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


def check_wiring(survey: Survey, propagation: Propagation) -> Wiring:
    survey, listed_m = survey.pooled(), propagation.sensors_m
    order = _best_order(survey, propagation)
    propagation = fit_shape(survey, replace(propagation, sensors_m=listed_m[order]))
    misplaced: list[int] = []
    spots = len(np.unique((survey.positions_m / (0.1 * propagation.size_m)).round(), axis=0))
    while spots >= 6 and len(misplaced) < min(len(order) // 3, len(order) - 4):
        moves = [_best_move(survey, propagation, index) for index in range(len(order))]
        index = int(np.argmin([survey.misfit(move) for move in moves]))
        moved = fit_shape(survey, _best_move(survey, fit_shape(survey, moves[index]), index))
        shift = (
            np.hypot(*(moved.sensors_m[index] - propagation.sensors_m[index])) / propagation.size_m
        )
        if survey.misfit(propagation) - survey.misfit(moved) < _MOVE_GAIN or shift < _LEAST_MOVE:
            break
        propagation = moved
        misplaced.append(index)
    swapped = {index: place for index, place in enumerate(order) if index != place}
    return Wiring(propagation.sensors_m, swapped, sorted(set(misplaced)))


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


def _best_order(survey: Survey, propagation: Propagation) -> list[int]:
    listed = list(range(len(propagation.sensors_m)))

    def misfit(order: list[int]) -> float:
        return survey.misfit(replace(propagation, sensors_m=propagation.sensors_m[order]))

    def shaped_misfit(order: list[int]) -> float:
        return survey.misfit(
            fit_shape(survey, replace(propagation, sensors_m=propagation.sensors_m[order]))
        )

    # Swapping two at a time does not find a mirror image, as each swap alone fits worse.
    order = min([listed, *_mirror_orders(propagation.sensors_m).values()], key=misfit)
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


def _best_move(survey: Survey, propagation: Propagation, index: int) -> Propagation:
    def moved(position_m: Floats) -> Propagation:
        sensors_m = propagation.sensors_m.copy()
        sensors_m[index] = position_m
        return replace(propagation, sensors_m=sensors_m)

    start_m = propagation.sensors_m[index]
    bounds = [(value - propagation.size_m, value + propagation.size_m) for value in start_m]
    return moved(minimize(lambda guess: survey.misfit(moved(guess)), start_m, bounds=bounds).x)
