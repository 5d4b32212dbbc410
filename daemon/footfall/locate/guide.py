"""The fused method as a whole: the fit, the map that sharpens it, and the watch on both."""

from dataclasses import dataclass
from math import hypot, inf, isfinite
from typing import Any

import numpy as np

from footfall.arrays import Floats
from footfall.detect.fingerprint import Fingerprint
from footfall.detect.impact import Impact
from footfall.locate.decks import Deck, Decks
from footfall.locate.doubt import rate_radius_m, scale_doubt
from footfall.locate.evenness import Evenness
from footfall.locate.floor import Floor
from footfall.locate.miswiring import JUDGED_STEPS
from footfall.locate.regions import Match
from footfall.locate.solution import Solution
from footfall.map.atlas import Sighting, blend
from footfall.map.machines import Machines
from footfall.map.mapper import Mapper, one_step
from footfall.map.memory import Steps
from footfall.map.scale import Plan
from footfall.site.settings import Site
from footfall.stored.calibration import Calibration
from footfall_drivers.errors import UsageError

_NO_FIT_UNEXPLAINED = 0.6
_NO_FIT_DISORDER = 0.2  # share of the pairs that no region explains
_NOTHING_EXPLAINED = 0.99
_ELSEWHERE_M, _ELSEWHERE_RADII = 1.2, 2.0  # further than the fit errs, so the spot was mistaken
_OUTSIDE_GAIN, _OUTSIDE_GAIN_BY_PICKS = 1.25, 2.5  # picks alone mislead more easily


@dataclass(frozen=True, slots=True)
class Answer:
    best: Sighting
    fused: Sighting
    """By the fit alone."""
    solution: Solution
    deck: Deck
    is_mapped: bool


def plan_of(site: Site, *, surveyed: bool) -> Plan:
    room = site.room.polygon
    return Plan(room.bounds, room.area, None if surveyed else scale_doubt(len(site.sensors)))


class Guide:
    def __init__(self, site: Site, calibration: Calibration | None) -> None:
        room = site.room.polygon
        floor = Floor(site.sensors_m, float(np.sqrt(room.area)))
        surveyed, self._radius_scale = False, None
        if calibration is not None:
            floor, surveyed = calibration.floor_for(site), calibration.floor is not None
            self._radius_scale = calibration.radius_scale
        self.sensors_m = floor.sensors_m
        self._decks = Decks(site, floor, surveyed=surveyed)
        self.plan = plan_of(site, surveyed=surveyed)
        self._calibrated_atlas = calibration.atlas_for(site) if calibration else None
        self.mapper = Mapper(self._calibrated_atlas)
        self.origin = calibration.digest if calibration else ""
        self.learns = site.locate.learn
        self.is_held = False
        """Set it while what is heard is no walking, and should teach nothing."""
        self._evenness, self._machines = Evenness(), Machines()

    @property
    def misfit(self) -> str | None:
        """Why the steps do not fit the site file, while they do not."""
        return next((watch.cause for watch in self._decks.watches if watch.cause), None)

    @property
    def _is_doubtful(self) -> bool:
        return any(watch.cause or watch.is_doubtful for watch in self._decks.watches)

    def answer(self, impact: Impact, match: Match | None = None) -> Answer | Sighting | str:
        """Only a sighting if the step has nothing to teach; or the reason that there is none."""
        mark, atlas = impact.fingerprint, self.mapper.atlas
        if mark and self._machines.made(impact.t, mark):
            return "machine"
        if mark and match and (familiar := self._recognize(mark, match)):
            return familiar
        if (deck := self._decks.carrying(impact)) is None:
            return "outside"
        solution = deck.solve(impact)
        if not isfinite(solution.unexplained + solution.radius_m + solution.position_m.sum()):
            return "no_fit"
        objection = _objection(solution, match.disorder if match else 0.0)
        fused, found = Sighting(solution.position_m, inf), None
        if not objection:
            fused = Sighting(solution.position_m, self._radius_m(deck, solution, impact.rate_hz))
            found = atlas.find(mark, fused.position_m, fused.radius_m) if atlas and mark else None
        if mark:
            is_stranger = atlas and not found and atlas.has_been_near(fused.position_m)
            self._watch(deck, solution, mark if is_stranger else None)
        if objection:
            return objection
        best = blend(found, fused) if found else fused
        return Answer(best, fused, solution, deck, found is not None)

    def learn(self, impact: Impact, answer: Answer) -> None:
        """From an answer that was published as a step."""
        answer.deck.unknown_floor.learn(answer.solution)
        if self._is_doubtful or self.is_held:
            return
        fused = answer.fused
        self._evenness.add(impact.t, tuple(fused.position_m.tolist()))
        answer.deck.fit.learn(answer.solution)
        if self.learns and impact.fingerprint:
            found = answer.is_mapped
            self.mapper.add(
                impact.t, impact.fingerprint, fused.position_m, fused.radius_m, found=found
            )

    def teach(self, stamps: list[Impact], place_m: Floats) -> None:
        """Someone says that they were made there. That is refused if it cannot be so."""
        heard = []
        for stamp in stamps:
            if stamp.fingerprint and (deck := self._decks.carrying(stamp)) is not None:
                solution = deck.solve(stamp)
                radius_m = self._radius_m(deck, solution, stamp.rate_hz)
                if isfinite(radius_m + solution.position_m.sum()):
                    heard.append(one_step(stamp.fingerprint, inf, solution.position_m, radius_m))
        if not heard:
            raise UsageError("The stamps were too faint to learn from. Stamp harder, in shoes.")
        steps = Steps.joined(heard)
        x, y = heard_m = np.median(steps.fused_m, 0)
        reach_m = max(_ELSEWHERE_M, _ELSEWHERE_RADII * float(np.median(steps.radius_m)))
        if hypot(*(heard_m - place_m)) > reach_m:
            raise UsageError(
                f"The stamps came from about x = {x:.1f}, y = {y:.1f} m, so they were not used. "
                "Check the spot, and which way round the plan is."
            )
        # Only the most typical: several would be each other's look-alikes, and not the walks'.
        self.mapper.set_spot(place_m, heard[np.hypot(*(steps.fused_m - heard_m).T).argmin()])

    def forget(self) -> None:
        """All that was learnt of the map since the calibration, if there is one."""
        self.mapper = Mapper(self._calibrated_atlas)
        for watch in self._decks.watches:
            watch.cause = None

    def summary(self) -> dict[str, Any]:
        """How much is learnt, and how good it is."""
        atlas, scale = self.mapper.atlas, None
        if atlas is not None:
            scale = "assumed" if atlas.scale_doubt else "measured"
        return {
            "learning": self.learns and not self.misfit,
            "steps": self.mapper.steps_learnt,
            "waiting": self.mapper.unfitted_count,
            "known": self.mapper.known_share,
            "radius": None if atlas is None else round(atlas.usual_radius_m, 3),
            "scale": scale,
        }

    def _recognize(self, mark: Fingerprint, match: Match) -> Sighting | None:
        """A full map needs no fit for a step that it knows well, which also proves the wiring."""
        atlas = self.mapper.atlas
        if atlas is None or not atlas.is_full or self._is_doubtful:
            return None
        found = atlas.recognize(mark, match.position_m)
        if found:
            self.mapper.note(found=True)
        return found

    def _watch(self, deck: Deck, solution: Solution, stranger: Fingerprint | None) -> None:
        doubted = deck.watch.is_doubtful
        deck.watch.add(solution.evidence, stranger, deck.fit.floor, self.mapper.atlas)
        if deck.watch.is_doubtful and not doubted:
            self.mapper.retract(2 * JUDGED_STEPS)

    def _radius_m(self, deck: Deck, solution: Solution, rate_hz: float | None) -> float:
        if self._radius_scale is None and not solution.is_by_picks_alone:
            radius_m = deck.unknown_floor.radius_m(solution, self._evenness)
        else:
            radius_m = max(solution.radius_m * (self._radius_scale or 1), self._evenness.radius_m())
        return hypot(radius_m, rate_radius_m(rate_hz))


def _objection(solution: Solution, disorder: float) -> str | None:
    unexplained = solution.unexplained
    if unexplained > _NOTHING_EXPLAINED or (
        unexplained > _NO_FIT_UNEXPLAINED and disorder > _NO_FIT_DISORDER
    ):
        return "no_fit"
    by_picks = solution.is_by_picks_alone
    if solution.outside_gain > (_OUTSIDE_GAIN_BY_PICKS if by_picks else _OUTSIDE_GAIN):
        return "outside"
    return None
