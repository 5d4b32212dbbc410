"""What the host must offer."""

import os
import shutil
import subprocess
from pathlib import Path

from .keeper import UNSHARE

PYTHON = "/usr/bin/python3"
_PACKAGES = ["systemd", "libnss-systemd", "dbus", "mosquitto", "curl"]


def own_cgroup() -> Path | None:
    """This process's folder in cgroup v2, which may be mounted beside v1."""
    mounts = [line.split() for line in Path("/proc/mounts").read_text().splitlines()]
    tops = [fields[1] for fields in mounts if fields[2] == "cgroup2"]
    lines = Path("/proc/self/cgroup").read_text().splitlines()
    places = [line.removeprefix("0::") for line in lines if line.startswith("0::")]
    return Path(tops[0] + places[0]) if tops and places else None


def lack(packages: list[str]) -> str | None:
    """Why systemd cannot be booted here with these apt packages, if it cannot."""
    if os.geteuid() != 0:
        return "needs root: sudo make test-systemd"
    if not (shutil.which("dpkg-query") and Path("/bin").is_symlink()):
        return "needs Debian 12 or later, as the install page does"
    for program in ("unshare", "nsenter", "setpriv", "pivot_root"):
        if not shutil.which(program):
            return f"needs {program}, from util-linux, on the PATH"
    if missing := [name for name in _PACKAGES + packages if not _is_installed(name)]:
        return f"needs packages: sudo apt install {' '.join(missing)}"
    if (cgroup := own_cgroup()) is None or not os.access(cgroup, os.W_OK):
        return "needs a cgroup v2 that can be written"
    tried = subprocess.run([*UNSHARE, "true"], capture_output=True, text=True, timeout=20)
    if tried.returncode:
        return f"needs namespaces of its own: {tried.stderr.strip()}"
    return None


def _is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True, text=True).stdout.startswith("installed")
