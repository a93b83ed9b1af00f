"""What a file can hold, and how that serves as a plain matrix, as a CSS code's checks, or as operators."""

import re
from typing import NamedTuple

import numpy as np

import qeccat_core as qc
from qeccat_tables import Grid, fold_name

COLUMN_ORDERS = ("xz", "zx", "interleaved")

_WORD = (
    "(?:h|g|q|s|pcm|parity|checks?|stabili[sz]ers?|stabs?|generators?|paulis?|symplectic|matrix|type|strings)"
)
_NAME = re.compile(f"(?P<before>{_WORD}{{0,4}})(?P<type>[xz]?)(?P<after>{_WORD}{{0,4}})")


class Matrix(NamedTuple):
    """A matrix as it is written.

    order: what the file says of its columns: one of COLUMN_ORDERS, "qubits" if there is one for each qubit,
           "both" if there are two, "open" if its format has several orders, "swapped" if a title has
           Z before X, or "" for nothing.
    """

    grid: Grid
    order: str = ""


class Pair(NamedTuple):
    """Matrices that the file names as X checks and as Z checks. It has at least one."""

    x: qc.BinaryMatrix | None
    z: qc.BinaryMatrix | None


Contents = Matrix | Pair | qc.Paulis


def role_of(name: str) -> str | None:
    """The checks that a name stands for: "x" for Hx or x_stabilizers, "z" likewise, "" for H, or None."""
    match = _NAME.fullmatch(fold_name(re.sub(r"\\[a-z]+", "", name[:100])))
    return match["type"] if match and (match["before"] or match["after"]) else None


def as_operators(found: Contents, column_order: str | None = None) -> qc.Paulis:
    if isinstance(found, qc.Paulis):
        return found
    if isinstance(found, Pair):
        return css_code(found).checks
    matrix, bars = found.grid
    width = matrix.shape[1]
    if found.order == "qubits":
        raise qc.InputError(
            f"by its n or k, each of its {width} columns is a qubit, but a matrix [X | Z] has two for each; "
            "name it hx if it holds X checks"
        )
    if width % 2:
        raise qc.InputError(
            f"has {width} columns, but a matrix [X | Z] has two for each qubit; "
            'the code "css" reads X and Z checks from separate files'
        )
    if bars and not found.grid.is_halved:
        raise qc.InputError(
            f"has a bar after {qc.listing(bars[:5])} of its {width} columns, but a matrix [X | Z] has one "
            f"bar, after {width // 2}"
        )
    if order := column_order or (found.order if found.order in COLUMN_ORDERS else None):
        return _halves(matrix, order)
    if found.order == "swapped":
        raise qc.InputError('a title or remark has Z before X; set column_order = "zx" if so, and else "xz"')
    if found.order == "open":
        return _only_reading(matrix)
    halves = _halves(matrix, "xz")
    if not bars and not _commute(halves) and _commute(_halves(matrix, "interleaved")):
        first, second = (int(side[0]) for side in halves.anticommutes(halves).entries())
        raise qc.InputError(
            f"checks {first} and {second} (counting from 0) do not commute as [X | Z]; "
            'if the columns go X, Z, X, Z, ..., set column_order = "interleaved"'
        )
    return halves


def _halves(matrix: qc.BinaryMatrix, order: str) -> qc.Paulis:
    columns = np.arange(matrix.shape[1])
    first, second = columns.reshape(-1, 2).T if order == "interleaved" else columns.reshape(2, -1)
    x, z = (second, first) if order == "zx" else (first, second)
    return qc.Paulis(matrix.take_columns(x), matrix.take_columns(z))


def _commute(checks: qc.Paulis) -> bool:
    return not checks.anticommutes(checks).nnz


def _only_reading(matrix: qc.BinaryMatrix) -> qc.Paulis:
    halves, pairs = _halves(matrix, "xz"), _halves(matrix, "interleaved")
    if halves != pairs and _commute(halves) and _commute(pairs):
        raise qc.InputError(
            "QDistRnd writes integer columns in two orders, and the checks commute in both; set "
            'column_order = "interleaved" (its pair=1) or "xz" (pair=2), or use the code "css" (pair=0)'
        )
    return pairs if _commute(pairs) else halves


def css_code(pair: Pair) -> qc.StabilizerCode:
    try:
        return qc.StabilizerCode.css(pair.x, pair.z)
    except qc.InputError as error:
        if pair.x and pair.z and pair.x.shape == pair.z.shape and _commute(qc.Paulis(pair.x, pair.z)):
            advice = 'if they are the halves of one matrix [X | Z], give that to the code "stabilizer"'
            raise qc.InputError(f"{error}; {advice}") from None
        raise


def as_pair(found: Contents) -> Pair:
    """The X checks and the Z checks of a file that holds a whole code."""
    if isinstance(found, Pair):
        return found
    if isinstance(found, Matrix) and not found.grid.is_halved and found.order in ("", "open", "qubits"):
        raise qc.InputError(
            "holds one matrix, and does not say which checks are X and which Z; give it as x_checks, as "
            'z_checks or as both, or to the code "stabilizer" if it is [X | Z]'
        )
    if isinstance(found, Matrix) and found.order == "swapped":
        raise qc.InputError(
            'a title or remark has Z before X; use the code "stabilizer" and its column_order'
        )
    checks = as_operators(found)
    has_x, has_z = checks.x.row_weights > 0, checks.z.row_weights > 0
    for row in np.flatnonzero(has_x & has_z)[:1]:
        raise qc.InputError(
            f'check {row} (counting from 0) is neither all X nor all Z; use the code "stabilizer"'
        )
    return Pair(checks.take(np.flatnonzero(~has_z)).x, checks.take(np.flatnonzero(has_z)).z)


def as_matrix(found: Contents, role: str | None = None) -> qc.BinaryMatrix:
    """The only matrix, or the one for the `role` "x" or "z"."""
    if isinstance(found, qc.Paulis):
        raise qc.InputError('holds Pauli operators, not a 0/1 matrix; the code "stabilizer" reads those')
    if isinstance(found, Matrix):
        return found.grid.matrix
    chosen = [matrix for type, matrix in zip("xz", found, strict=True) if matrix and role in (None, type)]
    if len(chosen) > 1:
        raise qc.InputError('holds X checks and Z checks; save one alone, or give the file to the code "css"')
    if not chosen:
        raise qc.InputError(f"holds no matrix named h{role}; if the other one serves here too, name it H")
    return chosen[0]


def is_symplectic(found: Contents) -> bool:
    """Whether the file marks a matrix as having two columns for each qubit."""
    return isinstance(found, Matrix) and (found.grid.is_halved or found.order in (*COLUMN_ORDERS, "both"))


def require_plain(found: Contents, may_be_blocks: bool = False) -> None:
    """Refuse [X | Z]. A bar in the middle parts two blocks if it may, or if the rows would not commute."""
    if isinstance(found, Matrix) and is_symplectic(found):
        if not found.order and (may_be_blocks or not _commute(_halves(found.grid.matrix, "xz"))):
            return
        mark = (
            "has a bar in the middle, as [X | Z] has"
            if found.grid.bars
            else "says that it holds X and Z parts"
        )
        cure = "remove the bar" if found.grid.bars else "save the matrix alone"
        raise qc.InputError(f'{mark}; give it to the code "stabilizer", or {cure} if each column is a qubit')
