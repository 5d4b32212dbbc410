"""Groups steps into walkers, and keeps those who stop until they leave."""

from math import dist

from footfall.config import Site
from footfall.messages import Step, Track
from footfall.people.doors import Doors
from footfall.people.walker import LEFT, LOST, STILL, TENTATIVE, WALKING, Walker, place

_CONFIRM_STEPS = 4
_STOPPED_S = 2.0
_MASKED_S = 3.3  # someone walking in step can hide several heels in a row
_FORGET_TENTATIVE_S = 3.0
_NEWCOMER_DENSITY, _ENTRANT_DENSITY = 2e-4, 3e-3
_SAME_PERSON_M = 3.0
_MOST_WALKERS = 64


class Tracker:
    def __init__(self, site: Site) -> None:
        self.walkers: list[Walker] = []
        self.next_id = 1
        self.configure(site)

    def configure(self, site: Site) -> None:
        self._doors, self._hold_s = Doors(site), site.people.hold_s
        self._has_doors = bool(site.zones_of("door"))
        for walker in self.walkers:
            walker.crossed_door = None

    @property
    def people(self) -> list[Walker]:
        return [walker for walker in self.walkers if walker.state != TENTATIVE]

    def add(self, step: Step) -> tuple[int, list[Track]]:
        """The id of the step's track, and what that changes."""
        changes = self.advance(step.t)
        walker = self._owner(step)
        if walker is None:
            walker = Walker(self.next_id, place(step), step.t)
            self.next_id += 1
            self.walkers.append(walker)
            if len(self.walkers) > _MOST_WALKERS:
                oldest = min(self.walkers[:-1], key=lambda w: (w.state != TENTATIVE, w.walked_t))
                changes += self._end(oldest, LOST, step.t)
        previous_m = walker.position_m
        walker.add(step)
        self._doors.follow(walker, previous_m)
        if walker.has_walked(_CONFIRM_STEPS if walker.state == TENTATIVE else 2):
            if walker.state == TENTATIVE:
                changes += self._retire_predecessor(walker, step.t)
            walker.state, walker.walked_t = WALKING, step.t
        if walker.state == WALKING:
            changes.append(report(walker, step.t))
        return walker.id, changes

    def advance(self, t: float) -> list[Track]:
        changes = []
        busy = any(w.state == WALKING and t - w.walked_t < 1 for w in self.walkers)
        for walker in list(self.walkers):
            silent_s = t - (walker.steps[-1].t if walker.steps else walker.walked_t)
            if walker.state == TENTATIVE:
                if silent_s > _FORGET_TENTATIVE_S:
                    self.walkers.remove(walker)
            elif t - walker.walked_t > self._hold_s:
                changes += self._end(walker, LOST, t)
            elif walker.steps and silent_s > (_MASKED_S if busy else _STOPPED_S):
                was_walking = walker.state == WALKING
                if was_walking and self._doors.has_left(walker):
                    changes += self._end(walker, LEFT, t)
                else:
                    walker.stop()
                    changes += [report(walker, t)] if was_walking else []
            elif walker.state == WALKING and t - walker.walked_t > 2 * _STOPPED_S:
                walker.stop()  # its steps go nowhere: shuffling, or a machine beside it
                changes.append(report(walker, t))
        return changes

    def _owner(self, step: Step) -> Walker | None:
        densities = [walker.density(step) for walker in self.walkers]
        best = max(densities, default=0.0)
        if best < _NEWCOMER_DENSITY:
            return None
        if best < _ENTRANT_DENSITY and self._has_doors and self._doors.is_entrance(place(step)):
            return None
        return self.walkers[densities.index(best)]

    def _retire_predecessor(self, walker: Walker, t: float) -> list[Track]:
        """Nobody appears mid-room: this is someone nearby, some of whose steps went unheard."""
        first = walker.steps[0]
        states = [STILL, WALKING]
        if self._doors.is_entrance(place(first)):
            states = [] if self._has_doors else [WALKING]
        silent = [
            (dist(other.position_m, place(first)), index)
            for index, other in enumerate(self.walkers)
            if other.state in states and (other.state == STILL or other.walked_t < first.t)
        ]
        if not silent or min(silent)[0] > _SAME_PERSON_M:
            return []
        return self._end(self.walkers[min(silent)[1]], LOST, t)

    def _end(self, walker: Walker, state: str, t: float) -> list[Track]:
        self.walkers.remove(walker)
        if walker.state == TENTATIVE:
            return []
        walker.state = state
        return [report(walker, t)]


def report(walker: Walker, t: float) -> Track:
    cadence_hz = 1 / walker.period_s if walker.state == WALKING else 0.0
    return Track(
        t=t,
        id=walker.id,
        state=walker.state,
        x=round(walker.position_m[0], 3),
        y=round(walker.position_m[1], 3),
        speed=round(walker.stride_m * cadence_hz, 2),
        cadence=round(cadence_hz, 2),
    )
