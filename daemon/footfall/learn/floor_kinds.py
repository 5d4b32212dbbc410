"""The kinds of floor that a plate's fit starts from, each as a scan over its stiffness.

Echoes make the best stiffness a narrow dip in the cost, so floors with edges are scanned finely.
"""

import numpy as np

from footfall.locate.plate import PlateParameters


def _isotropic(stiffnesses: tuple[float, float, int], *rest: float) -> list[PlateParameters]:
    """`stiffnesses` is the least, the most, and how many to try."""
    return [PlateParameters(a, a, a, *rest) for a in np.geomspace(*stiffnesses)]


def _turned(kind: list[PlateParameters]) -> list[PlateParameters]:
    """The same floor, laid the other way round."""
    return [
        PlateParameters(y, x, twisting, bounce, echo_y, echo_x, margin)
        for x, y, twisting, bounce, echo_x, echo_y, margin in kind
    ]


_SLAB = _isotropic((130, 250, 4), 15.0)  # it runs on under the walls
_LIGHT_SLAB = _isotropic((30, 100, 5), 15.0)
_FLOATING_SCREED = _isotropic((28, 120, 12), 60.0, 0.7, 0.7)
_HELD_AT_EDGES = _isotropic((28, 120, 9), 40.0, -0.7, -0.7, 0.2)
_JOISTS = [PlateParameters(a, 150.0, a, 0.0, 0.0, -0.7, 0.2) for a in np.geomspace(8, 50, 9)]
_STIFF_DECK = [PlateParameters(a, 3 * a, a, 15.0, -0.5, -0.5, 0.2) for a in np.geomspace(12, 50, 6)]

KINDS = (
    *(_SLAB, _LIGHT_SLAB, _FLOATING_SCREED, _HELD_AT_EDGES),
    *(_JOISTS, _turned(_JOISTS), _STIFF_DECK, _turned(_STIFF_DECK)),
)
HELD_FAR_OFF = _isotropic((40, 240, 10), 15.0, -0.6, -0.6, 1.0)
"""Held a metre beyond the walls. It is kept apart, as a few heels would find it in any floor."""

# From thin boards to thick concrete.
LEAST = PlateParameters(4, 4, 4, 0, -1, -1, 0)
MOST = PlateParameters(600, 600, 600, 150, 1, 1, 1.5)
