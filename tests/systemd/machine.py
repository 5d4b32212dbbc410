"""A throwaway machine whose PID 1 is the host's systemd."""

import shlex
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from . import host, keeper

ROOT = Path(__file__).parents[2]
_AS_NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
_ENVIRONMENT = {
    "PATH": "/usr/local/bin:/usr/sbin:/usr/bin",
    "LANG": "C.UTF-8",
    "PIP_CONFIG_FILE": "/dev/null",
    "PIP_NO_INDEX": "1",
    "PIP_FIND_LINKS": "/srv/wheels",
}


def eventually(condition: Callable[[], object], what: str, timeout_s: float = 40) -> None:
    deadline_s = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline_s, f"timed out waiting until {what}"
        time.sleep(0.25)


class Machine:
    def __init__(self, init_pid: int) -> None:
        self._enter = ["nsenter", f"--target={init_pid}", "--all"]

    def attempt(
        self, line: str, *, root: bool = True, stdin: bytes = b"", timeout_s: int = 60
    ) -> tuple[int, str]:
        """A shell line's exit status, and all that it printed."""
        command = [*self._enter, *([] if root else _AS_NOBODY), "timeout", "-k5", str(timeout_s)]
        done = subprocess.run(
            [*command, "sh", "-c", line],
            input=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=_ENVIRONMENT | {"HOME": "/root" if root else "/nonexistent"},
        )
        return done.returncode, done.stdout.decode(errors="replace").strip()

    def run(self, line: str, **options) -> str:
        code, output = self.attempt(line, **options)
        assert code == 0, f"`{line}` gave {code}:\n{output}"
        return output

    def write(self, path: str, content: str | bytes) -> None:
        folder, file = shlex.quote(str(Path(path).parent)), shlex.quote(path)
        data = content.encode() if isinstance(content, str) else content
        self.run(f"umask 022; mkdir -p {folder} && cat >{file}", stdin=data)


@contextmanager
def booted(scratch: Path, wheels: Path) -> Iterator[Machine]:
    cgroup = host.own_cgroup() / f"footfall-test-{uuid.uuid4().hex[:8]}"
    root, log_path = scratch / "root", scratch / "boot.log"
    root.mkdir()
    boot = ["sh", Path(__file__).with_name("boot.sh"), root, ROOT, wheels]
    with (
        log_path.open("wb") as log,
        subprocess.Popen(
            [sys.executable, keeper.__file__, cgroup, *boot],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,  # Ctrl-C must not interrupt its clearing up
        ) as kept,
    ):
        try:
            unshare_pid = int(kept.stdout.readline())
            eventually(lambda: _systemd_under(unshare_pid), "systemd is PID 1", 15)
            machine = Machine(_systemd_under(unshare_pid))
            eventually(lambda: machine.attempt("systemctl is-active dbus")[0] == 0, "it has booted")
        except (AssertionError, OSError, ValueError) as error:
            raise AssertionError(f"systemd did not boot:\n{log_path.read_text()}") from error
        yield machine
    assert not cgroup.exists(), log_path.read_text()


def _systemd_under(pid: int) -> int | None:
    """Until the child has become systemd, a command that entered it would see the host's files."""
    for child in keeper.children(pid):
        if Path(f"/proc/{child}/comm").read_text() == "systemd\n":
            return child
    return None
