"""The recent past of a signal, addressed by absolute index."""

import numpy as np

from footfall.arrays import Floats


class History:
    """Keeps the last append and `keep` columns before it. Columns before index 0 are zero.

    Time is the last axis, and `rows` is the shape of the others.
    """

    def __init__(self, rows: int | tuple[int, ...], keep: int) -> None:
        self._rows, self._keep = (rows,) if isinstance(rows, int) else rows, keep
        self._data = np.zeros((*self._rows, keep))
        self._origin = -keep
        self.end = 0

    def append(self, columns: Floats) -> None:
        count, used = columns.shape[-1], self.end - self._origin
        if used + count > self._data.shape[-1]:
            kept = self._data[..., used - self._keep : used]
            if 2 * self._keep + count > self._data.shape[-1]:
                self._data = np.empty((*self._rows, 2 * self._keep + count))
            self._data[..., : self._keep] = kept
            self._origin, used = self.end - self._keep, self._keep
        self._data[..., used : used + count] = columns
        self.end += count

    def span(self, start: int, stop: int) -> Floats:
        """A view, good until the next append."""
        if start < self._origin or stop > self.end:
            raise IndexError(f"{start}:{stop} is outside {self._origin}:{self.end}")
        return self._data[..., start - self._origin : stop - self._origin]
