"""Answers to what a file leaves open. Each is a flag of the commands that read files."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class ReadOptions:
    rate_hz: float | None = None
    delimiter: str | None = None
    decimal: str | None = None
    time_unit: str | None = None
    variable: str | None = None
    columns: str | None = None
