"""Gathers a survey from files, and says what a calibration found."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from footfall.arrays import Floats
from footfall.config import Site
from footfall.detect.impact import Impact
from footfall.home import Home
from footfall.locate.calibrate import Outcome
from footfall.locate.wiring import Wiring, flipped_axis
from footfall.map.atlas import Atlas
from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.recordings.opening import is_text
from footfall_drivers.tables.sheets import read_truth
from footfall_drivers.text import read_lines
from footfall_tools.output import warn
from footfall_tools.scoring import ROUGH_MATCH_S, match_times
from footfall_tools.sources import impacts_in, open_for, recorded_blocks, tabled_impacts


def survey_from_files(
    site: Site, files: list[Path], truth_path: Path | None, options: ReadOptions
) -> tuple[list[Impact], Floats]:
    """All the impacts, and the place of each, or NaN."""
    truth = np.empty((0, 3)) if truth_path is None else read_truth(truth_path, options)
    truth = truth[np.isfinite(truth).all(1)]
    left, bottom, right, top = site.room.polygon.buffer(2).bounds
    if ((truth[:, 1:] < (left, bottom)) | (truth[:, 1:] > (right, top))).any():
        raise DataError(
            f"{truth_path} has positions far outside the room. If they are centimetres, "
            "head the columns x_cm and y_cm."
        )
    impacts = _impacts(site, files, options, len(truth))
    pairs = match_times(truth[:, 0], np.array([impact.t for impact in impacts]), ROUGH_MATCH_S)
    if len(pairs) < len(truth):
        warn(
            f"{len(truth) - len(pairs)} of the {len(truth)} rows of {truth_path} have no impact "
            f"within {ROUGH_MATCH_S} s of their time."
        )
    positions_m = np.full((len(impacts), 2), np.nan)
    positions_m[[found for _, found in pairs]] = truth[[true for true, _ in pairs], 1:]
    return [impact.without_delays(site.delays_s) for impact in impacts], positions_m


def _impacts(site: Site, files: list[Path], options: ReadOptions, expected: int) -> list[Impact]:
    if len(files) == 1 and _is_arrivals(files[0], expected):
        return list(tabled_impacts(site, files[0], options))
    blocks = recorded_blocks(open_for(site, files, options))
    return list(
        impacts_in(blocks, site.channels, with_features=True, rooms=Home(site).sensor_rooms)
    )


def _is_arrivals(path: Path, expected: int) -> bool:
    """A text table of samples has hundreds of rows for each impact; one of arrivals has one."""
    if not is_text(path):
        return False
    rows = 20 * expected + 1000
    return sum(1 for _ in islice(read_lines(path), rows)) < rows


def describe(site: Site, outcome: Outcome) -> Iterator[str]:
    calibration = outcome.calibration
    if outcome.impacts:
        yield f"Used {outcome.impacts} impacts at {outcome.spots} spots."
    if outcome.wiring is not None:
        yield from _describe_wiring(site, outcome.wiring)
    if calibration.error_before_m is not None:
        yield (
            f"Cross-validated mean error: {calibration.error_before_m:.3f} m before, "
            f"{calibration.error_after_m:.3f} m after."
        )
        if calibration.floor is None:
            yield "No model of this floor did better than none, so none is stored."
    if outcome.atlas is not None:
        yield from _describe_map(outcome.atlas)


def _describe_wiring(site: Site, wiring: Wiring) -> Iterator[str]:
    channels, axis = site.channels, flipped_axis(site.sensors_m, wiring)
    for index, place in wiring.swapped.items():
        if wiring.swapped[place] != index:
            yield f"Swapped cable: channel {channels[index]} is where {channels[place]} should be."
        elif index < place:
            yield f"Swapped cables: channels {channels[index]} and {channels[place]}."
    if axis:
        yield (
            f"Those swaps amount to a mirror image. More likely the {axis} axis is flipped: check "
            "that the sensors and the known spots were measured from the same corner."
        )
    for index in wiring.misplaced:
        x, y = wiring.sensors_m[index]
        yield (
            f"Misplaced sensor: channel {channels[index]} sounds as if at [{x:.2f}, {y:.2f}], "
            f"not {list(site.sensors[index].position_m)}. Measure it again."
        )
    if wiring.swapped or wiring.misplaced:
        yield "The calibration makes up for that. If you mend it, calibrate again."
    else:
        yield "The wiring fits the site file."


def _describe_map(atlas: Atlas) -> Iterator[str]:
    yield f"Mapped {len(atlas.steps)} steps. The usual radius is {atlas.usual_radius_m:.2f} m."
    if atlas.scale_doubt and atlas.steps.is_known.any():
        yield (
            "The known spots were not used: they are too few, in a line, or disagree with the map. "
            "Check their measures, and choose spots where the floor is well walked."
        )
    if atlas.scale_doubt:
        yield (
            "The map's scale rests partly on a usual step length. Four known spots, far apart "
            "and not in a line, would measure it."
        )
