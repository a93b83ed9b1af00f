"""Matrix Market, and QDistRnd's extension of it (Pryadko, Shabashov and Kozin, chapter 5 of its manual).

scipy's reader is not used: it sums repeated entries, and names no line for a bad value.
"""

import re
from array import array
from collections.abc import Iterator

import numpy as np

import qeccat_core as qc
from qeccat_custom.contents import Matrix, as_matrix, as_operators
from qeccat_custom.text import (
    LINES,
    Line,
    content_lines,
    is_whole,
    number,
    require_shape,
    whole_numbers,
    words,
)
from qeccat_tables import Grid

BANNER = re.compile(r'^[ \t"]*%%?MatrixMarket\b(.*)', re.IGNORECASE | re.MULTILINE)
_FIELDS = ("integer", "unsigned-integer", "real", "double", "pattern", "complex")
_GALOIS = re.compile(r'^[ \t"%]*Field:[ \t,;]*(GF\([^)\n]*\)).*', re.IGNORECASE | re.MULTILINE)
_INTERLEAVED = re.compile(r"(?<!not )(?<!non-)\binter(calated|leaved) col|\bpair *:?= *1\b", re.IGNORECASE)
_HEAD = 100_000  # characters in which to look for remarks


def parse_market(text: str) -> qc.BinaryMatrix:
    return as_matrix(market_contents(text))


def market_contents(text: str) -> Matrix | qc.Paulis:
    """A complex matrix holds operators: X in its real part, and Z in its imaginary part."""
    banner = BANNER.search(text)
    if not banner:
        raise qc.InputError('lacks the first line of a Matrix Market file, "%%MatrixMarket matrix ..."')
    _, layout, field, symmetry, *_ = *words(banner[1].lower()), "", "", "", ""
    for word, known in [
        (layout, ("coordinate", "array")),
        (field, _FIELDS),
        (symmetry, ("general", "symmetric", "hermitian")),
    ]:
        if word not in known:
            raise qc.InputError(f"its header has {qc.show(word)} where {qc.listing(known, 'or')} belongs")
    is_complex, has_field = field == "complex", _states_the_field(text)
    start = text.count("\n", 0, banner.start()) + 1
    lines = (line for line in content_lines(text, qc.limits.CHECK_ENTRIES + LINES) if line[0] > start)
    sizes = whole_numbers(first := next(lines, (start + 1, "")))
    if len(sizes) != (2 if layout == "array" else 3):
        raise qc.InputError(
            f"line {first[0]} should count the rows, columns{' and entries' * (layout != 'array')}"
        )
    require_shape(*sizes)
    height, width = sizes[:2]
    symmetric = symmetry != "general"
    if symmetric and height != width:
        raise qc.InputError(f"is marked symmetric, but has {height} rows and {width} columns")
    entries: Iterator[tuple[int, int, int, list[str]]]  # line, row, column, the value's parts
    if layout == "array":
        expected = height * (height + 1) // 2 if symmetric else height * width
        places = ((row, column) for column in range(width) for row in range(column * symmetric, height))
        entries = ((line[0], *at, _value(line, is_complex)) for at, line in zip(places, lines, strict=False))
    else:
        expected, entries = sizes[2], _coordinates(lines, height, width, field)
    rows, columns, numbers, count = array("i"), array("i"), array("i"), 0
    for line, row, column, cells in entries:
        count += 1
        for part, cell in enumerate(cells):
            if cell == "1" or _is_one(cell, is_complex or has_field, line, row):
                for at in {(row, column), (column, row) if symmetric else (row, column)}:
                    rows.append(at[0])
                    columns.append(at[1] + part * width)
                    numbers.append(line)
    count += sum(1 for _ in lines)
    if count != expected:
        raise qc.InputError(f"line {first[0]} promises {expected:,} entries, but {count:,} follow")
    matrix = qc.BinaryMatrix.from_entries(rows, columns, (height, width * (1 + is_complex)))
    if matrix.nnz < len(rows):
        firsts = np.unique(np.array(rows, np.int64) * 2 * width + columns, return_index=True)[1]
        again = np.setdiff1d(np.arange(len(rows)), firsts)[0]
        raise qc.InputError(
            f"line {numbers[again]} repeats the entry at row {rows[again] + 1}, "
            f"column {columns[again] % width + 1}; give it once"
        )
    if is_complex and width:
        return as_operators(Matrix(Grid(matrix), "xz"))
    return Matrix(Grid(matrix), "interleaved" if _INTERLEAVED.search(text, 0, _HEAD) else "open" * has_field)


def _states_the_field(text: str) -> bool:
    if not (stated := _GALOIS.search(text, 0, _HEAD)):
        return False
    line = text.count("\n", 0, stated.start()) + 1
    if stated[1].upper().replace(" ", "") not in ("GF(2)", "GF(2^1)"):
        raise qc.InputError(
            f"line {line} gives the field {qc.show(stated[1])}, but qubits need GF(2); "
            "change that line only if the matrix also holds modulo 2"
        )
    if "powerint" in stated[0].lower():
        raise qc.InputError(f'line {line} has "PowerInt"; save the entries as whole numbers, not as powers')
    return True


def _is_one(cell: str, is_modular: bool, line: int, row: int) -> bool:
    """QDistRnd takes whole numbers modulo 2. Elsewhere a 2 is more likely a mistake, but a -1 is a sign."""
    value = number(cell)
    if value is None or not (value in (-1, 0, 1) or (is_modular and abs(value) < 2**53 and value % 1 == 0)):
        advice = (
            "use whole numbers" if is_modular else 'use 0 or 1, or add "% Field: GF(2)" to reduce modulo 2'
        )
        raise qc.InputError(f"line {line} (row {row + 1}, counting from 1) has {qc.show(cell)}; {advice}")
    return value % 2 == 1


def _value(line: Line, is_complex: bool) -> list[str]:
    cells = words(line[1]) if is_complex else [line[1].strip(' \t",;')]
    if len(cells) != 1 + is_complex:
        raise qc.InputError(f'line {line[0]} is {qc.show(line[1])}, but "complex" needs two numbers, X Z')
    return cells


def _coordinates(
    lines: Iterator[Line], height: int, width: int, field: str
) -> Iterator[tuple[int, int, int, list[str]]]:
    form = {"pattern": "", "complex": ' X Z, as the header\'s "complex" needs'}.get(field, " VALUE")
    for line, text in lines:
        has_decimal_commas = "," in text and re.match(r"\s*\d+[ \t;]+\d+[ \t;]", text)
        cells = words(re.sub(r"(?<=\d),(?=\d)", ".", text) if has_decimal_commas else text)
        cells += ["1"] * (field == "pattern")
        if len(cells) != 3 + (field == "complex") or not (is_whole(cells[0]) and is_whole(cells[1])):
            raise qc.InputError(f"line {line} is {qc.show(text)}, not ROW COLUMN{form}")
        row, column = int(cells[0]), int(cells[1])
        if not (1 <= row <= height and 1 <= column <= width):
            raise qc.InputError(
                f"line {line} has row {row}, column {column}, outside the {height} x {width} matrix; "
                "they count from 1"
            )
        yield line, row - 1, column - 1, cells[2:]


def format_market(matrix: qc.BinaryMatrix) -> str:
    rows, columns = (side + 1 for side in matrix.entries())
    head = "%%MatrixMarket matrix coordinate integer general\n"
    head += f"{matrix.shape[0]} {matrix.shape[1]} {matrix.nnz}\n"
    return head + "".join(
        f"{row} {column} 1\n" for row, column in zip(rows.tolist(), columns.tolist(), strict=True)
    )
