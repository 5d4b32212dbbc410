"""Raises and ends the alarm that the steps no longer fit the site file."""

from collections import deque
from dataclasses import dataclass, field, replace

from footfall.learn.wiring_faults import fit_their_plate, reversed_sensor, wiring_fault
from footfall.locate.floor import FloorModel
from footfall.locate.locator import Fix
from footfall.locate.panels import Earshot, overlap

MISFIT = "the steps do not fit the site file"
_JUDGED_STEPS = 10  # about one crossing of a room
_VERDICTS_TO_ALARM = 2  # in a row and alike, as one walk can mislead
_FORGOTTEN_AFTER_STEPS = (
    200  # steps; a subarray that nobody walks on could never show that it is mended
)


@dataclass(slots=True)
class _Record:
    """Of one subarray."""

    fixes: list[Fix] = field(default_factory=list)
    verdicts: deque[str | None] = field(default_factory=lambda: deque(maxlen=_VERDICTS_TO_ALARM))
    cause: str | None = None
    heard_at: int = 0

    def judge(self, verdict: str | None) -> None:
        verdicts, self.fixes = self.verdicts, []
        verdicts.append(verdict)
        is_firm = len(set(verdicts)) == 1 or (all(verdicts) and not self.cause)
        if len(verdicts) == _VERDICTS_TO_ALARM and is_firm:
            self.cause = verdict


class WiringWatch:
    """It takes lone sounds too, as wrong wiring may leave no walk to be followed."""

    def __init__(self) -> None:
        self._records: dict[Earshot, _Record] = {}
        self._heard = 0

    def check(self, floor: FloorModel, fix: Fix) -> FloorModel:
        """The model, marked with whether the steps fit it."""
        if fix.fit is None:
            return floor
        record = self._records.setdefault(fix.earshot, _Record())
        record.heard_at = self._heard = self._heard + 1
        record.fixes.append(fix)
        if len(record.fixes) == _JUDGED_STEPS:
            if (sensor := reversed_sensor(floor, record.fixes)) is not None:
                record.fixes = []
                return replace(floor, reversed_sensors=floor.reversed_sensors ^ {sensor})
            if fit_their_plate(record.fixes):
                # Or an alarm would stand for hours where only a loudspeaker had been heard.
                for earshot, other in self._records.items():
                    if other is not record and other.cause and overlap(earshot, fix.earshot):
                        other.judge(None)
            record.judge(wiring_fault(floor, record.fixes))
        self._records = {
            k: r
            for k, r in self._records.items()
            if self._heard - r.heard_at < _FORGOTTEN_AFTER_STEPS
        }
        records = self._records.values()
        cause = next((each.cause for each in records if each.cause), None)
        is_suspect = any(each.cause or (each.verdicts and each.verdicts[-1]) for each in records)
        if (cause, is_suspect) == (floor.misfit, floor.is_suspect):
            return floor
        return replace(floor, misfit=cause, is_suspect=is_suspect)
