"""Sums up what the detector turned down."""

from collections import Counter

from footfall.detect.front_end import LEAD_S
from footfall.detect.rejection import EXPLANATIONS, Reason, Rejected
from footfall.detect.waiting import Verdict


class Tally:
    def __init__(self) -> None:
        self.impacts = 0
        self._reasons: Counter[Reason] = Counter()

    def add(self, verdict: Verdict) -> None:
        if isinstance(verdict, Rejected):
            self._reasons[verdict.reason] += 1
        else:
            self.impacts += 1

    def summary(self, *, explained: bool) -> list[str]:
        """The count, and then the reasons: in full if there was no impact at all."""
        lines, reasons = [f"Impacts: {self.impacts}"], self._reasons.most_common()
        if self.impacts and reasons:
            counts = ", ".join(f"{count} {reason}" for reason, count in reasons)
            lines.append(
                f"Turned down: {counts}" + ("" if explained else ". --explain lists them.")
            )
        elif reasons:
            lines += [f"Turned down {n} as {why}: {EXPLANATIONS[why]}." for why, n in reasons]
        elif not self.impacts:
            lines.append(
                "Nothing rose above the noise on enough channels at once, after the first "
                f"{LEAD_S * 1e3:.0f} ms. footfall doctor checks their levels."
            )
        return lines
