"""The layout of one scan in a Linux IIO buffer."""

import re
from dataclasses import dataclass
from itertools import groupby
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

    def samples(self, data: bytes, channels: int) -> NDArray[np.float32]:
        """The first elements, in counts."""
        samples, first = np.empty((len(data) // self.size, channels), np.float32), 0
        # Like ones are decoded together: each NumPy call may cost a wait for the interpreter's
        # lock, and a DMA buffer leaves little time.
        for _, alike in groupby(self._elements[:channels]):
            count = len(list(alike))
            samples[:, first : first + count] = self._decode(data, first, count)
            first += count
        return samples

    def stamps_ns(self, data: bytes) -> NDArray[np.int64]:
        """The kernel puts the timestamp last, whatever its index."""
        return self._decode(data, -1, 1)[:, 0].astype(np.int64, copy=False)

    def _decode(self, data: bytes, first: int, count: int) -> NDArray[Any]:
        element = self._elements[first]
        order, kind = ">" if element.big_endian else "<", element.kind.replace("s", "i")
        raw: NDArray[Any] = np.ndarray(
            (len(data) // self.size, count),
            f"{order}{kind}{element.size}",
            data,
            self._offsets[first],
            (self.size, element.size),
        )
        spare_bits = 8 * element.size - element.bits
        if kind != "f" and spare_bits:
            raw = raw << (spare_bits - element.shift) >> spare_bits
        return raw
