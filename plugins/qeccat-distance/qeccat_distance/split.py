"""Split a code into sectors, so that its distance is the least of theirs. Hints are checked first."""

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Numbers
from qeccat_core.gf2 import BitMatrix
from qeccat_distance.sector import Sector


def split(code: qc.StabilizerCode, errors: str, use_product: bool) -> list[Sector]:
    checks, logicals = code.checks, qc.Paulis.concatenate([code.logical_x, code.logical_z])
    frame = np.zeros(code.n, bool)
    if errors == "any" and code.css_frame is not None and not code.is_css:
        frame = code.css_frame  # Hadamards change no weight
        checks, logicals = checks.hadamard(frame), logicals.hadamard(frame)
    is_css = code.is_css or frame.any()
    symmetries = _true_symmetries(code, checks, logicals)
    if errors == "any" and not is_css:
        return [_mixed(checks, logicals, symmetries)]

    sectors = []
    for kind in "zx" if errors == "any" else errors:
        alike, unlike = (checks.x, checks.z) if kind == "x" else (checks.z, checks.x)
        operators, flips = (logicals.x, logicals.z) if kind == "x" else (logicals.z, logicals.x)
        paulis = np.where(frame ^ (kind == "x"), 1, 2).astype(np.uint8)
        stabilizers = alike.take_rows((unlike.row_weights == 0) & (alike.row_weights > 0))
        unlike = _nonzero(unlike)
        copies = _factor_copies(unlike, stabilizers, *code.factors) if code.factors and use_product else None
        if copies is None or not is_css:
            known, qubits = _nonzero(operators) if is_css else None, np.arange(code.n)
            sectors.append(
                Sector(unlike, flips, stabilizers, qubits, paulis, symmetries=symmetries, known=known)
            )
            continue
        for qubits in copies:
            factor, none = _nonzero(unlike.take_columns(qubits)), qc.BinaryMatrix.zeros(0, len(qubits))
            flipped = flips.take_columns(qubits)
            sectors.append(Sector(factor, flipped, none, qubits, paulis[qubits], theorem="product theorem"))
    return sectors


def _nonzero(matrix: qc.BinaryMatrix) -> qc.BinaryMatrix:
    return matrix.take_rows(matrix.row_weights > 0)


def _mixed(checks: qc.Paulis, logicals: qc.Paulis, symmetries: list[Numbers]) -> Sector:
    """X, Z and Y on qubit q are the faults 3q, 3q + 1 and 3q + 2."""
    n = checks.n

    def fired(operators: qc.Paulis) -> qc.BinaryMatrix:
        blocks = qc.BinaryMatrix.hstack([operators.z, operators.x, operators.x + operators.z])
        return blocks.take_columns(np.arange(3 * n).reshape(3, n).T.ravel())

    rows, qubits, paulis = checks.entries()
    stabilizers = qc.BinaryMatrix.from_entries(rows, 3 * qubits + paulis - 1, (len(checks), 3 * n))
    return Sector(
        fired(checks),
        fired(logicals),
        stabilizers,
        np.repeat(np.arange(n), 3),
        np.tile(np.array([1, 2, 3], np.uint8), n),
        symmetries=[(3 * images[:, None] + np.arange(3)).ravel() for images in symmetries],
    )


def _true_symmetries(code: qc.StabilizerCode, checks: qc.Paulis, logicals: qc.Paulis) -> list[Numbers]:
    """Those that take each check to a product of checks: to what commutes with checks and logicals."""
    kept = []
    for images in map(np.asarray, code.symmetries):
        if images.shape == (code.n,) and np.array_equal(np.sort(images), np.arange(code.n)):
            images = images.astype(np.int64)
            moved = qc.Paulis(checks.x.take_columns(images), checks.z.take_columns(images))
            if _rows(moved) == _rows(checks) or not any(
                moved.anticommutes(p).nnz for p in (checks, logicals)
            ):
                kept.append(images)
    return kept


def _rows(operators: qc.Paulis) -> set[tuple[int, ...]]:
    return _supports(qc.BinaryMatrix.hstack([operators.x, operators.z]))


def _supports(matrix: qc.BinaryMatrix) -> set[tuple[int, ...]]:
    return {tuple(support) for support in matrix.supports() if support}


def _factor_copies(
    checks: qc.BinaryMatrix, stabilizers: qc.BinaryMatrix, a: qc.BinaryMatrix, b: qc.BinaryMatrix
) -> list[Numbers] | None:
    """If these are the sides of the hypergraph product of a and b, where to look for a lightest error.

    Each set of qubits carries one copy of a classical factor, or of its transpose. A factor counts when both
    it and its partner have codewords (Zeng and Pryadko, arXiv:1810.01519), and its copy must lie on a bit
    where the partner has one.
    """
    (m1, n1), (m2, n2) = a.shape, b.shape
    if n1 * n2 + m1 * m2 != checks.shape[1]:
        return None
    eye, beside = qc.BinaryMatrix.identity, qc.BinaryMatrix.hstack
    x_side = _supports(beside([a.kron(eye(n2)), eye(m1).kron(b.T)]))
    z_side = _supports(beside([eye(n1).kron(b), a.T.kron(eye(m2))]))
    left, right = np.arange(n1 * n2).reshape(n1, n2), n1 * n2 + np.arange(m1 * m2).reshape(m1, m2)
    sides = _supports(checks), _supports(stabilizers)
    if sides == (x_side, z_side):
        candidates = [(a, b, left.T), (b.T, a.T, right)]
    elif sides == (z_side, x_side):
        candidates = [(b, a, left), (a.T, b.T, right.T)]
    else:
        return None
    return [
        copies[bit]
        for factor, partner, copies in candidates
        if BitMatrix(factor).rank() < factor.shape[1]
        for bit in BitMatrix(partner).kernel().sparse().indices[:1]
    ]
