"""Notices, while running, that the steps no longer fit the site file, and names the cause."""

from collections import deque
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from footfall.arrays import Floats, Indices
from footfall.detect.fingerprint import Fingerprint
from footfall.locate.evidence import IS_TIME, TRUST, Evidence, centred
from footfall.locate.floor import Floor
from footfall.locate.regression import line_sums, misfit
from footfall.map.atlas import Atlas
from footfall.site.geometry import grid_in

MISFIT = "the steps do not fit the site file"
JUDGED_STEPS = 10  # about one crossing of a room
_VERDICTS_TO_ALARM = 2  # in a row and alike, as one walk can mislead
_GRID_POINTS, _BEYOND_WALLS = 220, 0.25  # in room sizes; steps next door are no fault
_FINEST = 0.03  # share of the variance that the grid itself leaves
_SOUND = 0.09  # a misfit under this needs no explaining
_CLEAR_GAIN = 0.7  # in mean log misfit; on sound floors, no rival has gained as much
_HOPELESS = 0.45  # far more than echoes or joists leave
_FEWEST_BY_TIMES, _FEWEST_TO_SPARE_ONE = 5, 7  # four sensors fit some place in any order
_PRINTS_TRIED = 4  # each is compared with the whole map in every order, on the live thread
_PRINT_GAIN = 0.25  # in likeness; about half the way from chance to a true match


@dataclass(frozen=True, slots=True)
class _Rival:
    order: Indices
    """Where in the input each sensor's signal would be."""
    cause: str


def rivals(channels: list[int]) -> list[_Rival]:
    """Every rotation of the input's channels, and every swap of two."""
    count, by_number, found = len(channels), np.argsort(channels), []
    for shift in range(1, count):
        order = np.empty(count, int)
        order[by_number] = np.roll(by_number, -shift)
        places = shift if 2 * shift <= count else count - shift
        cause = (
            f"the channels look rotated by {places}, as bytes lost in a pipe or a row of cables "
            "one socket along would do. Restart the input, or check the cables"
        )
        found.append(_Rival(order, cause))
    for a, b in combinations(range(count), 2):
        order = np.arange(count)
        order[[a, b]] = b, a
        cause = f"the cables of channels {channels[a]} and {channels[b]} look swapped"
        found.append(_Rival(order, cause))
    return found


class WiringWatch:
    def __init__(
        self, room: shapely.Polygon, channels: list[int], sensors: Indices | None = None
    ) -> None:
        """`sensors` are those of the site's that the evidence is from, if not all."""
        self._as_listed = np.arange(len(channels))
        self._sensors = self._as_listed if sensors is None else sensors
        self._channels = [channels[sensor] for sensor in self._sensors]
        self._rivals = rivals(self._channels)
        self._grid_m = grid_in(room.buffer(_BEYOND_WALLS * room.area**0.5), _GRID_POINTS)
        self._evidence: list[Evidence] = []
        self._strangers: list[Fingerprint] = []
        self._verdicts: deque[str | None] = deque(maxlen=_VERDICTS_TO_ALARM)
        self.cause: str | None = None
        """Why the steps do not fit, while they do not."""

    @property
    def is_doubtful(self) -> bool:
        return bool(self._verdicts and self._verdicts[-1])

    def add(
        self, evidence: Evidence, stranger: Fingerprint | None, floor: Floor, atlas: Atlas | None
    ) -> None:
        """`stranger` is the step's print, if the map should have known it and did not."""
        self._evidence.append(evidence)
        self._strangers += [stranger] if stranger else []
        if len(self._evidence) < JUDGED_STEPS:
            return
        verdict = self._by_times(floor) if len(self._channels) >= _FEWEST_BY_TIMES else None
        if atlas and not verdict and len(self._strangers) >= JUDGED_STEPS / 2:
            verdict = self._by_prints(atlas)
        self._evidence, self._strangers = [], []
        self._verdicts.append(verdict)
        if len(self._verdicts) == _VERDICTS_TO_ALARM:
            if not any(self._verdicts):
                self.cause = None
            elif verdict and (
                len(set(self._verdicts)) == 1 or (all(self._verdicts) and not self.cause)
            ):
                self.cause = verdict

    def _by_times(self, floor: Floor) -> str | None:
        values, weights = _lateness(self._evidence)
        ranges = floor.plain_ranges(self._grid_m)[None]

        def misfits(values: Floats, weights: Floats) -> Floats:
            """The mean log over the steps, for arrays shaped (step, rival, sensor)."""
            sums = line_sums(ranges, *(a.reshape(-1, a.shape[-1]) for a in (values, weights)))
            shares = misfit(sums, 0.0).min(1) / (sums[0][:, 0] + 1e-18)
            logs: Floats = np.log(shares + _FINEST).reshape(JUDGED_STEPS, -1).mean(0)
            return logs

        listed = misfits(values, weights)[0]
        if listed < np.log(_SOUND + _FINEST):
            return None
        orders = np.array([rival.order for rival in self._rivals])
        gains = listed - misfits(values[:, orders], weights[:, orders])
        count = len(self._channels)
        spared = weights[:, None] * (1 - np.eye(count)) + 1e-9
        without = listed - misfits(np.broadcast_to(values[:, None], spared.shape), spared)
        without *= count >= _FEWEST_TO_SPARE_ONE
        if gains.max() > max(_CLEAR_GAIN, without.max()):
            return self._rivals[int(gains.argmax())].cause
        if without.max() > _CLEAR_GAIN:
            return f"the sensor on channel {self._channels[without.argmax()]} seems to have moved"
        if listed > np.log(_HOPELESS):
            return "several cables or positions may be wrong"
        return None

    def _by_prints(self, atlas: Atlas) -> str | None:
        """With few sensors, only the map can tell. With many, the times have told."""
        if len(self._channels) >= _FEWEST_TO_SPARE_ONE:
            return None
        marks = self._strangers[-_PRINTS_TRIED:]
        listed, gains = atlas.familiarity(marks, self._as_listed), []
        for rival in self._rivals:
            order = self._as_listed.copy()
            order[self._sensors] = self._sensors[rival.order]
            gains.append(atlas.familiarity(marks, order) - listed)
        return self._rivals[int(np.argmax(gains))].cause if max(gains) > _PRINT_GAIN else None


def _lateness(evidence: list[Evidence]) -> tuple[Floats, Floats]:
    """The time features averaged into one, shaped (step, sensor), and its weights."""
    rows = evidence[0].features
    weights = np.array([item.weights * item.clarity[:, None] for item in evidence]) + 1e-9
    values = centred(np.array([item.values for item in evidence]), weights)
    values /= np.sqrt((weights * values**2).sum(-1) / weights.sum(-1))[..., None] + 1e-12
    weights *= np.square(TRUST * IS_TIME)[rows, None]
    return (weights * values).sum(1) / weights.sum(1), weights.sum(1)
