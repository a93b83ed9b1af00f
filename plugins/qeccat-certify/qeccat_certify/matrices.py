"""Turn the stored arrays into the verifier's matrices."""

import numpy as np

import qeccat_core as qc
from qeccat_certify.recheck.algebra import Ones, Operators
from qeccat_certify.recheck.problems import Code
from qeccat_certify.store import Arrays

MAX_QUBITS = 40_000
MAX_ROWS = 80_000
MAX_SYMMETRIES = 64


class Malformed(Exception):
    """The arrays can be read, but are not the matrices of a code."""


def load_code(arrays: Arrays) -> Code:
    checks, logical_x, logical_z = (
        Operators(_matrix(arrays, f"{group}/x"), _matrix(arrays, f"{group}/z"))
        for group in ("checks", "logical_x", "logical_z")
    )
    n = checks.x.width
    for group, (x, z) in (("checks", checks), ("logical_x", logical_x), ("logical_z", logical_z)):
        if (x.height, n, n) != (z.height, x.width, z.width) or n == 0:
            raise Malformed(
                f"{group} has an X part of {x.height} x {x.width} and a Z part of {z.height} x {z.width}, "
                f"on {n} qubits"
            )
    symmetries = arrays.get("hints/symmetries", np.zeros(0))
    return Code(
        checks,
        logical_x,
        logical_z,
        hadamards=arrays.get("hints/hadamards", np.zeros(0, int)).ravel(),
        symmetries=list(symmetries[:MAX_SYMMETRIES]) if symmetries.shape[1:] == (n,) else [],
        factors=[_matrix(arrays, f"hints/factor_{i}") for i in (1, 2) if "hints/factor_1/shape" in arrays],
    )


def _matrix(arrays: Arrays, name: str) -> Ones:
    for part in ("shape", "indptr", "indices"):
        if f"{name}/{part}" not in arrays or arrays[f"{name}/{part}"].ndim != 1:
            raise qc.InputError(f"has no list of numbers called {name}/{part}, so it is not a certificate's")
    shape, starts, columns = (arrays[f"{name}/{part}"] for part in ("shape", "indptr", "indices"))
    if len(shape) != 2 or not (0 <= shape[0] <= MAX_ROWS and 0 <= shape[1] <= MAX_QUBITS):
        raise qc.InputError(
            f"{name} claims the shape {shape[:4].tolist()}, but a certificate's matrices have at most "
            f"{MAX_ROWS:,} rows and {MAX_QUBITS:,} columns"
        )
    height, width = shape.tolist()
    if (
        len(starts) != height + 1
        or starts[0]
        or starts[-1] != len(columns)
        or np.any(starts[1:] < starts[:-1])
    ):
        raise Malformed(f"{name}/indptr does not divide {len(columns)} indices into {height} rows")
    matrix = Ones(np.repeat(np.arange(height), np.diff(starts)), columns, height, width)
    for at in np.flatnonzero((columns < 0) | (columns >= width))[:1]:
        raise Malformed(f"row {matrix.rows[at]} of {name} has column {columns[at]}, outside 0 to {width - 1}")
    keys = np.sort(matrix.keys(), kind="stable")
    for key in keys[1:][keys[1:] == keys[:-1]][:1]:
        raise Malformed(f"row {key // width} of {name} has column {key % width} twice")
    return matrix
