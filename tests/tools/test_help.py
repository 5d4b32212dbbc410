"""What --help says of each flag's value."""

import re

from typer.main import get_command

from footfall_tools.cli.app import app


def test_no_help_shows_a_python_type_or_a_value_for_a_switch(capsys, monkeypatch):
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 200)
    root, texts = get_command(app), {}
    for name, command in {"footfall": root, **root.commands}.items():
        command.main(["--help"], name, standalone_mode=False)
        texts[name] = text = re.sub(r"\x1b\[[\d;]*m", "", capsys.readouterr().out)
        assert not re.findall(r"<[a-z]\S*|\bbool\b|list\[", text), name
        assert re.search(r"--help +(-h +)?Show this message", text), name
    for row in (r"--force +Overwrite", r"--seed +N \[x>=0\]", r"--floor +slab\|ringing "):
        assert re.search(row, texts["simulate"])
