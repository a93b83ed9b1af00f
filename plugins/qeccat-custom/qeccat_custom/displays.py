"""Matrices as programs show them without brackets, rewritten as plain tables."""

import re

import qeccat_core as qc
from qeccat_tables import Line, inline_rows

_ROWS_ON_A_LINE = re.compile(
    r"(?:\w+ *=)? *(?:[01](?:[ |]+[01])+|[01](?:[, |]+[01]){2,}|[01|]{2,}) *;[01\s,;|]*[01][ ;]*"
)
_DOTTED = re.compile(r"(?: *+[.⋅1](?![.\d]))++ *")
_BLOCK = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?\s*")


def as_plain_table(lines: list[Line]) -> list[Line]:
    at, last = lines[-1] if lines else (0, "")
    if len(lines) == 1 and _ROWS_ON_A_LINE.fullmatch(last):
        return [(at, row) for _, row in inline_rows(last.rpartition("=")[2])]
    if re.match(r"\s*\[\d+,\]", last):  # R labels a row [1,] and a column [,1]
        return _rewritten(_rewritten(lines, r"\[(\d+),\]", r"r\1"), r"\[,(\d+)\]", r"q\1")
    if "&" in last or "⎦" in last:  # rows of LaTeX, and SymPy's pretty print
        return _rewritten(lines, r"&|\\\\|[⎡⎢⎣⎤⎥⎦]", " ")
    if _DOTTED.fullmatch(last):  # GAP and Julia show a zero as a dot
        start = next(row for row, (_, line) in enumerate(lines) if _DOTTED.fullmatch(line))
        if all(_DOTTED.fullmatch(line) for _, line in lines[start:]):
            return _rewritten(lines, r"(?<![^\W\d])[.⋅]", "0")  # also in a mistyped row, which is no title
    return _with_blocks_joined(lines)


def _rewritten(lines: list[Line], pattern: str, replacement: str) -> list[Line]:
    changed = ((at, re.sub(pattern, replacement, line)) for at, line in lines)
    return [(at, line) for at, line in changed if line.strip()]


def _with_blocks_joined(lines: list[Line]) -> list[Line]:
    """MATLAB and Octave show a wide matrix in blocks, under headings such as "Columns 1 through 13"."""
    headings = [(row, match) for row, (_, line) in enumerate(lines) if (match := _BLOCK.fullmatch(line))]
    if len(headings) < 2:
        return lines
    ends = [row for row, _ in headings[1:]] + [len(lines)]
    blocks = [lines[row + 1 : end] for (row, _), end in zip(headings, ends, strict=True)]
    shown = 0
    for (row, match), block in zip(headings, blocks, strict=True):
        first, last = int(match[1]), int(match[2] or match[1])
        is_whole = len(block) == len(blocks[0]) and {len(line.split()) for _, line in block} == {last - shown}
        if first != shown + 1 or not is_whole:
            raise qc.InputError(
                f"the columns under line {lines[row][0]} do not fit it; paste the matrix whole"
            )
        shown = last
    joined = [(parts[0][0], " ".join(line for _, line in parts)) for parts in zip(*blocks, strict=True)]
    return lines[: headings[0][0]] + joined
