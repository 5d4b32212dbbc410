"""Which rooms of a home an impact reaches. A screed that is laid room by room keeps it in one."""

import numpy as np

from footfall.arrays import TINY, Flags, Floats, Indices

_APART_DB = 16.0  # a shared slab loses up to 10 dB across a home, and a joint in the screed 30


def in_earshot(added: Floats, noise: Floats, rooms: Indices, working: Flags) -> tuple[Flags, int]:
    """The sensors of those rooms, and the room in which it was loudest.

    The energies are shaped (band, sensor).
    """
    if not rooms.any() or not working.any():
        return np.ones(len(rooms), bool), 0
    # Half against the noise: odd gains spoil the plain level, and one noisy room the ratio.
    levels_db = 10 * np.log10(added / np.sqrt(noise + TINY) + TINY).mean(0)
    numbers = np.unique(rooms[working])
    typical_db = np.array([np.median(levels_db[working & (rooms == room)]) for room in numbers])
    reached = np.isin(rooms, numbers[typical_db > typical_db.max() - _APART_DB])
    return reached, int(numbers[typical_db.argmax()])
