"""Leads someone through a live trial, with a level meter."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from footfall_drivers.block import Block
from footfall_tools.output import CLEAR_LINE

_METER_DB, _METER_WIDTH = (-90, 0), 45
_DRAWN_EVERY_S, _LOGGED_EVERY_S = 0.1, 2.0
_FULL_SCALE = 0.99


@dataclass(frozen=True, slots=True)
class Part:
    name: str
    """Empty for one in which nobody is asked to walk."""
    order: str
    start_s: float
    end_s: float


# Shoes come first, as they are quicker to take off than to put on.
_MINUTE = (
    Part("", "Stand still, two steps from the sensor, with your shoes on.", 0, 8),
    Part("near, in shoes", "Walk to and fro past the sensor, within a metre or two.", 8, 18),
    Part("far, in shoes", "Walk to and fro along the far side of the room.", 18, 29),
    Part("", "Stop there, and take your shoes off.", 29, 39),
    Part("far, barefoot", "Walk to and fro along the far side again, as you do at home.", 39, 49),
    Part("near, barefoot", "Walk to and fro past the sensor again.", 49, 60),
)
HARDEST = "far, barefoot"


def parts_lasting(seconds: float) -> list[Part]:
    scale = seconds / _MINUTE[-1].end_s
    return [replace(p, start_s=p.start_s * scale, end_s=p.end_s * scale) for p in _MINUTE]


def guided(blocks: Iterable[Block], parts: list[Part]) -> Iterator[Block]:
    """Passes one channel's blocks on, until the last part is over or Ctrl-C is pressed."""
    heard_s, due, meter = 0.0, list(parts), _Meter()
    with suppress(KeyboardInterrupt):
        for block in blocks:
            while due and heard_s >= due[0].start_s:
                meter.clear()
                number, part = len(parts) - len(due) + 1, due.pop(0)
                print(f"\a{number} of {len(parts)}: {part.order}", file=sys.stderr, flush=True)
            heard_s += block.end_s - block.start_s
            meter.show(block, heard_s, (due[0].start_s if due else parts[-1].end_s) - heard_s)
            yield block
            if heard_s >= parts[-1].end_s:
                break
    meter.clear()


class _Meter:
    """The peak since it was last shown, in decibels under full scale."""

    def __init__(self) -> None:
        self._is_terminal, self._shown_s = sys.stderr.isatty(), 0.0
        self._low, self._high = np.inf, -np.inf

    def show(self, block: Block, heard_s: float, left_s: float) -> None:
        self._low = min(self._low, float(block.samples.min()))
        self._high = max(self._high, float(block.samples.max()))
        if heard_s - self._shown_s < (_DRAWN_EVERY_S if self._is_terminal else _LOGGED_EVERY_S):
            return
        peak_db = max(20 * np.log10((self._high - self._low) / 2 + 1e-9), 2 * _METER_DB[0])
        bar = "#" * round(float(np.interp(peak_db, _METER_DB, (0, _METER_WIDTH))))
        note = "  too loud" * (max(self._high, -self._low) > _FULL_SCALE)
        text = f"  [{bar:<{_METER_WIDTH}}] {peak_db:4.0f} dB  {max(left_s, 0):2.0f} s left{note}"
        print(end=CLEAR_LINE + text if self._is_terminal else f"{text}\n", file=sys.stderr)
        sys.stderr.flush()
        self._shown_s, self._low, self._high = heard_s, np.inf, -np.inf

    def clear(self) -> None:
        if self._is_terminal:
            print(end=CLEAR_LINE, file=sys.stderr, flush=True)
