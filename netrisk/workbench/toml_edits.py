"""Changing some keys in the text of a TOML file, with its comments and its layout kept."""

import difflib
import re
import tomllib
from collections import Counter
from collections.abc import Callable, MutableMapping, Sequence
from contextlib import suppress
from copy import deepcopy
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item, Null, Table

from netrisk.problems import InputError
from netrisk.study.toml_text import toml_value

_COMMENT = re.compile(r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|[^#"'])*(#.*)""")
# Under a section, a table stands on one line, as in ``columns = { id = "NO" }``. These are long enough for headings.
_WITH_HEADINGS = (("bridges", "matches"), ("flood", "river"))

TomlTable = MutableMapping[str, Any]


class KeyChange(NamedTuple):
    """A key, as the names that lead to it, and its new value. None takes the key out."""

    key: tuple[str, ...]
    value: Any


def edited(text: str, changes: Sequence[KeyChange]) -> str:
    """Return the text with the changes made. The comment of a line that goes stays in its place."""
    expected = tomllib.loads(text)
    for change in changes:
        _apply(expected, change, lambda value, *_: deepcopy(value))
    # Among dotted keys, such as ``bridges.file = …``, a heading may be out of place.
    for as_item in (_with_any_heading, _on_one_line):
        with suppress(TOMLKitError, ValueError, TypeError):
            document = tomlkit.parse(text)
            for change in changes:
                _apply(document, change, as_item)
                _respace_line(document, change.key)
            new_text = _with_lost_comments(text, tomlkit.dumps(document))
            # Two parsers must agree, so that no odd layout can make an edit change another key.
            if tomllib.loads(new_text) == expected:
                return new_text
    keys = ", ".join(".".join(change.key) for change in changes)
    raise InputError(f"{keys}: the study is laid out in a way that cannot be changed here. Use a text editor for this.")


def _apply(document: TomlTable, change: KeyChange, as_item: Callable[[Any, tuple[str, ...], object], Any]) -> None:
    """Make one change. `as_item` gives a new value the form that suits its key and the table around it."""
    table = document
    *parents, last = change.key
    for depth, name in enumerate(parents, 1):
        if not isinstance(table.get(name), MutableMapping):
            if change.value is None and not isinstance(table.get(name), str | int | float):
                return
            in_full = as_item(_in_full(table.get(name)), change.key[:depth], table)
            table.pop(name, None)
            table[name] = in_full
        table = table[name]
    if change.value is None:
        table.pop(last, None)
        return
    item = as_item(change.value, change.key, table)
    if isinstance(item, AoT) and isinstance(table.get(last), AoT):
        _change_rows(table[last], item)
        return
    if isinstance(change.value, dict | list) != isinstance(table.get(last), dict | list):
        table.pop(last, None)  # a heading cannot take the place of a line
    table[last] = item


def _change_rows(rows: AoT, wanted: AoT) -> None:
    """Touch only the rows and cells that differ, so that each comment stays with its own."""
    old, new = ([repr(row) for row in each.unwrap()] for each in (rows, wanted))
    differences = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    for kind, old_start, old_end, new_start, new_end in reversed(differences):
        if kind == "equal":
            continue
        # What stands between two headings belongs to the first in tomlkit, but speaks of the second.
        ending = _take_ending(rows[old_end - 1]) if old_end else []
        kept = min(old_end - old_start, new_end - new_start)
        for offset in range(kept):
            _change_cells(rows[old_start + offset], wanted[new_start + offset])
        for place in reversed(range(old_start + kept, old_end)):
            del rows[place]
        for offset in range(kept, new_end - new_start):
            rows.insert(old_start + offset, wanted[new_start + offset])
        if end := old_start + new_end - new_start:
            rows[end - 1].value.body.extend(ending)


def _take_ending(row: Table) -> list[tuple[None, Item]]:
    """Take away the blank lines and the comments that follow a row's last cell."""
    body = row.value.body
    ending: list[tuple[None, Item]] = []
    while body and body[-1][0] is None and not isinstance(body[-1][1], Null):
        ending.insert(0, (None, body.pop()[1]))
    return ending


def _change_cells(row: Table, wanted: Table) -> None:
    for key in row.keys() - wanted.keys():
        del row[key]
    for key, cell in wanted.unwrap().items():
        if key not in row or row[key] != cell:
            row[key] = _on_one_line(cell)


def _in_full(short_form: object) -> dict[str, object]:
    """Write out what ``zones = "zones.csv"`` and ``vs30 = 360`` stand for."""
    if isinstance(short_form, str):
        return {"file": str(short_form)}
    return {"default": short_form} if isinstance(short_form, int | float) else {}


def _with_any_heading(value: Any, key: tuple[str, ...], parent: object) -> Any:
    has_heading = (len(key) == 1 or key in _WITH_HEADINGS) and not isinstance(parent, InlineTable)
    is_rows = isinstance(value, list) and value and all(isinstance(row, dict) for row in value)
    if has_heading and is_rows:
        return AoT([_with_any_heading(row, key, parent) for row in value])
    if has_heading and isinstance(value, dict):
        table = tomlkit.table()
        for name, inner in value.items():
            table[name] = _with_any_heading(inner, (*key, name), table)
        return table
    return _on_one_line(value)


def _on_one_line(value: Any, *_place: object) -> Any:
    return tomlkit.value(toml_value(value))


def _respace_line(document: TomlTable, key: tuple[str, ...]) -> None:
    """Write afresh a one-line table within which a key has changed, as tomlkit leaves its spaces uneven."""
    table: Any = document
    for name in key[:-1]:
        if isinstance(table.get(name), InlineTable):
            table[name] = _on_one_line(table[name].unwrap())
            return
        table = table.get(name, {})


def _with_lost_comments(old_text: str, new_text: str) -> str:
    old_lines = old_text.split("\n")
    new_lines = new_text.split("\n")
    lost = Counter(map(_comment_of, old_lines)) - Counter(map(_comment_of, new_lines))
    lines = []
    differences = difflib.SequenceMatcher(None, old_lines, new_lines).get_opcodes()
    for kind, old_start, old_end, new_start, new_end in differences:
        for comment in map(_comment_of, old_lines[old_start:old_end]):
            if comment and lost[comment] and kind != "equal":
                lost[comment] -= 1
                lines.append(comment)
        lines += new_lines[new_start:new_end]
    return "\n".join(lines).rstrip("\n") + "\n"


def _comment_of(line: str) -> str | None:
    found = _COMMENT.match(line)
    return found[1].rstrip() if found else None
