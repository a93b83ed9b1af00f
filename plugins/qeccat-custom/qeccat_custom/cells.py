"""Cutting the text of a table into rows and cells."""

import re

import qeccat_core as qc
from qeccat_custom.text import COLUMNS, Line, number, require_shape

_PACKED = re.compile(r"[01]+(\s*\|\s*[01]+)?")
_QUOTED_LABEL = re.compile(r'\s*"([^"]{1,500})"(?=[\s,;]+"?(?:[01]|true|false))', re.IGNORECASE)


def without_brackets(lines: list[Line]) -> list[Line]:
    """A row for each inner list of a pasted [[1, 0], [0, 1]], whose rows may run over several lines."""
    if not lines or not re.match(r"\s*\[\s*\[", " ".join(line[:100] for _, line in lines[:2])):
        return lines
    text, inner = "\n".join(line for _, line in lines), r"\[([^\[\]]*)\]"
    require_shape(text.count("[") - 1, 0)
    if not re.fullmatch(r"\s*\[[\s,]*\]\s*", re.sub(inner, "", text)):
        return lines  # a title such as "[[7, 1, 3]] code"
    rows, at, seen = [], 0, 0
    for match in re.finditer(inner, text):
        at, seen = at + text.count("\n", seen, match.start()), match.start()
        rows.append((lines[at][0], match[1].replace(",", " ")))
    return rows


def with_whole_label(line: str) -> str:
    """Quoted text before a row is one cell, whatever separators it holds."""
    match = _QUOTED_LABEL.match(line)
    if (
        not match
        or not re.match(r"[^\W\d]", match[1])
        or number(re.split(r"[\s,;]", match[1])[0]) is not None
    ):
        return line
    return re.sub(r"[\s,;]", "_", match[1]) + line[match.end() :]


def separator_of(line: str) -> str | None:
    """None stands for spaces. A comma comes last, since beside any of the others it is a decimal comma."""
    inner = line.strip().rstrip(";,")
    for mark in ";\t":
        if mark in inner:
            return mark
    decimal_commas = re.fullmatch(r"\d,\d+(e[-+]\d+)? +\d,\d.*", inner[:200], re.IGNORECASE)
    return "," if "," in inner and not decimal_commas else None


def cells_of(line: str, separator: str | None) -> list[str]:
    line = line.replace('"', "").replace("'", "").rstrip(" \t\u00a0;,")
    if separator is None and len(line) <= 2 * COLUMNS and _PACKED.fullmatch(line.strip()):
        return list(re.sub(r"[\s|]", "", line))
    cells = line.split(separator, 2 * COLUMNS)
    if len(cells) > 2 * COLUMNS:
        raise qc.InputError(f"a line has more entries than the limit of {COLUMNS:,}")
    if separator is not None and (" " in line or not line.isascii()):
        cells = [cell.strip() for cell in cells]
    return [cell for cell in cells if cell != "|"] if "|" in line else cells
