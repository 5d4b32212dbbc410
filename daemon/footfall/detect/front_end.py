"""The bands, energy and trigger of one unbroken segment, and windows around its onsets."""

import numpy as np

from footfall.arrays import Floats
from footfall.detect.conditioning import Conditioner
from footfall.detect.energy import BandEnergy
from footfall.detect.trigger import Peak, Trigger
from footfall.detect.whitening import NoiseWhitener
from footfall_drivers.block import Block

LEAD_S = 0.024  # of quiet, which must come before the first impact
_MADE_UP_S = 0.2  # longer than any window that looks back from an onset


class FrontEnd:
    """Its first moments are mirrored back and forth to make a past, so it is ready at once."""

    def __init__(self, first: Block, agreeing: int) -> None:
        self.source = source = Conditioner(first.samples.shape[1], first.rate_hz)
        self.energy = BandEnergy(source)
        self.first_frame = self.energy.frames(_MADE_UP_S)
        """The first that is not made up."""
        self.ready_frame = self.first_frame + self.energy.frames(LEAD_S)
        self.whitener = NoiseWhitener(source, self.energy, self.first_frame)
        self.trigger = Trigger(self.energy, self.whitener, self.ready_frame, agreeing)
        self._made_up = self.first_frame * self.energy.hop * source.factor
        self._origin_s = first.start_s - source.delay_s - self._made_up / first.rate_hz
        self._first_index = first.first_index
        self._opening: list[Floats] | None = []

    def push(self, samples: Floats) -> list[Peak]:
        if self._opening is not None:
            self._opening.append(samples)
            samples, lead = np.concatenate(self._opening), self._input_count(LEAD_S)
            if len(samples) < lead:
                return []
            past = np.pad(samples[:lead], ((self._made_up, 0), (0, 0)), "reflect")
            samples, self._opening = np.concatenate([past, samples[lead:]]), None
        self.source.push(samples)
        self.energy.update()
        self.whitener.update(self.energy.end)
        return self.trigger.update()

    def frames_before(self, input_index: int) -> int:
        heard = input_index - self._first_index + self._made_up
        return min(self.energy.end, heard // self.source.factor // self.energy.hop)

    def index(self, frame: int) -> int:
        """Of the frame's end, at the work rate."""
        return (frame + 1) * self.energy.hop

    def time(self, index: float | Floats) -> float | Floats:
        return self._origin_s + index / self.source.rate_hz

    def frame_time(self, frame: int) -> float:
        return float(self.time(self.index(frame)))

    def wide(self, frame: int, window_s: tuple[float, float]) -> Floats:
        """At the work rate, over a window counted from the frame. A view, as is `raw`."""
        return self.source.wide.span(*self._bounds(frame, window_s))

    def raw(self, frame: int, window_s: tuple[float, float]) -> Floats:
        start, stop = self._bounds(frame, window_s)
        return self.source.raw.span(start * self.source.factor, stop * self.source.factor)

    def thinned(self, frame: int, window_s: tuple[float, float]) -> Floats:
        """Raw samples, at about the work rate."""
        return self.raw(frame, window_s)[:, :: self.source.factor].copy()

    def _bounds(self, frame: int, window_s: tuple[float, float]) -> tuple[int, int]:
        index, count = self.index(frame), self.source.count
        return index + count(window_s[0]), index + count(window_s[1])

    def _input_count(self, seconds: float) -> int:
        return round(seconds * self.source.input_rate_hz)
