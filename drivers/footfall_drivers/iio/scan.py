"""The layout of one scan in a Linux IIO buffer."""

import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from footfall_drivers.errors import UnavailableError

_TYPE = re.compile(r"(be|le):([sufSUF])(\d+)/(8|16|32|64)(?:X1)?(?:>>(\d+))?")


@dataclass(frozen=True, slots=True)
class Element:
    big_endian: bool
    kind: str
    bits: int
    size: int
    shift: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """From a `_type` file, such as `be:s24/32>>8`."""
        found = _TYPE.fullmatch(text)
        if found is None or not 0 < int(found[3]) <= int(found[4]) - int(found[5] or 0):
            raise UnavailableError(
                f"The IIO sample type {text!r} is not supported. Use the pipe driver instead."
            )
        order, kind, bits, storage, shift = found.groups("0")
        return cls(order == "be", kind.lower(), int(bits), int(storage) // 8, int(shift))


class ScanLayout:
    """Elements in index order, each aligned to its own size, and the scan to the largest."""

    def __init__(self, elements: list[Element]) -> None:
        self._elements, self._offsets, end = elements, [], 0
        for element in elements:
            self._offsets.append(end + -end % element.size)
            end = self._offsets[-1] + element.size
        self.size = end + -end % max(element.size for element in elements)

    def column(self, data: bytes, index: int) -> NDArray[Any]:
        element = self._elements[index]
        stored = f"{'>' if element.big_endian else '<'}{'f' if element.kind == 'f' else 'u'}"
        raw: NDArray[Any] = np.ndarray(
            len(data) // self.size, f"{stored}{element.size}", data, self._offsets[index], self.size
        )
        if element.kind == "f":
            return raw
        topmost = raw.astype(np.uint64) << np.uint64(64 - element.bits - element.shift)
        if element.kind == "s":
            return topmost.view(np.int64) >> (64 - element.bits)
        return topmost >> np.uint64(64 - element.bits)
