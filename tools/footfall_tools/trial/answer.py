"""A trial's answer: its grade, the reasons, and what to try next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from footfall_drivers.limits import MIN_RATE_HZ
from footfall_tools.trial.analysis import GOOD_DB, Analysis, FoundStep, Grade, grade_of, usual_db
from footfall_tools.trial.guide import HARDEST, Part

_FEWEST_IN_A_PART = 4
_FEWEST_CLIPPED = 2  # the loudest step may look flat by chance
_HEADLINES = {
    Grade.GOOD: "Good: footsteps are heard clearly on this floor.",
    Grade.MARGINAL: "Marginal: footsteps are heard, but with little to spare.",
    Grade.NOTHING: "Nothing heard: no walking stands out from the noise.",
}
_LIMITS = (
    "One sensor cannot show how well steps will be placed, whether other rooms or neighbours "
    "will be heard too, or what a washing machine will hide."
)
_FIX = "Fix the sensor to bare floor, off any carpet or rug, with wax or a weight on top."
_LAY = "Lay the phone flat on bare floor, without its case, and with a book on top."


@dataclass(frozen=True, slots=True)
class Answer:
    analysis: Analysis
    where: str
    """The channel or axis, if there were several."""
    is_phone: bool = False
    parts: Sequence[Part] = ()
    """Of a guided trial, as far as it went."""

    @property
    def grade(self) -> Grade:
        """Bare heels far from the sensor are what a home needs, so a guided trial asks for them."""
        analysis, grade = self.analysis, grade_of(self.analysis.steps)
        if grade is not Grade.NOTHING and self.parts:
            is_good = grade_of(self._by_part().get(HARDEST, []), _FEWEST_IN_A_PART) is Grade.GOOD
            grade = Grade.GOOD if is_good else Grade.MARGINAL
        is_distorted = analysis.has_automatic_gain or analysis.is_gated
        return Grade.MARGINAL if grade is Grade.GOOD and is_distorted else grade

    def paragraphs(self) -> list[str]:
        lines = [_HEADLINES[self.grade], "", *self._findings(), *self._troubles().values()]
        lines += ["", "What to try next:", *(f"- {text}" for text in self._advice())]
        return [*lines, "", _LIMITS]

    def to_map(self) -> dict[str, Any]:
        steps = self.analysis.steps
        return {
            "verdict": self.grade.value,
            "channel": self.analysis.channel,
            **_figures(steps),
            "step_times_s": [round(step.t, 2) for step in steps],
            "parts": {name: _figures(own) for name, own in self._by_part().items()},
            "troubles": list(self._troubles()),
            "next": list(self._advice()),
        }

    def _by_part(self) -> dict[str, list[FoundStep]]:
        return {
            part.name: [step for step in self.analysis.steps if part.start_s <= step.t < part.end_s]
            for part in self.parts
            if part.name
        }

    def _findings(self) -> Iterator[str]:
        steps, lone = self.analysis.steps, len(self.analysis.lone_impacts_s)
        if not steps:
            if lone:
                yield f"Jolts or knocks that kept no walking rhythm: {lone}."
            return
        where = f" on {self.where}" * bool(self.where)
        levels_db = [step.above_noise_db for step in steps]
        yield (
            f"{len(steps)} steps were heard{where}. They usually stand "
            f"{usual_db(steps):.0f} dB above the noise, and range from {min(levels_db):.0f} to "
            f"{max(levels_db):.0f} dB. About {GOOD_DB:.0f} dB is enough. The daemon's detector "
            f"finds {sum(step.is_detected for step in steps)} of them from this one sensor."
        )
        for name, own in self._by_part().items():
            grade = grade_of(own, _FEWEST_IN_A_PART)
            level = (
                "" if grade is Grade.NOTHING else f", {len(own)} steps at {usual_db(own):.0f} dB"
            )
            yield f"- {name.capitalize()}: {grade}{level}"

    def _troubles(self) -> dict[str, str]:
        analysis = self.analysis
        clipped = sum(step.is_clipped for step in analysis.steps)
        texts = {
            "silence": analysis.is_dead
            and "The input is silent: its samples never change. Unmute it, and check the plug.",
            "hum": analysis.hum_hz
            and f"Most of the noise is mains hum at {analysis.hum_hz} Hz, which the figures leave "
            "out. Use a shielded lead, away from power leads, and run a laptop on its battery.",
            "clipping": clipped >= _FEWEST_CLIPPED
            and f"{clipped} steps are cut off by clipping. Turn the gain down.",
            "automatic_gain": analysis.has_automatic_gain
            and "The hiss drops at each walk, which is the mark of automatic gain. It blurs the "
            "steps. Switch it off in the recorder or in the system's sound settings.",
            "gate": analysis.is_gated
            and "The input is often quite silent, so the noise cannot be measured well. Switch "
            "off any noise gate or noise suppression, or turn the gain up.",
            "machine": analysis.has_machine
            and "Something thumps more evenly than anyone walks, and was not counted. Switch it "
            "off, if it is a machine or music.",
            "carried": analysis.was_carried
            and "The phone itself moved with the steps, so those were not counted. It must lie "
            "on the floor while you walk past.",
        }
        return {name: text for name, text in texts.items() if isinstance(text, str)}

    def _advice(self) -> Iterator[str]:
        grade, rate_hz = self.grade, self.analysis.recorded_hz
        if grade is Grade.GOOD and not self.parts:
            yield (
                "If this walk was in shoes or close by, record another barefoot, along the far "
                "side of the room. That is the hardest that a home will ask."
            )
        if grade is Grade.MARGINAL and self.parts and HARDEST not in self._by_part():
            yield "Go through the whole minute, as the barefoot walk matters most."
        if grade is not Grade.GOOD:
            yield _LAY if self.is_phone else _FIX
            yield "Switch off any fan or washing machine, and try again."
        if grade is Grade.NOTHING:
            yield "Stand still for five seconds, then walk ten steps or more right past the sensor."
        if grade is not Grade.GOOD and self.is_phone:
            yield "Try a geophone before you give up. It is far more sensitive than a phone."
        elif grade is not Grade.GOOD and self.parts:
            yield "Check the input with --device and --channel: a knock must move the meter."
        if grade is Grade.MARGINAL:
            yield "If it stays marginal, plan on eight sensors to a room, and on some missed steps."
        if grade is Grade.GOOD:
            yield "Choose sensors and an interface. docs/hardware.md says what is the least."
        if grade is not Grade.NOTHING and rate_hz < MIN_RATE_HZ:
            yield (
                f"At {rate_hz:.0f} Hz, this shows only that steps can be heard. Placing them "
                f"takes {MIN_RATE_HZ} Hz or more."
            )


def _figures(steps: Sequence[FoundStep]) -> dict[str, Any]:
    return {
        "steps": len(steps),
        "detected": sum(step.is_detected for step in steps),
        "above_noise_db": round(usual_db(steps), 1) if steps else None,
    }
