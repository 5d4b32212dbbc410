"""Blocks in; one impact per footstep out, and a reason for all else that was heard."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor

from footfall.arrays import Indices
from footfall.detect.health import Health
from footfall.detect.stretch import Stretch
from footfall.detect.trigger import quorum
from footfall.detect.waiting import Verdict
from footfall_drivers.block import Block


@dataclass(frozen=True, slots=True)
class Second:
    """The samples have reached a whole second, and the sensors' health has been checked."""

    t: float


class Detector:
    """The result does not depend on how the samples are cut into blocks."""

    def __init__(
        self,
        channels: int,
        *,
        with_features: bool = False,
        agreeing: int | None = None,
        rooms: Indices | None = None,
    ) -> None:
        """`agreeing` is how many sensors must hear an impact, if not the usual quorum.

        `rooms` numbers the room that each sensor is in.
        """
        self.health = Health(channels, rooms)
        self._with_features, self._agreeing = with_features, agreeing or quorum(channels)
        self._stretch: Stretch | None = None

    def push(self, block: Block) -> Iterator[Verdict | Second]:
        """Take it to its end. While it waits at an item, `health` is as it was then."""
        if not len(block.samples):
            return
        if self._stretch is None or not self._stretch.continues_with(block):
            yield from self.flush()
            self._stretch = Stretch(
                block, self.health, self._with_features, self._agreeing, self._stretch
            )
        self._stretch.hear(block.samples)
        for second in range(floor(block.start_s), ceil(block.end_s) + 1):
            if block.first_index < (index := ceil(second * block.rate_hz)) <= block.end_index:
                yield from self._stretch.decide_until(index)
                self._stretch.check_health(second, index)
                yield Second(float(second))
        yield from self._stretch.decide_until(block.end_index)

    @property
    def is_deciding(self) -> bool:
        """Whether an impact may be waiting for the next samples."""
        return self._stretch is not None and self._stretch.is_deciding

    def flush(self) -> list[Verdict]:
        """At the end of the input: what was still waiting."""
        return [] if self._stretch is None else self._stretch.flush()
