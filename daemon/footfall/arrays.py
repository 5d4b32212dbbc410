"""Names for array types, and for a point on the plan."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[Any]
Flags = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]
Point = tuple[float, float]

TINY = 1e-150
"""Keeps a division or a logarithm finite in digital silence. Its square is still a float."""
TINY_SINGLE = 1e-30
"""The same in single precision, for a power."""
