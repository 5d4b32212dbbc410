"""The manual's links, file names, commands and flags all exist."""

import re
import shlex
from pathlib import Path

import pytest
import typer

from footfall_tools.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = ("bench", "config", "daemon", "drivers", "examples", "systemd", "tests", "tools")
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each local one's file and anchor."""
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def command_lines(page):
    blocks = (text for kind, text in FENCED.findall(page.read_text()) if kind == "sh")
    lines = [line for text in blocks for line in text.replace("\\\n", "").splitlines()]
    for line in [*lines, *re.findall(r"`([^`]+)`", prose(page))]:
        if (line := line.removeprefix("sudo ")).startswith("footfall "):
            yield shlex.split(line, comments=True)[1:]


@each_page
def test_links_lead_somewhere(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert not broken


def test_the_readme_links_every_page_and_some_page_shows_every_picture():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}
    shown = {path for page in PAGES for path, _ in links(page)}
    assert set((ROOT / "docs/images").iterdir()) <= shown


def test_source_files_that_are_named_exist():
    files = [path.as_posix() for folder in SOURCES for path in (ROOT / folder).rglob("*")]
    named = rf"`((?:[\w/]+\.py|(?:{'|'.join(SOURCES)})/[\w/.]+))`"
    names = {name for page in PAGES for name in re.findall(named, prose(page))}
    assert len(names) > 30
    assert not [name for name in names if not any(path.endswith(f"/{name}") for path in files)]


@each_page
def test_commands_have_the_flags_that_are_shown(page):
    top = typer.main.get_command(app)
    for words in command_lines(page):
        command = top if words[0].startswith("-") else top.commands[words[0]]
        known = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert {word for word in words if word.startswith("--")} <= known, words
