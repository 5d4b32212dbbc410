"""Runs a command as PID 1 of new namespaces, in a new cgroup, until standard input closes.

It is a process apart, so that it clears up even after a pytest that was killed.
"""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

UNSHARE = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"]
UNSHARE += ["--mount", "--uts", "--ipc", "--net", "--cgroup"]


def main() -> None:
    cgroup, command = Path(sys.argv[1]), sys.argv[2:]
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    cgroup.mkdir()
    try:
        machine = subprocess.Popen(
            [*UNSHARE, *command],
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            preexec_fn=lambda: (cgroup / "cgroup.procs").write_text(str(os.getpid())),
        )
        try:
            print(machine.pid, flush=True)
            sys.stdin.read()
        finally:
            _end(machine)
    finally:
        _remove(cgroup)


def children(pid: int) -> list[int]:
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def _end(unshare: subprocess.Popen[bytes]) -> None:
    """PID 1 takes every process and mount with it. It goes first, so that unshare reaps it."""
    with suppress(OSError, subprocess.TimeoutExpired):
        for pid in children(unshare.pid):
            os.kill(pid, signal.SIGKILL)
        unshare.wait(10)
    unshare.kill()
    unshare.wait()


def _remove(cgroup: Path) -> None:
    deadline_s = time.monotonic() + 30
    while "populated 1" in (cgroup / "cgroup.events").read_text() and time.monotonic() < deadline_s:
        time.sleep(0.05)
    for folder, _, _ in os.walk(cgroup, topdown=False):
        Path(folder).rmdir()


if __name__ == "__main__":
    main()
