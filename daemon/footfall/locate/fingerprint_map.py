"""A map of fingerprints and their places. It places a new step among similar ones."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from footfall.arrays import Complexes, Flags, Floats
from footfall.detect.fingerprint import Fingerprint
from footfall.locate.coherence import (
    APART_M,
    NEIGHBOURS,
    Whitener,
    coherences,
    kriging,
    most_coherent,
)
from footfall.site.geometry import as_complex
from footfall_drivers.limits import MIN_SENSORS

FEWEST_STEPS = 2 * NEIGHBOURS
MOST_STEPS = 1200  # about one to each hand's breadth of a room's free floor
_FULL_SHARE = 0.8  # of the most steps; half as many again would overfill it
_FOLDED_RADII = 1.5  # its share of a blend is then a sixth


@dataclass(frozen=True, slots=True)
class MapSteps:
    """What a map is made from, with no audio. The first axis of each array is the step."""

    spectra: Complexes
    clarity: Floats
    working: Flags
    """Which sensors were."""
    since_s: Floats
    """From the step before, or infinite if that is not the one before it here."""
    fused_m: Floats
    radius_m: Floats
    """Of `fused_m`."""
    known_m: Floats
    """Where someone said that it was, or NaN."""
    measured_m: Floats
    """Where the last map had it, if that map's scale was measured; or NaN."""

    def __len__(self) -> int:
        return len(self.since_s)

    @classmethod
    def of(
        cls, fingerprints: list[Fingerprint], since_s: Floats, fused_m: Floats, radii_m: Floats
    ) -> Self:
        spectra, clarity, working = map(np.array, zip(*fingerprints, strict=True))
        nowhere_m = np.full_like(fused_m, np.nan)
        return cls(spectra, clarity, working, since_s, fused_m, radii_m, nowhere_m, nowhere_m)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        columns = ([getattr(part, item.name) for part in parts] for item in fields(cls))
        return cls(*(np.concatenate(column) for column in columns))

    def subset(self, kept: Flags) -> Self:
        arrays = {item.name: getattr(self, item.name)[kept] for item in fields(self)}
        arrays["since_s"][~np.roll(kept, 1)[kept]] = np.inf
        return type(self)(**arrays)

    @property
    def is_known(self) -> Flags:
        return np.isfinite(self.known_m[:, 0])


@dataclass(frozen=True, eq=False)
class FingerprintMap:
    steps: MapSteps
    positions_m: Floats
    residual_m: float
    """The radius of a step's own error, per unit of kriging variance."""
    scale_uncertainty: float
    """Relative. Zero if the scale is measured."""
    usual_radius_m: float

    @cached_property
    def channels(self) -> Flags:
        return np.asarray(self.steps.working.all(0))

    @cached_property
    def middle_m(self) -> list[float]:
        return list(self.positions_m.mean(0))

    @cached_property
    def fused_radius_m(self) -> float:
        """The usual one, without the map."""
        return float(np.median(self.steps.radius_m))

    @cached_property
    def unknown_share(self) -> float:
        """Of its steps, those whose place nobody named."""
        return 1 - float(self.steps.is_known.mean())

    @property
    def is_full(self) -> bool:
        return len(self.steps) >= _FULL_SHARE * MOST_STEPS

    @property
    def is_folded(self) -> bool:
        """So much rougher than the fused fit that it has little say."""
        return self.usual_radius_m > _FOLDED_RADII * self.fused_radius_m

    def whitened(self, working: Flags) -> tuple[Whitener, Complexes] | None:
        """Its fingerprints, whitened across the sensors that worked then and work now."""
        channels = working & self.channels
        if (key := channels.tobytes()) not in self._whitened:
            if channels.sum() < MIN_SENSORS:
                return None
            whitener = Whitener.fitted(self.steps.spectra, channels)
            self._whitened.clear()
            self._whitened[key] = whitener, whitener.apply(self.steps.spectra, self.steps.clarity)
        return self._whitened[key]

    def interpolate(
        self, fingerprint: Fingerprint, centre_m: Floats, reach_m: float, least_coherence: float
    ) -> tuple[Floats, float] | None:
        """A place and its kriging variance. None if nothing so near is coherent enough."""
        if (whitened := self.whitened(fingerprint.working)) is None:
            return None
        whitener, vectors = whitened
        own = whitener.apply(fingerprint.spectra[None], fingerprint.clarity[None])
        coherence = coherences(own, vectors)[0] * self._within(centre_m, reach_m)
        if coherence[best := coherence.argmax()] < least_coherence:
            return None
        coherence *= self._within(self.positions_m[best], APART_M)
        near = most_coherent(coherence, NEIGHBOURS)
        near = near[coherence[near] > 0]
        weights, variance = kriging(coherence[near], coherences(*[vectors[:, near]] * 2))
        return weights @ self.positions_m[near], float(variance)

    @cached_property
    def _whitened(self) -> dict[bytes, tuple[Whitener, Complexes]]:
        """Only a cache, of the last one made."""
        return {}

    @cached_property
    def _places_m(self) -> Complexes:
        return as_complex(self.positions_m - self.middle_m).astype(np.complex64)

    def _within(self, centre_m: Floats, reach_m: float) -> Flags:
        within: Flags = np.abs(self._places_m - complex(*(centre_m - self.middle_m))) < reach_m
        return within
