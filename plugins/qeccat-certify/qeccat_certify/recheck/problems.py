"""Split a code into search problems whose lightest solution is its distance. Each hint is checked first."""

from typing import NamedTuple

import numpy as np

from qeccat_certify.recheck.algebra import Clock, Ones, Operators, anticommuting, echelon, identity
from qeccat_certify.recheck.searches import Problem
from qeccat_core.arrays import Numbers


class Code(NamedTuple):
    """What the HDF5 file holds. The last three are hints that only make a proof shorter."""

    checks: Operators
    logical_x: Operators
    logical_z: Operators
    hadamards: Numbers
    symmetries: list[Numbers]
    factors: list[Ones]


def split(code: Code, errors: str, clock: Clock) -> list[Problem]:
    """The code's logical operators must already be known to be complete."""
    checks, logicals = code.checks, code.logical_x.above(code.logical_z)
    if errors == "any" and len(code.hadamards) and checks.hadamard(code.hadamards).is_css():
        checks, logicals = checks.hadamard(code.hadamards), logicals.hadamard(code.hadamards)
    orbits = _orbits(checks, logicals, code.symmetries, clock)
    if errors == "any" and not checks.is_css():
        return [_mixed(checks, logicals, orbits)]

    problems = []
    for kind in "xz" if errors == "any" else errors:
        alike, unlike = checks if kind == "x" else checks[::-1]
        factors = _factors(unlike, alike, code.factors, clock) if checks.is_css() else None
        if factors is not None:
            problems += factors
            continue
        flips = (logicals.z if kind == "x" else logicals.x).T.integers()
        problems.append(Problem(unlike, flips, alike.keep(unlike.weights()[alike.rows] == 0), orbits))
    return problems


def _mixed(checks: Operators, logicals: Operators, orbits: Numbers) -> Problem:
    def fired(operators: Operators) -> Ones:
        return operators.z.beside(operators.x).beside(operators.x.plus(operators.z))

    support, qubits = checks.support(), len(orbits)
    both = support.plus(checks.x).plus(checks.z)
    stabilizers = checks.x.plus(both).beside(checks.z.plus(both)).beside(both)
    orbits = np.concatenate([orbits, orbits + qubits, orbits + 2 * qubits])
    return Problem(fired(checks), fired(logicals).T.integers(), stabilizers, orbits, mixed=True)


def _orbits(checks: Operators, logicals: Operators, symmetries: list[Numbers], clock: Clock) -> Numbers:
    """An operator is a product of checks exactly when it commutes with all checks and logical operators."""
    qubits = checks.x.width
    everything, kept = checks.above(logicals), []
    for images in symmetries:
        if np.array_equal(np.sort(images), np.arange(qubits)):
            moved = Operators(*(part._replace(columns=images[part.columns]) for part in checks))
            if not any(anticommuting(moved, everything, clock)):
                kept.append(images.tolist())
    first = [-1] * qubits
    for start in range(qubits):
        waiting = [start]
        while waiting:
            if first[qubit := waiting.pop()] < 0:
                first[qubit] = start
                waiting += [images[qubit] for images in kept]
    return np.array(first)


def _factors(checks: Ones, stabilizers: Ones, factors: list[Ones], clock: Clock) -> list[Problem] | None:
    """If these are the two sides of a hypergraph product, the classical codes that fix its distance.

    Zeng and Pryadko, arXiv:1810.01519: a factor counts when both it and its partner have codewords.
    """
    if not factors:
        return None
    a, b = factors
    if a.width * b.width + a.height * b.height != checks.width:
        return None
    entries = len(a.rows) * (b.width + b.height) + len(b.rows) * (a.width + a.height)
    rows = a.height * b.width + a.width * b.height
    if entries != len(checks.rows) + len(stabilizers.rows) or rows > checks.height:
        return None  # before forming a product that could be far larger than the file
    x_side = a.kron(identity(b.width)).beside(identity(a.height).kron(b.T))
    z_side = identity(a.width).kron(b).beside(a.T.kron(identity(b.height)))
    expected = [set(side.integers()) - {0} for side in (x_side, z_side)]
    found = [set(side.integers()) - {0} for side in (checks, stabilizers)]
    if found != expected:
        a, b = b, a
        if found != expected[::-1]:
            return None
    return [
        Problem(h, identity(h.width).integers(), h.keep(h.rows < 0), np.arange(h.width), factor=True)
        for h, partner in ((a, b), (b.T, a.T))
        if all(len(echelon(side.integers(), clock)) < side.width for side in (h, partner))
    ]
