"""Fits a plate and the sensors' gains to heels, with nobody saying where they fell.

Slow and pure, so that the daemon can run it aside.
"""

from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from footfall.arrays import TINY, TINY_SINGLE, Complexes, Floats
from footfall.learn.floor_kinds import HELD_FAR_OFF, KINDS, LEAST, MOST
from footfall.locate.floor import FloorModel
from footfall.locate.panels import Earshot, PlateSample
from footfall.locate.plate import Misfit, Plate, PlateParameters, log_likelihood, powers, variances
from footfall.locate.plate_grid import PlateGrid

_BEGUN_EVERY = 3  # of a kind's stiffnesses, for a first guess at the gains
_RIVALS = 2  # so many of the best kinds are followed up
# Search directions, in log stiffness, hertz, echo and metres. Each matters about as much.
_STIFFER, _BOUNCE, _MARGIN = [1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 100, 0, 0, 0], [0, 0, 0, 0, 0, 0, 0.7]
_ECHO_X, _ECHO_Y = 1.5 * np.eye(len(LEAST))[4:6]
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
    parameters: PlateParameters
    gains: Floats
    at_heels: Complexes
    """The fields at each heel's likeliest place, without the gains."""


_cost, _merit = attrgetter("cost"), attrgetter("merit")


def fit_plate(floor: FloorModel, panel: Earshot, walked: list[PlateSample]) -> Plate:
    subarray, last = floor.subarray(panel), floor.panels.fitted.get(panel)
    grid = PlateGrid(subarray.grid.outline, floor.layout.walls)
    heels = _Heels(grid, subarray.propagation.sensors_m, walked)
    is_young = len(walked) < _AMPLE_HEELS
    trials = [heels.scanned(kind) for kind in (KINDS if is_young else (*KINDS, HELD_FAR_OFF))]
    trials += [heels.tried(last.plate.parameters, last.plate.gains)] if last else []
    rivals = sorted(trials, key=_merit)[:_RIVALS]
    best = min((heels.with_parameters(heels.with_polarities(each)) for each in rivals), key=_merit)
    best = heels.with_polarities(best)
    fields = best.parameters.fields(heels.grid, heels.sensors_m) * best.gains[:, None]
    plate = Plate(
        best.parameters, best.gains, grid, fields, Misfit(1.0, 1.0), heels.sensors, 0.0, is_young
    )
    matches = [plate.match(heel.spectra, heel.fused_m, heel.radius_m) for heel in walked]
    apart_m = np.subtract([each.position_m for each in matches], [h.fused_m for h in walked])
    return replace(
        plate,
        misfit=Misfit(*np.median([match.misfit for match in matches], 0).tolist()),
        disagreement_m=float(np.median(np.hypot(*apart_m.T))),
    )


def _log_prior(parameters: PlateParameters) -> float:
    """Without echoes, the stiffness trades against the plan's scale. Most such floors are slabs."""
    apart = np.abs(np.log(np.array(parameters[:2]) / _SLAB_M2_S)).max() / _SLAB_SCATTER
    return float(_PRIOR_PER_SENSOR * np.log1p(_SLAB_ODDS * np.exp(-(apart**2) / 2)))


class _Heels:
    """Arrays are shaped (frequency, heel, sensor). The noise is taken as each sensor's own."""

    def __init__(self, grid: PlateGrid, sensors_m: Floats, heels: list[PlateSample]) -> None:
        self.grid, self.sensors_m = grid, sensors_m
        _, spectra, _, near_m, radii_m = zip(*heels, strict=True)
        self._log_prior = np.array([*map(self.grid.log_prior, near_m, radii_m)])
        # By place, and by how busy it is next door. The fit is free to choose among those.
        self._busy = np.where(grid.beyond_m[:, None] > 0, _BUSY_OUTSIDE, 1).astype(np.float32)
        self._prior_sums = np.exp(self._log_prior) @ self._busy
        self.sensors = int(np.median([each.working.sum() for each in spectra]))
        self._values = np.stack([each.values for each in spectra], 1)
        weights = [s.working / (variances(s) + s.noise.diagonal(0, 1, 2).real) for s in spectra]
        self._weights = np.stack(weights, 1).astype(np.float32)
        self._pulls = self._weights * self._values.conj()
        self._whole = (self._pulls * self._values).real.sum(2, keepdims=True)

    def scanned(self, kind: list[PlateParameters]) -> _Trial:
        gains = min(map(self._begun, kind[1::_BEGUN_EVERY]), key=_cost).gains
        return min((self.tried(parameters, gains) for parameters in kind), key=_cost)

    def _begun(self, parameters: PlateParameters) -> _Trial:
        """With the polarities under which the phases agree best at the fused places."""
        fields = parameters.fields(self.grid, self.sensors_m)
        at_heels = fields[..., self._log_prior.argmax(1)].mT
        phases = np.sign(at_heels) * self._pulls / np.sqrt(self._weights + TINY_SINGLE)
        phases = phases.reshape(-1, len(self.sensors_m))
        signs = np.where(np.linalg.eigh((phases.T @ phases.conj()).real)[1][:, -1] < 0, -1, 1)
        first = self.tried(parameters, signs.astype(np.float32), fields)
        return self.tried(parameters, self._gains(first), fields)

    def tried(
        self, parameters: PlateParameters, gains: Floats, fields: Complexes | None = None
    ) -> _Trial:
        """Its cost is summed over where each heel may have been."""
        if fields is None:
            fields = parameters.fields(self.grid, self.sensors_m)
        logs = self._log_prior.copy()
        for band in (np.s_[k : k + 1] for k in range(len(fields))):  # all at once take 45 MB
            explained = powers((self._pulls[band] * gains) @ fields[band])
            explained /= (self._weights[band] * gains**2) @ powers(fields[band]) + TINY_SINGLE
            logs += log_likelihood(self._whole[band], explained, self.sensors)
        tops = logs.max(1, keepdims=True)
        evidence = tops + np.log(np.exp(logs - tops) @ self._busy / self._prior_sums)
        misfit = -float(evidence.mean(0).max())
        misfit += (self.sensors - 1) * _PER_MARGIN * max(parameters.margin_m - _USUAL_MARGIN_M, 0)
        prior = (self.sensors - 1) * _log_prior(parameters)
        cost, merit = misfit - prior, misfit - _PRIOR_AMONG_KINDS * prior
        return _Trial(cost, merit, parameters, gains, fields[..., logs.argmax(1)].mT)

    def with_polarities(self, best: _Trial) -> _Trial:
        """Reverses each sensor, and each end of the floor, where that fits better."""
        fields = best.parameters.fields(self.grid, self.sensors_m)
        ranks = self.sensors_m[:, np.ptp(self.sensors_m, axis=0).argmax()].argsort().argsort()
        ends = ranks < np.arange(2, len(ranks) - 1)[:, None]
        for is_reversed in np.r_[np.eye(len(ranks), dtype=bool), ends]:
            trial = self.tried(
                best.parameters, np.where(is_reversed, -best.gains, best.gains), fields
            )
            best = trial if trial.cost < best.cost else best
        for _ in range(3):
            best = self.tried(best.parameters, self._gains(best), fields)
        return best

    def with_parameters(self, best: _Trial) -> _Trial:
        """A plate that is alike both ways stays so, as two rows of sensors cannot show that."""
        ways = _ALIKE_BOTH_WAYS if best.parameters[0] == best.parameters[1] else _ANY_WAY

        def moved(start: _Trial, change: Floats) -> _Trial:
            values = np.r_[
                start.parameters[:3] * np.exp(change[:3]), start.parameters[3:] + change[3:]
            ]
            return self.tried(PlateParameters(*np.clip(values, LEAST, MOST).tolist()), start.gains)

        # A parabola along each way in turn. SciPy's optimizers would cost the daemon 20 MB.
        for step in np.multiply.outer(_STEPS, ways).reshape(-1, len(best.parameters)):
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
            forces = ((mixed @ gains).conj() / (levels @ gains**2 + TINY_SINGLE))[..., None]
            gains = (mixed * forces).real.sum((0, 1))
            gains /= (levels * powers(forces)).sum((0, 1)) + TINY_SINGLE
            sizes = np.maximum(np.abs(gains) / (np.abs(gains).mean() + TINY_SINGLE), _LEAST_GAIN)
            gains = np.copysign(sizes, gains)
        return gains
