"""The command line and the daemon, as separate processes."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, Self

import psutil

from footfall.messages import Message, Status, Step
from footfall.sockets.client import Subscriber
from rigs.forking import Fork, can_fork

FOOTFALL = [sys.executable, "-m", "footfall_tools"]
STOP_S = 10  # the unit's TimeoutStopSec, after which systemd kills the daemon
_CLI_S = 200


def _start(command: list[str], stdout: IO[Any], stderr: IO[Any], **options: Any) -> Any:
    """A fork where that will do. With any other option, such as `stdin`, a new interpreter."""
    env, arguments = options.get("env", os.environ), list(map(str, command[len(FOOTFALL) :]))
    if command[: len(FOOTFALL)] != FOOTFALL or options.keys() - {"env", "cwd"} or not can_fork(env):
        return subprocess.Popen(command, stdout=stdout, stderr=stderr, **options)
    with Path(os.devnull).open("rb") as nothing:
        streams = [each.fileno() for each in (nothing, stdout, stderr)]
        return Fork(arguments, streams, env, options.get("cwd", Path.cwd()))


def cli(*arguments: object, code: int = 0, **options: Any) -> subprocess.CompletedProcess[str]:
    command = [*FOOTFALL, *map(str, arguments)]
    if "input" in options:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_CLI_S, **options)
    else:
        with TemporaryFile("w+") as stdout, TemporaryFile("w+") as stderr:
            process = _start(command, stdout, stderr, **options)
            try:
                status = process.wait(_CLI_S)
            finally:
                process.kill()
            stdout.seek(0)
            stderr.seek(0)
            done = subprocess.CompletedProcess(command, status, stdout.read(), stderr.read())
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stdout + done.stderr
    return done


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_until(condition: Callable[[], object], timeout_s: float = 20) -> None:
    deadline_s = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline_s, "timed out"
        time.sleep(0.03)


def is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


class Running:
    """A long-lived command. Its output goes to a file."""

    def __init__(self, log_path: Path, command: list[str], **options: Any) -> None:
        self.log_path = log_path
        with log_path.open("wb") as log:
            self.process = _start(command, log, log, **options)

    @property
    def log(self) -> str:
        return self.log_path.read_text()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()


class Daemon(Running):
    """`footfall run`, with a subscriber and a notify socket of its own."""

    def __init__(
        self,
        site_path: Path,
        endpoint: str,
        env: dict[str, str] | None = None,
        program: list[str] = FOOTFALL,
        **options: Any,
    ) -> None:
        self._notify = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._notify.bind("")
        self._notify.setblocking(False)
        self._notices: list[str] = []
        self.messages: list[Message] = []
        self.subscriber = Subscriber(endpoint)
        ours = {
            "NOTIFY_SOCKET": "@" + self._notify.getsockname()[1:].decode(),
            "STATE_DIRECTORY": str(site_path.parent),
        }
        command = [*program, "run", "--config", str(site_path)]
        env = os.environ | ours | (env or {})
        super().__init__(site_path.with_suffix(".log"), command, env=env, **options)

    @property
    def notices(self) -> list[str]:
        try:
            while True:
                self._notices += self._notify.recv(4096).decode().splitlines()
        except BlockingIOError:
            return self._notices

    @property
    def logged(self) -> list[str]:
        return [json.loads(line)["event"] for line in self.log.splitlines()]

    @property
    def steps(self) -> list[Step]:
        return [message for message in self.messages if isinstance(message, Step)]

    def expect(self, wanted: Callable[[Any], object], timeout_s: float = 25) -> Any:
        deadline_s = time.monotonic() + timeout_s
        while time.monotonic() < deadline_s:
            _ = self.notices  # the kernel queues only a few
            if (message := self.subscriber.receive(0.1)) is not None:
                self.messages.append(message)
                if wanted(message):
                    return message
        raise AssertionError(f"timed out after {self.messages[-2:]}\n{self.log}")

    def expect_state(self, *states: str, timeout_s: float = 25) -> Status:
        status: Status = self.expect(lambda m: m.type == "status" and m.state in states, timeout_s)
        return status

    def expect_step(self, timeout_s: float = 25) -> Step:
        step: Step = self.expect(lambda message: message.type == "step", timeout_s)
        return step

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self.subscriber.close()
        self._notify.close()
