"""The part of telling makers apart that needs no places, and so no site: one impact per step.

It sees each onset before the detector measures it. Measuring is dear, and how a sound is best
picked depends on the heel before it.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from footfall.detect.burst import Burst
from footfall.detect.detector import Detector, Second
from footfall.detect.onset import Context, Onset, Opening
from footfall.detect.rejection import Reason
from footfall.detect.waiting import STRIDE_S, Verdict
from footfall.track.makers import paw, scuff, stick, toe
from footfall.track.makers.maker import Maker
from footfall_drivers.block import Block


class Screen:
    def __init__(self, detector: Detector) -> None:
        self.detector = detector
        self._heels: dict[int, Onset] = {}  # the last that each room has heard
        self._latest: deque[Onset] = deque(maxlen=paw.BEAT_ONSETS)  # most of a dog's pass for toes
        self._tap: Onset | None = None
        self._after_tap: Onset | None = None

    def push(self, block: Block) -> Iterator[Verdict | Second]:
        for item in self.detector.push(block):
            if isinstance(item, Onset):
                self._judge(item)
            elif isinstance(item, Opening):
                rooms = self.detector.health.rooms.tolist()
                self._heels = {room: unheard_heel(item, self._heels.get(room)) for room in rooms}
                self._latest.clear()
            else:
                yield item

    def _judge(self, sound: Onset) -> None:
        self._latest.append(sound)
        heel = max((self._heels[room] for room in sound.rooms), key=lambda each: each.t)
        replaces = self.detector.is_holding(heel) and scuff.was_forerunner(heel, sound)
        follows_tap = heel is self._tap and stick.is_tap(sound, heel)  # a stick has no toe
        if not (replaces or follows_tap) and toe.is_same_foot(heel, sound):
            self.detector.reject(sound, Reason.TOE)
            return
        # A stick falls at every other step. At each, it would be a real heel's click and its sole.
        is_tap = heel is not self._after_tap and stick.is_tap(heel, sound)
        hints = {Maker.STICK: is_tap, Maker.PAW: paw.patters(self._latest)}
        context = Context(
            suspicion=Reason.SCUFF if scuff.is_scuff(heel, sound) else None,
            masker=heel if heel.wave is not None and sound.t - heel.t < toe.TOE_S else None,
            replaces=replaces,
            is_light=not replaces and scuff.is_light(heel, sound),
            hints=frozenset(maker for maker, fits in hints.items() if fits),
        )
        if self.detector.examine(sound, context):
            self._heels |= dict.fromkeys(sound.rooms, sound)
            self._tap, self._after_tap = sound if is_tap else None, sound if follows_tap else None


def unheard_heel(opening: Opening, last_heard: Onset | None) -> Onset:
    """One may have fallen just before the samples began, and its toe be yet to come.

    It is as loud as the last before the gap, or as the ringing with which the samples begin.
    """
    t, level = opening
    if (
        last_heard is not None
        and last_heard.wave is not None
        and t - last_heard.t < STRIDE_S
        and last_heard.burst.added.shape == level.shape
    ):
        return Onset(t, 0.0, last_heard.burst)
    return Onset(t, 0.0, Burst(level, level, np.full(level.shape, 1 / level.size)))
