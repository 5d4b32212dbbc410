"""Fits a plate and the sensors' gains to heels, with nobody saying where they fell.

Slow and pure, so that the daemon can run it aside.
"""

from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from footfall.arrays import TINY, Complexes, Floats
from footfall.locate.floor import FloorModel
from footfall.locate.panels import Earshot, Heel
from footfall.locate.places import Places
from footfall.locate.plate import NOTHING, Build, Misfit, Plate, log_likelihood, powers, variances

# Each kind is scanned by its stiffness. Echoes make the best one a narrow dip, so in finer steps.
_KINDS = (
    [Build(a, a, a, 15.0) for a in np.geomspace(130, 250, 4)],  # a slab that runs on under walls
    [Build(a, a, a, 15.0) for a in np.geomspace(30, 100, 5)],  # a lighter floor that does
    [Build(a, a, a, 60.0, 0.7, 0.7) for a in np.geomspace(28, 120, 12)],  # a floating screed
    [Build(a, a, a, 40.0, -0.7, -0.7, 0.2) for a in np.geomspace(28, 120, 9)],  # held at its edges
    # Boards on joists, either way round.
    [Build(a, 150.0, a, echo_y=-0.7, margin_m=0.2) for a in np.geomspace(8, 50, 9)],
    [Build(150.0, a, a, echo_x=-0.7, margin_m=0.2) for a in np.geomspace(8, 50, 9)],
    [Build(a, 3 * a, a, 15.0, -0.5, -0.5, 0.2) for a in np.geomspace(12, 50, 6)],  # a stiff deck
    [Build(3 * a, a, a, 15.0, -0.5, -0.5, 0.2) for a in np.geomspace(12, 50, 6)],
)
# Held a metre beyond the walls. A few heels would find that in any floor.
_HELD_FAR_OFF = [Build(a, a, a, 15.0, -0.6, -0.6, 1.0) for a in np.geomspace(40, 240, 10)]
_BEGUN_EVERY = 3  # of a kind's builds, for a first guess at the gains
_RIVALS = 2  # so many of the best kinds are followed up
# From thin boards to thick concrete.
_LEAST, _MOST = Build(4, 4, 4, 0, -1, -1, 0), Build(600, 600, 600, 150, 1, 1, 1.5)
# The ways in which a build may change: log stiffness, hertz, echo, metres. They matter about alike.
_STIFFER, _BOUNCE, _MARGIN = [1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 100, 0, 0, 0], [0, 0, 0, 0, 0, 0, 0.7]
_ECHO_X, _ECHO_Y = 1.5 * np.eye(len(_LEAST))[4:6]
_ALIKE_BOTH_WAYS = np.array([_STIFFER, _BOUNCE, _ECHO_X + _ECHO_Y, _MARGIN])
_ANY_WAY = np.array(
    [_STIFFER, *np.diag([1, 1, 2, 0, 0, 0, 0])[:3], _BOUNCE, _ECHO_X, _ECHO_Y, _MARGIN]
)
_STEPS = (0.1, 0.04)  # along those, in each round
_SLAB_M2_S, _SLAB_SCATTER, _SLAB_ODDS = 183.0, 0.15, 20.0  # the paper's; 15 to 21 cm of concrete
_PRIOR_PER_SENSOR = 0.15  # the model's errors, which bias the stiffness, grow with the sensors
_USUAL_MARGIN_M, _PER_MARGIN = 0.4, 0.2  # far edges can mimic any floor, so they must earn it
_PRIOR_AMONG_KINDS = 0.25  # or faint heels would make a slab of any floor
_AMPLE_HEELS = 30  # with fewer, a fit can be of the wrong kind
# Times the usual odds of a heel beyond the walls. Where people live next door on the same slab, a
# softer floor would otherwise be taken to explain their heels as falling inside.
_BUSY_OUTSIDE = np.array([1, 4, 16])
_GAIN_ROUNDS = 6
_LEAST_GAIN = 0.03  # of the usual; a sensor that explains nothing must not be fitted away


class _Trial(NamedTuple):
    cost: float
    """With the prior, which settles what the heels leave open."""
    merit: float
    """The same with less of the prior, for choosing among kinds."""
    build: Build
    gains: Floats
    at_heels: Complexes
    """The fields at each heel's likeliest place, without the gains."""


_cost, _merit = attrgetter("cost"), attrgetter("merit")


def fit_plate(floor: FloorModel, panel: Earshot, walked: list[Heel]) -> Plate:
    subarray, last = floor.subarray(panel), floor.panels.fitted.get(panel)
    places = Places(subarray.grid.outline, floor.layout.walls)
    heels = _Heels(places, subarray.propagation.sensors_m, walked)
    is_young = len(walked) < _AMPLE_HEELS
    trials = [heels.scanned(kind) for kind in (_KINDS if is_young else (*_KINDS, _HELD_FAR_OFF))]
    trials += [heels.tried(last.plate.build, last.plate.gains)] if last else []
    rivals = sorted(trials, key=_merit)[:_RIVALS]
    best = min((heels.with_build(heels.with_polarities(each)) for each in rivals), key=_merit)
    best = heels.with_polarities(best)
    fields = best.build.fields(heels.places, heels.sensors_m) * best.gains[:, None]
    plate = Plate(
        best.build, best.gains, places, fields, Misfit(1.0, 1.0), heels.sensors, 0.0, is_young
    )
    matches = [plate.match(heel.spectra, heel.fused_m, heel.radius_m) for heel in walked]
    apart_m = np.subtract([each.position_m for each in matches], [h.fused_m for h in walked])
    return replace(
        plate,
        misfit=Misfit(*np.median([match.misfit for match in matches], 0).tolist()),
        disagreement_m=float(np.median(np.hypot(*apart_m.T))),
    )


def _log_prior(build: Build) -> float:
    """Without echoes, the stiffness trades against the plan's scale. Most such floors are slabs."""
    apart = np.abs(np.log(np.array(build[:2]) / _SLAB_M2_S)).max() / _SLAB_SCATTER
    return float(_PRIOR_PER_SENSOR * np.log1p(_SLAB_ODDS * np.exp(-(apart**2) / 2)))


class _Heels:
    """Arrays are shaped (frequency, heel, sensor). The noise is taken as each sensor's own."""

    def __init__(self, places: Places, sensors_m: Floats, heels: list[Heel]) -> None:
        self.places, self.sensors_m = places, sensors_m
        _, spectra, _, near_m, radii_m = zip(*heels, strict=True)
        self._log_prior = np.array([*map(self.places.log_prior, near_m, radii_m)])
        # By place, and by how busy it is next door. The fit is free to choose among those.
        self._busy = np.where(places.beyond_m[:, None] > 0, _BUSY_OUTSIDE, 1).astype(np.float32)
        self._prior_sums = np.exp(self._log_prior) @ self._busy
        self.sensors = int(np.median([each.working.sum() for each in spectra]))
        self._values = np.stack([each.values for each in spectra], 1)
        weights = [s.working / (variances(s) + s.noise.diagonal(0, 1, 2).real) for s in spectra]
        self._weights = np.stack(weights, 1).astype(np.float32)
        self._pulls = self._weights * self._values.conj()
        self._whole = (self._pulls * self._values).real.sum(2, keepdims=True)

    def scanned(self, kind: list[Build]) -> _Trial:
        gains = min(map(self._begun, kind[1::_BEGUN_EVERY]), key=_cost).gains
        return min((self.tried(build, gains) for build in kind), key=_cost)

    def _begun(self, build: Build) -> _Trial:
        """With the polarities under which the phases agree best at the fused places."""
        fields = build.fields(self.places, self.sensors_m)
        at_heels = fields[..., self._log_prior.argmax(1)].mT
        phases = np.sign(at_heels) * self._pulls / np.sqrt(self._weights + NOTHING)
        phases = phases.reshape(-1, len(self.sensors_m))
        signs = np.where(np.linalg.eigh((phases.T @ phases.conj()).real)[1][:, -1] < 0, -1, 1)
        first = self.tried(build, signs.astype(np.float32), fields)
        return self.tried(build, self._gains(first), fields)

    def tried(self, build: Build, gains: Floats, fields: Complexes | None = None) -> _Trial:
        """Its cost is summed over where each heel may have been."""
        if fields is None:
            fields = build.fields(self.places, self.sensors_m)
        logs = self._log_prior.copy()
        for band in (np.s_[k : k + 1] for k in range(len(fields))):  # all at once take 45 MB
            explained = powers((self._pulls[band] * gains) @ fields[band])
            explained /= (self._weights[band] * gains**2) @ powers(fields[band]) + NOTHING
            logs += log_likelihood(self._whole[band], explained, self.sensors)
        tops = logs.max(1, keepdims=True)
        evidence = tops + np.log(np.exp(logs - tops) @ self._busy / self._prior_sums)
        misfit = -float(evidence.mean(0).max())
        misfit += (self.sensors - 1) * _PER_MARGIN * max(build.margin_m - _USUAL_MARGIN_M, 0)
        prior = (self.sensors - 1) * _log_prior(build)
        cost, merit = misfit - prior, misfit - _PRIOR_AMONG_KINDS * prior
        return _Trial(cost, merit, build, gains, fields[..., logs.argmax(1)].mT)

    def with_polarities(self, best: _Trial) -> _Trial:
        """Reverses each sensor, and each end of the floor, where that fits better."""
        fields = best.build.fields(self.places, self.sensors_m)
        ranks = self.sensors_m[:, np.ptp(self.sensors_m, axis=0).argmax()].argsort().argsort()
        ends = ranks < np.arange(2, len(ranks) - 1)[:, None]
        for is_reversed in np.r_[np.eye(len(ranks), dtype=bool), ends]:
            trial = self.tried(best.build, np.where(is_reversed, -best.gains, best.gains), fields)
            best = trial if trial.cost < best.cost else best
        for _ in range(3):
            best = self.tried(best.build, self._gains(best), fields)
        return best

    def with_build(self, best: _Trial) -> _Trial:
        """A plate that is alike both ways stays so, as two rows of sensors cannot show that."""
        ways = _ALIKE_BOTH_WAYS if best.build[0] == best.build[1] else _ANY_WAY

        def moved(start: _Trial, change: Floats) -> _Trial:
            values = np.r_[start.build[:3] * np.exp(change[:3]), start.build[3:] + change[3:]]
            return self.tried(Build(*np.clip(values, _LEAST, _MOST).tolist()), start.gains)

        # A parabola along each way in turn. SciPy's optimizers would cost the daemon 20 MB.
        for step in np.multiply.outer(_STEPS, ways).reshape(-1, len(best.build)):
            less, more = moved(best, -step), moved(best, step)
            bend = max(less.cost + more.cost - 2 * best.cost, abs(less.cost - more.cost) / 4, TINY)
            lowest = moved(best, step * (less.cost - more.cost) / (2 * bend))
            best = min(best, less, more, lowest, key=_cost)
        return best

    def _gains(self, trial: _Trial) -> Floats:
        """Least squares for the forces and the gains in turn."""
        gains, mixed = trial.gains, self._pulls * trial.at_heels
        levels = self._weights * powers(trial.at_heels)
        for _ in range(_GAIN_ROUNDS):
            forces = ((mixed @ gains).conj() / (levels @ gains**2 + NOTHING))[..., None]
            gains = (mixed * forces).real.sum((0, 1))
            gains /= (levels * powers(forces)).sum((0, 1)) + NOTHING
            sizes = np.maximum(np.abs(gains) / (np.abs(gains).mean() + NOTHING), _LEAST_GAIN)
            gains = np.copysign(sizes, gains)
        return gains
