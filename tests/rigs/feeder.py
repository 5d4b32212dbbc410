"""A stand-in for a vendor's reader: loops a file of 9 × 20 kHz float32 frames in real time."""

import itertools
import sys
import time
from pathlib import Path

PERIOD_S, PERIOD_BYTES = 0.02, 400 * 9 * 4


def main() -> None:
    data, start_s = Path(sys.argv[1]).read_bytes(), time.monotonic()
    for number in itertools.count():
        time.sleep(max(0.0, start_s + (number + 1) * PERIOD_S - time.monotonic()))
        at = number * PERIOD_BYTES % len(data)
        sys.stdout.buffer.write(data[at : at + PERIOD_BYTES])
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
