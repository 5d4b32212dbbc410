"""Writes live input to files."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile

from footfall.stored.files import open_private
from footfall_drivers.block import Block
from footfall_drivers.errors import UnavailableError


def record(blocks: Iterable[Block], path: Path, seconds: float | None) -> Iterator[Path]:
    """Yields each file as it is begun. A gap begins another, so that none hides a splice.

    RF64 has no 4 GB limit, and float keeps any driver's scale. Nothing is buffered, so a
    recording that is cut off lacks only its header's length, which the readers mend.
    """
    part, recorded_s, sound = 1, 0.0, None
    try:
        with ExitStack() as stack:
            for block in blocks:
                if sound is None or block.gap_before:
                    stack.close()
                    name = path if sound is None else path.with_stem(f"{path.stem}-{part}")
                    while sound is not None and name.exists():
                        part += 1
                        name = path.with_stem(f"{path.stem}-{part}")
                    file = stack.enter_context(open_private(name))
                    layout = (round(block.rate_hz), block.samples.shape[1], "FLOAT")
                    sound = stack.enter_context(
                        soundfile.SoundFile(
                            file.fileno(), "w", *layout, format="RF64", closefd=False
                        )
                    )
                    part += 1
                    yield name
                left = None if seconds is None else round((seconds - recorded_s) * block.rate_hz)
                sound.write(np.ascontiguousarray(block.samples[:left]))
                recorded_s += block.end_s - block.start_s
                if left is not None and left <= len(block.samples):
                    return
    except (soundfile.LibsndfileError, AssertionError) as error:  # a short write asserts
        raise UnavailableError(
            f"Writing {path} failed. Free some disk space; what was written still replays."
        ) from error
