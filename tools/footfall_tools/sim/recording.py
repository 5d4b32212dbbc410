"""What sensors on the simulated plate would record."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely
import soundfile
from scipy import signal

from footfall.arrays import Floats
from footfall.site.home import Home
from footfall.site.settings import Site
from footfall_drivers.block import Block
from footfall_tools.sim.plate import Plate, Spectrum
from footfall_tools.sim.ringing import RingingFloor
from footfall_tools.sim.walks import Footfall

_TOP_HZ = 2500.0
_TOE_SOFTNESS = 1.4
_BARE_N, _BARE_ORDER = 420.0, 6  # these match measured heels; docs/simulator.md has the figures
_ROLL_S = 0.08  # in which the weight leaves the heel, too gently to be heard
_LEAK = 0.03  # 30 dB, from one screed to another by the slab below
_TYPICAL_PEAK = 0.03  # of full scale
_LARGEST_WAV_BYTES = 4e9


@dataclass(frozen=True, slots=True)
class Conditions:
    plate: Plate | RingingFloor = field(default_factory=Plate)
    rate_hz: int = 20_000
    snr_db: float = 34.0
    """A typical sensor's peak for a typical step, over the noise's RMS."""
    heel_s: float = 0.0007
    """The time constant of the heel's force. Socks give about 0.003."""
    seed: int = 0
    has_screeds: bool = False
    """Each room of a home has a floor of its own, and hears the others faintly."""


def simulate(
    site: Site, steps: Sequence[Footfall], seconds: float, conditions: Conditions
) -> Iterator[Block]:
    """A second at a time. Sensors differ in gain and polarity, as real ones do."""
    rate_hz, sensors = conditions.rate_hz, len(site.sensors)
    rng = np.random.default_rng(conditions.seed)
    gains = rng.uniform(0.7, 1.4, sensors) * rng.choice([-1, 1], sensors)
    centre = site.room.polygon.representative_point()
    floor_of = _Floor(site, conditions)
    usual = _wave(floor_of.slab, Footfall(0, centre.x, centre.y), site, conditions)
    typical = np.median(np.abs(usual).max(0))
    noise = _noise(sensors, rate_hz, rng)
    waiting = deque(sorted(steps, key=lambda step: step.t))
    ringing = np.zeros((rate_hz + round(conditions.plate.response_s * rate_hz), sensors))
    total = round(seconds * rate_hz)
    for first in range(0, total, rate_hz):
        while waiting and (start := round(waiting[0].t * rate_hz) - first) < rate_hz:
            wave = _wave(floor_of.response, waiting.popleft(), site, conditions)
            ringing[start : start + len(wave)] += wave / typical
        floor = ringing[:rate_hz] + next(noise) * 10 ** (-conditions.snr_db / 20)
        samples = np.zeros((rate_hz, site.channels_needed), np.float32)
        samples[:, site.channels] = np.clip(floor * gains * _TYPICAL_PEAK, -1, 1)
        yield Block(samples[: total - first], first, rate_hz)
        ringing = np.concatenate([ringing[rate_hz:], np.zeros((rate_hz, sensors))])


class _Floor:
    """Gives each sensor's response to a blow."""

    def __init__(self, site: Site, conditions: Conditions) -> None:
        self._plate, self._sensors_m, self._outline = (
            conditions.plate,
            site.sensors_m,
            site.room.polygon,
        )
        home = Home(site)
        self._screeds = [
            (room.polygon, home.sensor_rooms == index) for index, room in enumerate(home.rooms)
        ] * conditions.has_screeds

    def slab(self, source_m: Floats, frequencies_hz: Floats) -> Spectrum:
        bounds_m = np.array(self._outline.bounds)
        return self._plate.at_sensors(source_m, self._sensors_m, bounds_m, frequencies_hz)

    def response(self, source_m: Floats, frequencies_hz: Floats) -> Spectrum:
        response = self.slab(source_m, frequencies_hz) * (_LEAK if self._screeds else 1)
        for room, own in self._screeds:
            if shapely.contains_xy(room, *source_m):
                bounds_m = np.array(room.bounds)
                response[own] = self._plate.at_sensors(
                    source_m, self._sensors_m[own], bounds_m, frequencies_hz
                )
        return response


def force_spectrum(s: Spectrum, heel_s: float, *, is_bare: bool) -> Spectrum:
    """A shoe's knock has an impulse of 1 N s. A bare heel's load comes on smoothly, and stays."""
    if not is_bare:
        return np.asarray((1 + s * heel_s) ** -3)
    return np.asarray(_BARE_N / (s + 1 / _ROLL_S) * (1 + s * heel_s) ** -_BARE_ORDER)


def _wave(
    response: Callable[[Floats, Floats], Spectrum],
    step: Footfall,
    site: Site,
    conditions: Conditions,
) -> Floats:
    length = round(conditions.plate.response_s * conditions.rate_hz)
    frequencies_hz = np.fft.rfftfreq(length, 1 / conditions.rate_hz)
    frequencies_hz = frequencies_hz[frequencies_hz < _TOP_HZ]
    s = 2j * np.pi * frequencies_hz
    heel_s, heel_m = step.heel_s or conditions.heel_s, np.array([step.x, step.y])
    heel = force_spectrum(s, heel_s, is_bare=step.is_bare)
    toe = force_spectrum(s, _TOE_SOFTNESS * heel_s, is_bare=step.is_bare)
    toe *= step.toe * np.exp(-s * step.toe_s)
    at_toe = at_heel = response(heel_m, frequencies_hz)
    if any(step.toe_ahead_m):
        at_toe = response(heel_m + step.toe_ahead_m, frequencies_hz)
    band = np.cos(np.pi / 2 * (frequencies_hz / frequencies_hz[-1]) ** 4)
    delays = np.exp(-s * site.delays_s[:, None])
    return np.fft.irfft((at_heel * heel + at_toe * toe) * step.force * band * delays, length).T


def _noise(sensors: int, rate_hz: int, rng: np.random.Generator) -> Iterator[Floats]:
    """A floor mode that all sensors share, mains hum, and each amplifier's hiss. RMS about 1."""
    mode = signal.butter(1, (24, 38), "bandpass", fs=rate_hz, output="sos")
    state, shares = np.zeros((1, 2)), rng.uniform(0.4, 1.0, sensors)
    phases = 2 * np.pi * 50 * np.arange(rate_hz)[:, None] / rate_hz + rng.uniform(0, 6.3, sensors)
    hum = rng.uniform(0.2, 0.7, sensors) * (np.sin(phases) + 0.3 * np.sin(3 * phases))
    while True:
        rumble, state = signal.sosfilt(mode, rng.standard_normal(rate_hz), zi=state)
        hiss = 0.6 * rng.standard_normal((rate_hz, sensors), np.float32)
        yield np.outer(rumble * np.sqrt(rate_hz / 44), shares) + hum + hiss


def write_recording(
    path: Path, site: Site, steps: Sequence[Footfall], seconds: float, conditions: Conditions
) -> None:
    channels, rate_hz = site.channels_needed, conditions.rate_hz
    kind = "WAV" if 3 * channels * rate_hz * seconds < _LARGEST_WAV_BYTES else "RF64"
    with (
        path.open("wb") as file,
        soundfile.SoundFile(file, "w", rate_hz, channels, "PCM_24", format=kind) as sound,
    ):
        for block in simulate(site, steps, seconds, conditions):
            sound.write(block.samples)


def write_truth(path: Path, steps: Sequence[Footfall]) -> None:
    rows = [f"{step.t:.4f},{step.x:.4f},{step.y:.4f},{step.walker}\n" for step in steps]
    path.write_text("t,x,y,walker\n" + "".join(rows))
