"""Rewrites a logger's lines as plain rows: clock times become numbers, and labels headings."""

import re
from collections import Counter
from collections.abc import Callable

from footfall_drivers.tables.quantities import samples_rewriter, times_rewriter

STAMP = re.compile(r"-?\d+e-9")
"""What a time becomes: seconds (a clock's since midnight), with no decimal mark to mistake."""
_DATE = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d{2}(?:\d\d)?)"
_TIME = (
    r"(?<![\w:.])(?:{date}[T _]+)?(?:(\d\d?):)?(\d\d?):([0-6]\d)"
    r"(?:(?:{mark}|:(?=\d{{3}}))(\d{{1,12}}))?"  # Physics Toolbox writes 17:23:55:464
    r"(?: ?([AP]M))?(?:Z| ?UTC|([+-])(\d\d):?(\d\d))?(?![\w:])"
)
_LONE_DATE = re.compile(rf"(?<![\w.-]){_DATE}(?![\w.])")
_PREFIX = re.compile(r"\[? *(\d+e-9) *(?:\] *|-> *|> *|: +)")  # as serial monitors add
_LABEL = re.compile(
    r"""[>{"' ]*(?<![\w.])([^\W\d][\w .-]{0,30}?)["']? ?[:=] *(?=[-+.\d∞]|inf|"\w[\w .-]*"(?!\w))"""
)
_GLUED = re.compile(r"^([A-Za-z]|\d\d?(?=:)):?(?=-?\d+(?:\.\d+)?\s*$)")  # as in X512 and 2:512
_WORD = re.compile(r"=([^\W\d]\w*)")
_QUOTED = re.compile(r'^"([\w .-]*)"?$')
_CLIPPED = re.compile(r"(?i)∞|âˆž|\binf(?:inity)?\b|1[.,]#inf0*")
_BEYOND_RANGE = "99e36"  # as SCPI instruments write it
_JUDGED_LINES = 20


def rewriter(head: list[str]) -> Callable[[str], str] | None:
    """For a file that begins with those lines. None if it needs no rewriting."""
    lines, stages = [line for line in head if line.strip()][-_JUDGED_LINES:], []
    for maker in (_glued_tags, _stamps, _dates, _times, _samples, _prefixes, _words):
        if stage := maker(lines):
            stages.append(stage)
            lines = list(map(stage, lines))
    labels = headings_of(lines)
    if stage := _labels(labels) or _changing_labels(lines):
        stages.append(stage)

    def rewritten(line: str) -> str:
        for stage in stages:
            line = stage(line)
        return line

    return rewritten if stages else None


def headings_of(head: list[str]) -> list[str]:
    """The labels of `label:value` pairs, if that is what the lines hold."""
    lines = [_WORD.sub(r'="\1"', line) for line in head[-_JUDGED_LINES:]]
    found = Counter(tuple(_LABEL.findall(line)) for line in lines).most_common(1)
    return list(found[0][0]) if found and found[0][1] > len(lines) / 2 else []


def without_infinities(line: str) -> str:
    return _CLIPPED.sub(_BEYOND_RANGE, line)


def _in_most(pattern: re.Pattern[str], lines: list[str]) -> bool:
    return sum(pattern.search(line) is not None for line in lines) > len(lines) / 2


def _glued_tags(lines: list[str]) -> Callable[[str], str] | None:
    return (lambda line: _GLUED.sub("\\1\t", line)) if _in_most(_GLUED, lines) else None


def _words(lines: list[str]) -> Callable[[str], str] | None:
    """Quotes the value of `sensor=left`, so that it is not taken for part of the next label."""
    return (lambda line: _WORD.sub(r'="\1"', line)) if _in_most(_WORD, lines) else None


def _decimal_mark(lines: list[str]) -> str:
    return "[.,]" if _in_most(re.compile("[;\t]"), lines) else r"\."


def _times(lines: list[str]) -> Callable[[str], str] | None:
    return times_rewriter(lines, _decimal_mark(lines))


def _samples(lines: list[str]) -> Callable[[str], str] | None:
    return samples_rewriter(lines, _decimal_mark(lines))


def _stamps(lines: list[str]) -> Callable[[str], str] | None:
    pattern = re.compile(_TIME.format(date=_DATE, mark=_decimal_mark(lines)))
    if not _in_most(pattern, lines) or _in_most(
        re.compile(r"(^|[,;\t ])\d:\d+[,;\t ]+\d:\d"), lines
    ):
        return None
    return lambda line: pattern.sub(_seconds, line)


def _seconds(found: re.Match[str]) -> str:
    hours, minutes, seconds, fraction, half, sign, zone_hours, zone_minutes = found.groups("")
    hour = int(hours or 0) % (12 if half else 100) + 12 * (half == "PM")
    whole_s = 3600 * hour + 60 * int(minutes) + int(seconds)
    if sign:
        whole_s = (whole_s - int(f"{sign}60") * (60 * int(zone_hours) + int(zone_minutes))) % 86_400
    return f"{whole_s}{fraction[:9]:0<9}e-9"


def _dates(lines: list[str]) -> Callable[[str], str] | None:
    """One in a column of its own, which would pass for a number with thousands marked."""
    return (lambda line: _LONE_DATE.sub("date", line)) if _in_most(_LONE_DATE, lines) else None


def _prefixes(lines: list[str]) -> Callable[[str], str] | None:
    if sum(_PREFIX.match(line) is not None for line in lines) <= len(lines) / 2:
        return None
    mark = next((mark for mark in "\t;|," if mark in lines[-1]), " ")

    def as_column(line: str) -> str:
        found = _PREFIX.match(line)
        if found is None:
            return line
        rest = line[found.end() :]
        is_text = not re.match(r"\s*[-+.\d]", rest) and not _LABEL.match(rest)
        return f"{'time' if is_text else found[1]}{mark}{rest}"

    return as_column


def _labels(labels: list[str]) -> Callable[[str], str] | None:
    """Only where they are the usual ones, so that a setting keeps its name and a gap shows."""
    if not labels:
        return None

    def unlabelled(line: str) -> str:
        parts = _LABEL.split(line)
        if parts[1::2] != labels:
            return line
        values = (part.strip("{}\n ") for part in parts[::2])
        cells = [_QUOTED.sub(r"\1", value.rstrip(",;|\t")) for value in values if value]
        mark = "\t" if len(labels) > 1 else next((m for m in "\t;|," if m in cells[-1]), " ")
        return mark.join(cells) + "\n" * line.endswith("\n")

    return unlabelled


def _changing_labels(lines: list[str]) -> Callable[[str], str] | None:
    """A label that differs from line to line names the line's sensor, so it becomes a cell."""
    if not _in_most(_LABEL, lines):
        return None

    def as_cells(line: str) -> str:
        parts = [part.strip("{}\n ,;|\t") for part in _LABEL.split(line)]
        if len(parts) == 1:
            return line
        cells = [cell for part in parts if part for cell in re.split(r"[\t,;|] *", part)]
        return "\t".join(cells) + "\n" * line.endswith("\n")

    return as_cells
