"""Telling a file's format from its content, and reading it."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import qeccat_core as qc
from qeccat_custom import alist, arrays, market, objects, strings, table
from qeccat_custom.contents import COLUMN_ORDERS, Contents, Matrix, Pair, as_matrix, as_operators, role_of
from qeccat_custom.named import Reader, choose
from qeccat_tables import Grid, Pasted, Row, matrix_cells, parse_grid, pasted_matrices, require_shape

_FOREIGN = {
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"\x80": "looks like a Python pickle, which is never loaded; save it with numpy.save",
    b"MATLAB ": "is a MATLAB file; save the matrix with writematrix",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook; save it as CSV",
    b"version https://git-lfs": "is a Git LFS pointer; fetch the file itself with git lfs pull",
}
_Z_FIRST = re.compile(r"\bH?_?Z *\| *H?_?X\b(?! *\|)", re.IGNORECASE)


def read_matrix(
    path: str | Path, *, alist_order: str | None = None, arrays: Sequence[str] = ()
) -> qc.BinaryMatrix:
    """The 0/1 matrix in a file of any format, with all its columns, on either side of any bar.

    alist_order: "columns-first" or "rows-first"; needed unless an alist file's first size is the larger.
    arrays:      the names, in lower case, to look for in a .npz file that holds several arrays. "hx"
                 and "hz" also choose among the named matrices of a text.
    """
    found = read_contents(path, alist_order, arrays)
    with qc.located(str(path)):
        return as_matrix(found, next(filter(None, map(role_of, arrays)), None))


def read_checks(
    path: str | Path, *, alist_order: str | None = None, column_order: str | None = None
) -> qc.Paulis:
    """The operators in a file of Pauli strings, of a matrix [X | Z], or of matrices named hx and hz.

    column_order: "xz", "zx" or "interleaved", for a matrix with two columns for each qubit.
    """
    if column_order not in (None, *COLUMN_ORDERS):
        raise qc.SettingError("column_order", column_order, f"it must be {qc.listing(COLUMN_ORDERS, 'or')}")
    found = read_contents(path, alist_order)
    with qc.located(str(path)):
        return as_operators(found, column_order)


def read_contents(path: str | Path, alist_order: str | None, names: Sequence[str] | None = None) -> Contents:
    """With `names`, one array of a .npz file is wanted."""
    if alist_order not in (None, *alist.ORDERS):
        raise qc.SettingError("alist_order", alist_order, f"it must be {qc.listing(alist.ORDERS, 'or')}")
    data, suffix = qc.read_bytes(path), Path(path).suffix.lower()
    with qc.located(str(path)):
        for reason in (reason for magic, reason in _FOREIGN.items() if data.startswith(magic)):
            raise qc.InputError(reason)
        if data.startswith(arrays.NPY):
            return _checked(arrays.parse_npy(data))
        if data.startswith(arrays.ZIP):
            return _archive(data, names)
        del data
        return _parse(qc.read_text(path), suffix, alist_order)


def _archive(data: bytes, names: Sequence[str] | None) -> Contents:
    members = arrays.npz_names(data)
    halves = [[name.lower() for name in members if role_of(name) == role] for role in "xz"]
    if names is not None or not all(halves):
        return _checked(arrays.parse_npz(data, names or ()))
    return Pair(*(as_matrix(_checked(arrays.parse_npz(data, half))) for half in halves))


def _parse(text: str, suffix: str, alist_order: str | None) -> Contents:
    found: Contents
    if objects.looks_like_object(text):
        return objects.parse_object(text)
    if suffix == ".mtx" or market.BANNER.search(text, 0, 10_000):
        found = market.market_contents(text)
        return _checked(found.grid.matrix)._replace(order=found.order) if isinstance(found, Matrix) else found
    if suffix == ".alist" or alist.looks_like_alist(text):
        return _checked(alist.parse_alist(text, alist_order))
    if pasted := pasted_matrices(text):
        found = _pasted(pasted)
    elif suffix == ".paulis" or strings.looks_like_strings(text):
        return strings.parse_strings(text)
    else:
        found = table.table_contents(text)
    if isinstance(found, Matrix) and not found.order and _Z_FIRST.search(text, 0, 10_000):
        return found._replace(order="swapped")
    return found


def _pasted(matrices: list[Pasted]) -> Contents:
    first = matrices[0]
    if len(matrices) == 1 and not role_of(first.name):
        if found := _entries(first):
            return found
        raise qc.InputError(f"the matrix on line {first.line} is empty")
    readers: dict[str, Reader] = {}
    for each in matrices:
        if not each.name or each.name in readers:
            raise qc.InputError(
                f"lines {first.line} and {each.line if each is not first else matrices[1].line} each begin a "
                "matrix; keep one, or name two of them, as in Hx = [...] and Hz = [...]"
            )
        readers[each.name] = partial(_entries, each)
    return choose(readers)


def _entries(pasted: Pasted) -> Matrix | qc.Paulis | None:
    if not pasted.rows:
        return None
    if re.match(r"[-+\s]*[IXYZ_]", pasted.rows[0][1], re.IGNORECASE):
        return strings.operators_of(pasted.rows)
    return Matrix(parse_grid(Row(line, matrix_cells(row)) for line, row in pasted.rows))


def _checked(matrix: qc.BinaryMatrix) -> Matrix:
    require_shape(*matrix.shape, matrix.nnz)
    if not matrix.shape[1]:
        raise qc.InputError("holds a matrix without columns")
    return Matrix(Grid(matrix))
