"""What docs/deployment.md says to type, so that the page is what is tested."""

import re

from .machine import ROOT, Machine

_TEXT = (ROOT / "docs/deployment.md").read_text()


def block(holding: str) -> str:
    """The one fenced block with that text in it."""
    blocks = re.findall(r"^```\w+\n(.*?)^```", _TEXT, re.MULTILINE | re.DOTALL)
    found = [text for text in blocks if holding in text]
    assert len(found) == 1, f"{len(found)} blocks of the page hold {holding!r}"
    return found[0]


def commands(holding: str) -> list[str]:
    return [line.split(" #")[0].strip() for line in block(holding).splitlines()]


def type_in(machine: Machine, line: str, folder: str = "/srv/clone", **options) -> str:
    """As root if the line says sudo, and otherwise as an ordinary user."""
    command = f"cd {folder} && {line.removeprefix('sudo ')}"
    return machine.run(command, root=line.startswith("sudo "), **options)
