"""The guided survey, and the tap test."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
import shapely

from footfall.arrays import Floats
from footfall.config import Site
from footfall.detect.impact import Impact
from footfall.detect.rejection import EXPLANATIONS, Rejected
from footfall.geometry import distances_m, grid_in, spread_out
from footfall.locate.guide import Answer, Guide
from footfall.locate.miswiring import MISFIT
from footfall_drivers.block import Block
from footfall_drivers.errors import DataError
from footfall_tools.setup.series import SeriesListener

STAMPS, KNOCKS = 5, 3
_PATIENCE_S = 45.0
_FROM_WALLS_M = 0.4
_TELL_EVERY, _ENOUGH_STEPS, _ENOUGH_KNOWN = 50, 450, 0.9
_CORNER_PERCENTILES = (20, 80)  # a known spot counts only if the walks pass near it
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
    site: Site, blocks: Iterator[Block], spots: int | None, say: Say
) -> tuple[list[Impact], Floats]:
    """All the impacts, and the place of each, or NaN. With a number of `spots`, nobody walks."""
    listener = SeriesListener(site, blocks)
    places_m: dict[int, Floats] = {}
    try:
        spots_m = survey_spots(site, spots) if spots else _walk_about(site, listener, say)
        say("At each spot, stamp one heel about once a second until the next spot is named.")
        say(f"A spot you cannot reach is skipped after {_PATIENCE_S:.0f} s. Ctrl-C finishes early.")
        for number, spot_m in enumerate(spots_m, 1):
            say(f"\aSpot {number} of {len(spots_m)}: x = {spot_m[0]:.1f} m, y = {spot_m[1]:.1f} m")
            series = listener.wait(STAMPS, _PATIENCE_S)
            if series is None and listener.ended:
                break
            say("  heard" if series else f"  skipped. {_why(listener.turned_down)}".rstrip())
            # The first may be the step that arrived there.
            places_m |= {id(knock.verdict): spot_m for knock in (series or [])[1:]}
    except KeyboardInterrupt:
        say("Finishing with what was heard so far.")
    positions_m = [places_m.get(id(impact), np.full(2, np.nan)) for impact in listener.impacts]
    return listener.impacts, np.reshape(positions_m, (-1, 2))


def _walk_about(site: Site, listener: SeriesListener, say: Say) -> Floats:
    """Until the map knows nearly every step. Returns four spots at the corners of the walks."""
    say("Walk about at your usual pace, in straight lines, all over the free floor.")
    say("It takes about five minutes. Ctrl-C finishes early.")
    settings = site.locate.model_copy(update={"learn": True})
    guide, walked_m = Guide(site.model_copy(update={"locate": settings}), None), []
    for impact in listener.walk():
        if not isinstance(answer := guide.answer(impact), Answer):
            continue
        guide.learn(impact, answer)
        guide.mapper.fit_if_due(guide.plan)
        if guide.misfit:
            raise DataError(f"Stopped, as {MISFIT}: {guide.misfit}.")
        walked_m.append(answer.best.position_m)
        if len(walked_m) % _TELL_EVERY == 0:
            known = guide.mapper.known_share or 0.0
            say(f"  {len(walked_m)} steps; the map knew {known:.0%} of the latest")
            if len(walked_m) >= _ENOUGH_STEPS * (1 if known >= _ENOUGH_KNOWN else 2):
                say("\aThat is enough.")
                break
    atlas = guide.mapper.atlas
    return np.empty((0, 2)) if atlas is None else _corners(atlas.positions_m)


def _corners(walked_m: Floats) -> Floats:
    (left, bottom), (right, top) = np.percentile(walked_m, _CORNER_PERCENTILES, axis=0)
    corners_m = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    spots_m: Floats = walked_m[distances_m(corners_m, walked_m).argmin(1)].round(1)
    return spots_m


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
