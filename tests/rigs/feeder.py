"""A stand-in for a vendor's reader: loops a file of 9 × 20 kHz float32 frames in real time.

A second argument changes its pace. With a third, it skips the last 0.3 s of every so many periods.
"""

import itertools
import sys
import time
from pathlib import Path

PERIOD_S, PERIOD_BYTES = 0.02, 400 * 9 * 4


def main(path: str, pace: str = "1", loses_every: str = "0") -> None:
    data, start_s, every = Path(path).read_bytes(), time.monotonic(), int(loses_every)
    for number in itertools.count():
        time.sleep(max(0.0, start_s + (number + 1) * PERIOD_S / float(pace) - time.monotonic()))
        if not every or number % every < every - 15:
            at = number * PERIOD_BYTES % len(data)
            sys.stdout.buffer.write(data[at : at + PERIOD_BYTES])
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
