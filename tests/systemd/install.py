"""The page's first block, on a machine that has no network.

Its `apt` line is not run: the host must have those packages. Its `pip` line is, on wheels that
were fetched beforehand.
"""

import subprocess
import sys
import tomllib
from pathlib import Path

from . import host, page
from .machine import ROOT, Machine

_APT = "sudo apt install "
_BLOCK = "python3 -m venv"
_ANSWERS = b"3.6 x 5.4\n\n\n\n"  # to `footfall init`: the paper's room, and then Enter


def apt_packages() -> list[str]:
    lines = [line for line in page.commands(_BLOCK) if line.startswith(_APT)]
    return [name for line in lines for name in line.removeprefix(_APT).split()]


def fetch_wheels(folder: Path) -> None:
    """All but footfall's own, which the page's line has to build."""
    builders = tomllib.loads((ROOT / "pyproject.toml").read_text())["build-system"]["requires"]
    pip = [sys.executable, "-m", "pip", "--python", host.PYTHON, "wheel", "--no-cache-dir"]
    command = [*pip, "--quiet", "--wheel-dir", folder, f"{ROOT}[all]", *builders]
    subprocess.run(command, check=True, timeout=500)
    next(folder.glob("footfall-*.whl")).unlink()


def install(machine: Machine) -> None:
    for line in page.commands(_BLOCK):
        if not line.startswith(_APT):
            page.type_in(machine, line, stdin=_ANSWERS, timeout_s=300)
