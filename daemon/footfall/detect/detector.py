"""Blocks in; onsets out, and for each an impact or the reason that it is none."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor

from footfall.arrays import Indices
from footfall.detect.health import Health
from footfall.detect.onset import Context, Onset, Opening
from footfall.detect.rejection import Reason
from footfall.detect.segment import Segment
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
        self._segment: Segment | None = None

    def push(self, block: Block) -> Iterator[Opening | Onset | Verdict | Second]:
        """Take it to its end, and `examine` or `reject` each onset before asking for more.

        The verdicts follow later, in order. While it waits at an item, `health` is as it was then.
        """
        if not len(block.samples):
            return
        if self._segment is None or not self._segment.continues_with(block):
            yield from self.flush()
            self._segment = Segment(block, self.health, self._with_features, self._agreeing)
        self._segment.append(block.samples)
        for second in range(floor(block.start_s), ceil(block.end_s) + 1):
            if block.first_index < (index := ceil(second * block.rate_hz)) <= block.end_index:
                yield from self._segment.decide_until(index)
                self._segment.check_health(second, index)
                yield Second(float(second))
        yield from self._segment.decide_until(block.end_index)

    def examine(self, onset: Onset, context: Context) -> bool:
        """Whether it is an impact, provided that it fades."""
        assert self._segment is not None
        if reason := self._segment.examine(onset, context):
            self.reject(onset, reason)
        return reason is None

    def reject(self, onset: Onset, reason: Reason) -> None:
        assert self._segment is not None
        self._segment.waiting.reject(onset, reason)

    def is_holding(self, onset: Onset) -> bool:
        """Whether its impact is still waiting to be seen to fade."""
        return self._segment is not None and self._segment.waiting.holds(onset)

    @property
    def is_deciding(self) -> bool:
        """Whether an impact may be waiting for the next samples."""
        return self._segment is not None and self._segment.is_deciding

    def flush(self) -> list[Verdict]:
        """At the end of the input: what was still waiting."""
        return [] if self._segment is None else self._segment.flush()
