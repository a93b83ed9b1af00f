"""Pauli strings, one on each line."""

import re
from collections import deque
from collections.abc import Iterable, Iterator

import qeccat_core as qc
from qeccat_custom.text import Line, content_lines, place, require_dense_size, words

_LABEL = re.compile(r"""^[\s,;"']*(\d+[.)]?|[a-hj-w][a-z]*_?\d+)["']?[\s,;:=]+""", re.IGNORECASE)
_NUMBERED = re.compile(r"[-+]?[XYZ]_?\d+([\s*]*[XYZ]_?\d+)*", re.IGNORECASE)
_SIGNS = ("+", "-", "−", "–")
_LONGEST_LINE = 10 * qc.limits.QUBITS


def _lines(text: str) -> Iterator[Line]:
    """Without those that only open or close a pasted list."""
    return (line for line in content_lines(text) if line[1].strip() not in ("[", "]"))


def _parts(line: str) -> list[str]:
    qc.limits.require("characters in a line of Pauli letters", len(line), _LONGEST_LINE)
    return words(re.sub(r"['*⊗\[\]]", " ", _LABEL.sub("", line)))


def _is_operator(line: str) -> bool:
    """Whether it is meant as one, perhaps with a mistake, and not as a title."""
    text = "".join(_parts(line)).lstrip("".join(_SIGNS))
    return 2 * len(re.findall("[IXYZ_]", text.upper())) > len(text) or bool(_NUMBERED.fullmatch(text))


def looks_like_strings(text: str) -> bool:
    return any(len(line) <= _LONGEST_LINE and _is_operator(line) for _, line in deque(_lines(text), 1))


def parse_strings(text: str) -> qc.Paulis:
    """A sign is dropped, since it changes nothing that the code detects."""
    lines = list(_lines(text))
    start = next((at for at, (_, line) in enumerate(lines) if _is_operator(line)), len(lines))
    operators = operators_of(lines[start:])
    for title in lines[:start]:
        _require_no_operator(title, operators.n)
    return operators


def operators_of(lines: Iterable[Line]) -> qc.Paulis:
    """One for each line."""
    rows: list[str] = []
    first = entries = 0
    for line, content in lines:
        with qc.located(place(line, len(rows))):
            row = _letters(_parts(content))
            if rows and len(row) != len(rows[0]):
                other = f"line {first}" if first else "row 0"
                raise qc.InputError(f"it has {len(row)} qubits, but {other} has {len(rows[0])}")
        first, entries = first or line, entries + len(row) - row.count("I") + row.count("Y")
        rows.append(row)
        qc.limits.require_code_size(len(row), len(rows), entries)
    if not rows:
        raise qc.InputError("holds no Pauli string; write one such as XZZXI on each line")
    step = 1000  # rows at a time, so that the dense form of a large code is never held whole
    return qc.Paulis.concatenate(
        [qc.Paulis.from_strings(rows[at : at + step]) for at in range(0, len(rows), step)]
    )


def _require_no_operator(title: Line, n: int) -> None:
    """A first operator with much text beside it passes for a title, and must not be lost."""
    parts = re.findall(r"\w+", title[1])
    spaced = "".join(part if len(part) == 1 else " " for part in parts)
    for word in (*parts, *re.findall("[IXYZ_]+", spaced, re.IGNORECASE)):
        if len(word) >= n and not word.upper().strip("IXYZ_") and word.strip("_"):
            raise qc.InputError(
                f"line {title[0]} could be a title or the operator {qc.show(word)}; begin a remark with #"
            )


def _letters(parts: list[str]) -> str:
    text = "".join(parts)
    if _NUMBERED.fullmatch(text):
        raise qc.InputError(f"{qc.show(text)} numbers its qubits; write a letter for each one, as in XIZ")
    if text.startswith(_SIGNS):
        text = text[1:]
        if text.startswith("i") and text[1:].isupper():
            raise qc.InputError("it has the phase i, which no check can have")
    if stray := re.search("[^IXYZ_ixyz]", text):
        raise qc.InputError(
            f"it has {qc.show(stray[0])}; use I (or _), X, Y and Z, and begin a remark with #"
        )
    if not text:
        raise qc.InputError("it has no Pauli letter")
    lengths = [length for part in parts if (length := len(part.lstrip("".join(_SIGNS))))]
    if len(lengths) > 1 and max(lengths) > 1:
        raise qc.InputError("it could be one operator or several; give each a line of its own, without gaps")
    return text.upper().replace("_", "I")


def format_strings(checks: qc.Paulis) -> str:
    require_dense_size(len(checks) * (checks.n + 1))
    return "".join(string + "\n" for string in checks.strings())
