"""Changes values in TOML, and leaves the rest of the text as it was typed."""

import re
from collections import Counter
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.items import AoT, Bool, Comment, Item, Table, Whitespace

Tables = dict[str, Any]
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|\'[^\']*\'|(#[^\n]*)', re.DOTALL
)
_TELLING_KEYS = ("name", "position_m", "outline_m", "channel")  # the most telling first


def edited(toml: str, changes: Tables) -> str:
    """A table is merged into its namesake, a list of tables replaces its, and None removes a key.

    Every comment stays, even that of something removed. Keys match in any letter case.
    """
    document = tomlkit.parse(toml if toml.endswith("\n") else f"{toml}\n")
    _merge(document, changes)
    return _with_comments_of(toml, tomlkit.dumps(document))


def _merge(table: Any, changes: Tables, *, is_entry: bool = False) -> None:
    for wanted_key, value in changes.items():
        key = _as_spelt(table, wanted_key)
        old = table.get(key)
        if value is None or value == []:
            table.pop(key, None)
        elif isinstance(value, dict) and old is not None and is_entry:
            for part, each in value.items():  # tomlkit's view of dotted keys outlasts no removal
                _merge(table, {key: {part: each}})
        elif isinstance(value, dict) and old is not None:
            _merge(old, value)
        elif isinstance(value, list) and isinstance(value[0], dict):
            if not old:
                table[key] = tomlkit.aot()
            _merge_entries(table[key], value)
        elif old is None and (plain := _without_none(value)) != {}:
            _add(table, key, _on_one_line(plain) if is_entry else plain)
        elif old is not None and _differ(old, value):
            table[key] = value


def _merge_entries(entries: Any, wanted: list[Tables]) -> None:
    """Each keeps the text of the old one that it is most like. New ones come last."""
    unmatched, matches = list(range(len(entries))), dict[int, int]()
    for key in (*_TELLING_KEYS, None):
        for number, entry in enumerate(wanted):
            alike = (i for i in unmatched if key is None or _agree(entries[i], entry, key))
            if number not in matches and (index := next(alike, None)) is not None:
                matches[number] = index
                unmatched.remove(index)
    for number, entry in enumerate(wanted):
        if number in matches:
            _merge(entries[matches[number]], entry, is_entry=True)
        else:
            _append(entries, _without_none(entry))
    for index in reversed(unmatched):
        _remove(entries, index)


def _append(entries: Any, values: Tables) -> None:
    is_headed = isinstance(entries, AoT)
    entry = tomlkit.table() if is_headed else tomlkit.inline_table()
    entry.update({key: _on_one_line(value) for key, value in values.items()})
    if is_headed and len(entries):
        entry.value.body.extend(_take_tail(entries[-1]))
    entry.trivia.indent = "\n" * is_headed
    entries.append(entry)


def _remove(entries: Any, index: int) -> None:
    """Its comments stay between its neighbours, where they cannot pass for theirs."""
    if isinstance(entries, AoT) and len(entries) > 1:
        text = entries[index].trivia.indent + entries[index].as_string()
        kept = "".join(f"{comment}\n" for comment in _comments_by_line(text).values())
        kept += "\n" * bool(kept)
        if index:
            entries[index - 1].value.body.append((None, Whitespace(kept)))
        else:
            entries[1].trivia.indent = kept + entries[1].trivia.indent
    del entries[index]


def _add(table: Any, key: str, value: object) -> None:
    tail = _take_tail(table)
    table[key] = value
    if tail:
        table.value.body.extend(tail)


def _take_tail(table: Any) -> list[tuple[None, Item]]:
    """The comments at a table's end, which mostly speak of the next one."""
    tail: list[tuple[None, Item]] = []
    body = table.value.body if isinstance(table, Table) else []
    while body and isinstance(body[-1][1], Comment | Whitespace):
        tail.insert(0, (None, body.pop()[1]))
    return tail


def _agree(old: Any, new: Tables, key: str) -> bool:
    return key in new and bool(old.get(_as_spelt(old, key)) == new[key])


def _differ(old: object, new: object) -> bool:
    """To Python, true is 1."""
    return old != new or isinstance(old, bool | Bool) != isinstance(new, bool)


def _on_one_line(value: Any) -> Any:
    """A table in an entry of a list, where a heading of its own would be easy to misplace."""
    if not isinstance(value, dict):
        return value
    inline = tomlkit.inline_table()
    inline.update(_without_none(value))
    return inline


def _as_spelt(table: Any, key: str) -> str:
    return next((each for each in table if each.lower() == key), key)


def _without_none(value: Any) -> Any:
    return {k: v for k, v in value.items() if v is not None} if isinstance(value, dict) else value


def _with_comments_of(old: str, new: str) -> str:
    """Those inside a replaced array or a removed table come back, on lines of their own."""
    old_comments = _comments_by_line(old)
    lost = Counter(old_comments.values()) - Counter(_comments_by_line(new).values())
    if not lost:
        return new
    old_lines, new_lines, lines = old.split("\n"), new.split("\n"), list[str]()
    for change, first, last, *span in SequenceMatcher(None, old_lines, new_lines).get_opcodes():
        for number in range(first, last) if change != "equal" else ():
            if lost[comment := old_comments.get(number, "")] > 0:
                lost[comment] -= 1
                lines.append(comment)
        lines += new_lines[slice(*span)]
    return "\n".join(lines).rstrip("\n") + "\n" + "".join(f"{each}\n" for each in lost.elements())


def _comments_by_line(toml: str) -> dict[int, str]:
    comments, number, counted_to = {}, 0, 0
    for found in _STRING_OR_COMMENT.finditer(toml):
        if found[1]:
            number, counted_to = number + toml.count("\n", counted_to, found.start()), found.start()
            comments[number] = found[1].rstrip()
    return comments
