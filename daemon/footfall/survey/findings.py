"""Says what a calibration found."""

from collections.abc import Iterator

from footfall.locate.fingerprint_map import FingerprintMap
from footfall.site.settings import Site
from footfall.survey.calibrate import Outcome
from footfall.survey.wiring import Wiring, flipped_axis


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
    if outcome.map is not None:
        yield from _describe_map(outcome.map)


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


def _describe_map(fitted: FingerprintMap) -> Iterator[str]:
    yield f"Mapped {len(fitted.steps)} steps. The usual radius is {fitted.usual_radius_m:.2f} m."
    if fitted.scale_uncertainty and fitted.steps.is_known.any():
        yield (
            "The known spots were not used: they are too few, in a line, or disagree with the map. "
            "Check their measures, and choose spots where the floor is well walked."
        )
    if fitted.scale_uncertainty:
        yield (
            "The map's scale rests partly on a usual step length. Four known spots, far apart "
            "and not in a line, would measure it."
        )
