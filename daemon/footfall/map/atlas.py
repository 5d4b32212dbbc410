"""A fitted map: it places a new step among its look-alikes."""

from dataclasses import dataclass
from functools import cached_property
from math import dist, hypot

import numpy as np

from footfall.arrays import Complexes, Flags, Floats, Indices
from footfall.detect.fingerprint import Fingerprint
from footfall.map.gait import as_complex
from footfall.map.likeness import APART_M, NEIGHBOURS, Lens, kriging, likenesses, most_alike
from footfall.map.memory import MOST_STEPS, Steps
from footfall_drivers.limits import MIN_SENSORS

FEWEST_STEPS = 2 * NEIGHBOURS
_ALIKE = 0.45  # below this, the best match may be chance
_WELL_KNOWN = 0.8  # within about a hand's breadth of a step in the map
_FULL_SHARE = 0.8  # of the most steps; half as many again would overfill it
_FOLDED_RADII = 1.5  # its share of a blend is then a sixth
_NEAR_M = 0.3  # prints this far apart are still alike
_SOUGHT_RADII, _LEAST_SOUGHT_M = 1.5, 1.5  # around the fused position

# Fitted so that the radius holds nine steps in ten, early and late, on twenty simulated floors.
ROUGHNESS_AT_BEST = 0.08  # in strangeness: even a familiar step slips a little
_PER_STRANGENESS_M = 0.26
_YOUNG_MAP_STEPS = 34  # over its steps: the share of the fused radius that it has not shaken off
_PER_FUSED_RADIUS, _SHIFT_M = 0.18, 0.042  # with no known spots, the fused positions place it
_PER_SCALE_DOUBT = 0.5
_BENT_PER_SLIP2 = 0.25  # per metre; with known spots, a rough map still bends between them
_YOUNG_IF_MEASURED = 0.25  # the rest of it is in the scale


@dataclass(frozen=True, slots=True)
class Sighting:
    position_m: Floats
    radius_m: float


@dataclass(frozen=True)
class Atlas:
    steps: Steps
    positions_m: Floats
    slip_m: float
    """The radius of a step's own error, per unit of strangeness."""
    scale_doubt: float
    """Relative. Zero if the scale is measured."""
    usual_radius_m: float

    @cached_property
    def channels(self) -> Flags:
        return np.asarray(self.steps.working.all(0))

    @cached_property
    def _middle_m(self) -> list[float]:
        return list(self.positions_m.mean(0))

    @cached_property
    def _views(self) -> dict[bytes, tuple[Lens, Complexes]]:
        return {}

    def view(self, working: Flags) -> tuple[Lens, Complexes] | None:
        """By the sensors that worked then and work now. The last one made is kept."""
        channels = working & self.channels
        if (key := channels.tobytes()) not in self._views:
            if channels.sum() < MIN_SENSORS:
                return None
            lens = Lens.fitted(self.steps.spectra, channels)
            self._views.clear()
            self._views[key] = lens, lens.view(self.steps.spectra, self.steps.clarity)
        return self._views[key]

    @property
    def is_full(self) -> bool:
        return len(self.steps) >= _FULL_SHARE * MOST_STEPS

    @property
    def is_folded(self) -> bool:
        """So much rougher than the fused fit that it has little say."""
        return self.usual_radius_m > _FOLDED_RADII * self._fused_radius_m

    def find(self, mark: Fingerprint, fused_m: Floats, fused_radius_m: float) -> Sighting | None:
        """None where the map has nothing alike."""
        reach_m = max(_LEAST_SOUGHT_M, _SOUGHT_RADII * fused_radius_m)
        return self._interpolate(mark, fused_m, reach_m, _ALIKE)

    def recognize(self, mark: Fingerprint, roughly_m: Floats) -> Sighting | None:
        """None unless it has been there, and places it better than the fused fit would."""
        found = self._interpolate(mark, roughly_m, _LEAST_SOUGHT_M, _WELL_KNOWN)
        return found if found and found.radius_m < self._fused_radius_m else None

    def _interpolate(
        self, mark: Fingerprint, centre_m: Floats, reach_m: float, least_alike: float
    ) -> Sighting | None:
        if (seen := self.view(mark.working)) is None:
            return None
        lens, view = seen
        alike = likenesses(lens.view(mark.spectra[None], mark.clarity[None]), view)[0]
        alike *= self._within(centre_m, reach_m)
        if alike[best := alike.argmax()] < least_alike:
            return None
        alike *= self._within(self.positions_m[best], APART_M)
        near = most_alike(alike, NEIGHBOURS)
        near = near[alike[near] > 0]
        weights, strangeness = kriging(alike[near], likenesses(*[view[:, near]] * 2))
        position_m = weights @ self.positions_m[near]
        out_m = dist(position_m.tolist(), self._middle_m)
        return Sighting(position_m, self.radius_m(float(strangeness), out_m))

    def has_been_near(self, fused_m: Floats) -> bool:
        """Whether steps that the fit placed about there are in the map."""
        return bool((np.square(self.steps.fused_m - fused_m) @ np.ones(2) < _NEAR_M**2).sum() > 1)

    def familiarity(self, marks: list[Fingerprint], order: Indices) -> float:
        """The mean likeness of their best matches, were the sensors in that order."""
        if (seen := self.view(marks[-1].working)) is None:
            return 0.0
        spectra, clarity = (
            np.array([getattr(m, n) for m in marks]) for n in ("spectra", "clarity")
        )
        return float(likenesses(seen[0].view(spectra[..., order], clarity), seen[1]).max(1).mean())

    def radius_m(self, strangeness: float, from_middle_m: float) -> float:
        return hypot(
            self.slip_m * (strangeness + ROUGHNESS_AT_BEST),
            _PER_STRANGENESS_M * strangeness,
            _PER_SCALE_DOUBT * self.scale_doubt * from_middle_m,
            self._shared_m,
        )

    @cached_property
    def _fused_radius_m(self) -> float:
        return float(np.median(self.steps.radius_m))

    @cached_property
    def _places_m(self) -> Complexes:
        return as_complex(self.positions_m - self._middle_m).astype(np.complex64)

    @cached_property
    def _unknown_share(self) -> float:
        """Where places are known, the slips are true errors, and the shape is sure."""
        return 1 - float(self.steps.is_known.mean())

    @cached_property
    def _shared_m(self) -> float:
        """What all steps are wrong by together."""
        fused_m = self._fused_radius_m
        young_m = fused_m * _YOUNG_MAP_STEPS / len(self.steps) * self._unknown_share
        if not self.scale_doubt:
            return hypot(
                young_m * _YOUNG_IF_MEASURED, _BENT_PER_SLIP2 * self.slip_m**2 * self._unknown_share
            )
        return hypot(young_m, _PER_FUSED_RADIUS * fused_m, _SHIFT_M)

    def _within(self, centre_m: Floats, reach_m: float) -> Flags:
        within: Flags = np.abs(self._places_m - complex(*(centre_m - self._middle_m))) < reach_m
        return within


def blend(found: Sighting, fused: Sighting) -> Sighting:
    """The surer of the two counts for far more, as their errors are not independent."""
    share = 1 / (1 + (found.radius_m / fused.radius_m) ** 4)
    position_m = share * found.position_m + (1 - share) * fused.position_m
    return Sighting(
        position_m,
        hypot(share * found.radius_m, (1 - share) * fused.radius_m)
        / hypot(share, 1 - share) ** 0.5,
    )
