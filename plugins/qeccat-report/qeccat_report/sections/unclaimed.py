"""Keys of the results that no section shows, as plain tables."""

from collections.abc import Mapping, Sequence
from typing import TypeGuard

from qeccat_report.markup import MOST_ROWS, Cell, Html, span, table, tag
from qeccat_report.protocol import Block, Note, Section
from qeccat_report.sections.values import flat, settings, shown

_MOST_ENTRIES = 6
_MOST_COLUMNS = 40
_NOTES = ("assumptions", "warnings")

Entry = Mapping[str, object]


def section(key: str, value: object) -> Section:
    title = key.replace("_", " ").capitalize()
    entries = [value] if isinstance(value, Mapping) else value
    if not _are_tables(entries):
        return Section(title=title)
    blocks: list[Block] = [f"As stored under “{key}” in results.json."]
    nested = [{name: rows for name, rows in entry.items() if _are_tables(rows)} for entry in entries]
    if len(entries) > 1 and not any(nested):
        blocks.append(_table(entries, ""))
    else:
        for at, (entry, inner) in enumerate(zip(entries[:_MOST_ENTRIES], nested, strict=False), 1):
            blocks += [tag("h3", f"{title} {at} of {len(entries):,}")] * (len(entries) > 1)
            blocks.append(table(("key", "value"), _cells(entry).items()))
            blocks += [_table(rows, f"Its {name}.") for name, rows in list(inner.items())[:_MOST_ENTRIES]]
    assumptions, warnings = (
        [
            Note(str(text), row=at)
            for at, entry in enumerate(entries, 1)
            if isinstance(texts := entry.get(name), list)
            for text in texts
        ]
        for name in _NOTES
    )
    return Section(title=title, blocks=blocks, assumptions=assumptions, warnings=warnings)


def _are_tables(value: object) -> TypeGuard[Sequence[Entry]]:
    return isinstance(value, list) and bool(value) and all(isinstance(item, Mapping) for item in value)


def _table(rows: Sequence[Entry], caption: str) -> Html:
    cells = [_cells(row) for row in rows[: MOST_ROWS + 1]]
    keys = list(dict.fromkeys(key for row in cells for key in row))[:_MOST_COLUMNS]
    return table(keys, ([row.get(key) for key in keys] for row in cells), caption=caption)


def _cells(entry: Entry) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for name, value in entry.items():
        if isinstance(value, Mapping) and "name" in value:
            cells[name] = settings(value)
        elif name not in (*_NOTES, "format") and not _are_tables(value):
            cells |= {key.replace("_", " "): _cell(key, leaf) for key, leaf in flat({name: value}).items()}
    return cells


def _cell(key: str, value: object) -> Cell:
    is_pair = isinstance(value, list) and len(value) == 2 and key.endswith("interval")
    if is_pair and isinstance(value, list) and all(isinstance(end, int | float) for end in value):
        return span(value)
    return value if isinstance(value, int | float | None) else shown(value)
