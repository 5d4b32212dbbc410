"""Starts `footfall` commands as forks of a process that has imported everything already.

Imports are most of a short command's time, and the tests run hundreds. A fork is still a process of
its own, with its own environment, folder, files and signals. Only its start is shared.
"""

import gc
import importlib
import json
import os
import pkgutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

_ADDRESS = "FOOTFALL_TEST_FORKS"
_READ_AT_START = ("PYTHON", "LD_")  # a fork is too late for these variables
_LIBRARIES = ("matplotlib.figure", "matplotlib.backends.backend_agg", "typer.rich_utils")


@contextmanager
def serving() -> Iterator[None]:
    """For this process and its children, unless a parent serves already."""
    if _ADDRESS in os.environ:
        yield
        return
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address := f"{folder}/forks")
        listener.listen()
        command = [sys.executable, "-P", __file__, str(listener.fileno())]
        with subprocess.Popen(command, pass_fds=[listener.fileno()]) as server:
            os.environ[_ADDRESS] = address
            try:
                yield
            finally:
                del os.environ[_ADDRESS]
                server.kill()


def can_fork(env: Mapping[str, str]) -> bool:
    changed = {name for name, _ in env.items() ^ os.environ.items()}
    return _ADDRESS in os.environ and not any(name.startswith(_READ_AT_START) for name in changed)


class Fork:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(
        self, arguments: Sequence[str], streams: Sequence[int], env: Mapping[str, str], cwd: Path
    ) -> None:
        self.returncode: int | None = None
        self._link = socket.socket(socket.AF_UNIX)
        self._link.connect(os.environ[_ADDRESS])
        os.umask(umask := os.umask(0o022))
        socket.send_fds(self._link, [b"."], streams)
        self._link.sendall(json.dumps([arguments, dict(env), str(cwd), umask]).encode() + b"\n")
        self.pid = self._number()

    def wait(self, timeout: float | None = None) -> int:
        if self.returncode is None:
            self._link.settimeout(timeout)
            try:
                self.returncode = self._number()
            except (TimeoutError, BlockingIOError):
                raise subprocess.TimeoutExpired("footfall", timeout or 0) from None
            self._link.close()
        return self.returncode

    def poll(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            self.wait(0)
        return self.returncode

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def _number(self) -> int:
        answer = self._link.recv(4)
        assert len(answer) == 4, "the fork server has gone"
        return int.from_bytes(answer, signed=True)


def _import_everything() -> None:
    for name in ("footfall_drivers", "footfall", "footfall_tools"):
        for module in pkgutil.walk_packages(importlib.import_module(name).__path__, f"{name}."):
            if "portaudio" not in module.name:  # that reads the environment as it loads
                importlib.import_module(module.name)
    for name in _LIBRARIES:
        importlib.import_module(name)
    gc.freeze()


def _next_request(listener: socket.socket) -> socket.socket:
    """Returns only in a command's own process. Its parent waits for it, and reports its end."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        link, _ = listener.accept()
        if "footfall" not in sys.modules:
            _import_everything()
        if os.fork():
            link.close()
            continue
        listener.close()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        if not (pid := os.fork()):
            return link
        with suppress(OSError):
            link.sendall(pid.to_bytes(4))
            link.sendall(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]).to_bytes(4, signed=True))
        os._exit(0)


def _become(link: socket.socket) -> None:
    with link, link.makefile("rb") as lines:
        _, streams, *_ = socket.recv_fds(link, 1, 3)
        arguments, env, cwd, umask = json.loads(lines.readline())
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    sys.stdin = open(0, closefd=False)  # noqa: SIM115
    sys.stdout, sys.stderr = (open(number, "w", 1, closefd=False) for number in (1, 2))  # noqa: SIM115
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd)
    os.umask(umask)
    time.tzset()
    sys.argv[1:], tempfile.tempdir = arguments, None


if __name__ == "__main__":
    _become(_next_request(socket.socket(fileno=int(sys.argv[1]))))
    importlib.import_module("footfall_tools.__main__").main()
