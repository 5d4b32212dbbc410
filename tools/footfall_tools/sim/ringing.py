"""A light floor that rings from one step to the next, as a sum of its modes."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from footfall.arrays import Floats
from footfall_tools.sim.plate import Spectrum

_TOP_HZ = 900.0
_UNEVENNESS = 0.015  # of each mode's frequency; no real floor is a perfect rectangle
_MOST_MODES = 1500  # a larger floor loses its highest ones, to bound the time taken


@dataclass(frozen=True, slots=True)
class RingingFloor:
    """Heard by geophones. The defaults ring at 22 Hz, and fade 20 dB from one step to the next."""

    response_s: ClassVar[float] = 2.0
    stiffness_m2_s: float = 45.0
    support_hz: float = 21.0
    """At which the whole floor bounces on what carries it."""
    decay_per_s: float = 3.5
    damping_ratio: float = 0.008
    margin_m: float = 1.0
    speed_ratio: float = 1.0

    def at_sensors(
        self, source_m: Floats, sensors_m: Floats, bounds_m: Floats, frequencies_hz: Floats
    ) -> Spectrum:
        corner_m = bounds_m[:2] - self.margin_m
        sides_m = bounds_m[2:] + self.margin_m - corner_m
        spacing = (len(frequencies_hz), float(frequencies_hz[1]))
        wavenumbers, velocities = _modes(self, *sides_m.tolist(), *spacing)
        points_m = np.vstack([source_m, sensors_m]) - corner_m
        shapes = np.sin(points_m[:, None] * wavenumbers).prod(-1)
        shapes[0] *= (
            (points_m[0] > 0) & (points_m[0] < sides_m)
        ).all()  # or it is on another floor
        # The shapes are real, and a real product takes a quarter of a complex one's time.
        parts = (shapes[0] * shapes[1:]).astype(np.float32) @ velocities.view(np.float32)
        response: Spectrum = parts.view(np.complex64)
        return response


FLOORS = {
    "slab": RingingFloor(175, 20, 10, 0.02, margin_m=2.5),
    "screed": RingingFloor(55, 60, 14, 0.02, margin_m=0.2),
    "joists": RingingFloor(38, 18, 5, 0.02, margin_m=0.3, speed_ratio=2.0),
}
"""Those that most homes have."""


@lru_cache(maxsize=4)  # a slab, and the screeds of three rooms
def _modes(
    floor: RingingFloor, width_m: float, length_m: float, count: int, spacing_hz: float
) -> tuple[Floats, Spectrum]:
    """Each mode's wavenumbers along x and y, and its velocity at each frequency."""
    orders = np.indices((80, 80)).reshape(2, -1).T + 1
    wavenumbers = np.pi * orders / (width_m, length_m)
    bending = floor.stiffness_m2_s * (wavenumbers**2 @ floor.speed_ratio ** np.array([1.0, -1.0]))
    omegas = np.hypot(bending, 2 * np.pi * floor.support_hz)
    omegas *= np.random.default_rng(0).normal(1, _UNEVENNESS, len(omegas))
    kept = np.argsort(omegas)[:_MOST_MODES]
    kept = kept[omegas[kept] < max(2 * np.pi * _TOP_HZ, omegas[kept[0]] + 1)]
    omegas = omegas[kept, None]
    s = 2j * np.pi * spacing_hz * np.arange(count)
    decay = floor.decay_per_s + floor.damping_ratio * omegas
    # Cutting the modes off sharply would bring a wave to every sensor at once.
    taper = np.cos(np.pi / 2 * omegas / (1.001 * omegas.max())) ** 2
    velocities = taper * s / (s * s + 2 * decay * s + omegas**2)
    return wavenumbers[kept], velocities.astype(np.complex64)
