"""What can make a sound."""

from enum import StrEnum


class Maker(StrEnum):
    HEEL = "heel"
    TOE = "toe"
    STICK = "stick"
    PAW = "paw"
    MACHINE = "machine"
    NEIGHBOUR = "neighbour"
