"""The guided survey, and the tap test."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.config import Site
from footfall.detect.impact import Impact
from footfall.detect.rejection import EXPLANATIONS, Rejected
from footfall.geometry import grid_in, spread_out
from footfall_drivers.block import Block
from footfall_tools.setup.series import SeriesListener

STAMPS, KNOCKS = 5, 3
_PATIENCE_S = 45.0
_FROM_WALLS_M = 0.4
Say = Callable[[str], None]


def survey_spots(site: Site, count: int) -> Floats:
    """Spread over the free floor, in an order that is short to walk."""
    room = site.room.polygon
    free = room.buffer(-_FROM_WALLS_M, join_style="mitre")
    free = free.difference(shapely.union_all([zone.polygon for zone in site.zones_of("ignore")]))
    candidates_m = grid_in(room if free.is_empty else free, 900).round(1)
    spots_m = list(spread_out(candidates_m, count))
    route_m = [spots_m.pop(0)]
    while spots_m:
        nearest = np.linalg.norm(np.array(spots_m) - route_m[-1], axis=1).argmin()
        route_m.append(spots_m.pop(nearest))
    return np.array(route_m)


def guided_survey(
    site: Site, blocks: Iterator[Block], spots_m: Floats, say: Say
) -> tuple[list[Impact], Floats]:
    listener = SeriesListener(site, blocks)
    impacts: list[Impact] = []
    positions_m: list[Floats] = []
    say("At each spot, stamp one heel about once a second until the next spot is named.")
    say(f"A spot you cannot reach is skipped after {_PATIENCE_S:.0f} s. Ctrl-C finishes early.")
    try:
        for number, spot_m in enumerate(spots_m, 1):
            say(f"\aSpot {number} of {len(spots_m)}: x = {spot_m[0]:.1f} m, y = {spot_m[1]:.1f} m")
            series = listener.wait(STAMPS, _PATIENCE_S)
            if series is None and listener.ended:
                break
            say("  heard" if series else f"  skipped. {_why(listener.turned_down)}".rstrip())
            # The first may be the step that arrived there.
            stamps = [k.verdict for k in (series or [])[1:] if isinstance(k.verdict, Impact)]
            impacts += stamps
            positions_m += [spot_m] * len(stamps)
    except KeyboardInterrupt:
        say("Finishing with the spots heard so far.")
    return impacts, np.reshape(positions_m, (-1, 2))


def tap_test(site: Site, blocks: Iterator[Block], say: Say) -> bool:
    """Whether each sensor is the first to hear a knock beside it."""
    listener, outcomes = SeriesListener(site, blocks, for_tapping=True), []
    for sensor in site.sensors:
        x, y = sensor.position_m
        say(f"\aKnock {KNOCKS} times, a second apart, beside the sensor at x = {x:g}, y = {y:g} m")
        series = listener.wait(KNOCKS, _PATIENCE_S) or []
        if listener.turned_down:
            say(f"  {_why(listener.turned_down)}")
        firsts = Counter(site.channels[k.sensor] for k in series if isinstance(k.verdict, Impact))
        first = max(firsts, key=firsts.__getitem__, default=None)
        outcomes.append(None if first is None else first == sensor.channel)
        if first is None and listener.turned_down:
            say("  Not tested. Knock on the floor a hand's width away, not on the sensor or cable.")
        elif first is None:
            say("  No knocks were heard. Knock harder, and check the sensors' levels.")
        elif first == sensor.channel:
            say(f"  channel {first}, as the site file says")
        else:
            say(
                f"  Heard first on channel {first}, but the site file says {sensor.channel}. "
                f"Move the cable, or write channel = {first} for this sensor."
            )
    if False in outcomes:
        say("The wiring does not match.")
    elif None in outcomes:
        say(f"No fault was found, but {outcomes.count(None)} of {len(outcomes)} went untested.")
    else:
        say("The wiring matches the site file.")
    return all(outcomes)


def _why(turned_down: list[Rejected]) -> str:
    reasons = Counter(rejected.reason for rejected in turned_down).most_common()
    return " ".join(f"Heard {n}, turned down as {why}: {EXPLANATIONS[why]}." for why, n in reasons)
