"""Names for array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[Any]
Flags = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]

TINY = 1e-150
"""Keeps a division or a logarithm finite in digital silence. Its square is still a float."""
