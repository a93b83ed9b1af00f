"""Each decomposition is multiplied out, and compared with the gate's textbook matrix."""

import itertools
from functools import reduce

import numpy as np
import pytest
from numpy import pi

from qeccat_qasm.decompose import Gathered, decompose
from qeccat_qasm.library import STANDARD, power

ONE = np.eye(2)
X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
AXES = {"x": X, "y": Y, "z": Z, "h": (X + Z) / np.sqrt(2)}
SX = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2


def turn(pauli, angle):
    return np.cos(angle / 2) * np.eye(len(pauli)) - 1j * np.sin(angle / 2) * pauli


def phase(angle):
    return np.diag([1, np.exp(1j * angle)])


def u(theta, phi, lam):
    return phase(phi) @ turn(Y, theta) @ phase(lam)


MATRICES = {
    **{name: lambda matrix=matrix: matrix for name, matrix in AXES.items()},
    **{f"r{a}": lambda t, a=a: turn(AXES[a], t) for a in "xyz"},
    **{
        f"r{a}{b}": lambda t, a=a, b=b: turn(np.kron(AXES[a], AXES[b]), t)
        for a, b in ("xx", "yy", "zz", "zx")
    },
    "id": lambda: ONE,
    "s": lambda: phase(pi / 2),
    "sdg": lambda: phase(-pi / 2),
    "t": lambda: phase(pi / 4),
    "tdg": lambda: phase(-pi / 4),
    "sx": lambda: SX,
    "sxdg": lambda: SX.conj(),
    "p": phase,
    "u": u,
    "U": lambda t, f, g: np.exp(0.5j * t) * u(t, f, g),
    "u2": lambda f, g: turn(Z, f) @ turn(Y, pi / 2) @ turn(Z, g),
    "u3": lambda t, f, g: turn(Z, f) @ turn(Y, t) @ turn(Z, g),
    "cu": lambda t, f, g, p: np.exp(1j * p) * u(t, f, g),
    "swap": lambda: np.eye(4)[[0, 2, 1, 3]],
    "gphase": lambda p: np.array([[np.exp(1j * p)]]),
}


def on(size, factors):
    return reduce(np.kron, [factors.get(wire, ONE) for wire in range(size)], np.eye(1))


def multiplied(gates, size):
    total, up = np.eye(2**size), np.diag([0, 1])
    for gate in gates:
        if isinstance(gate, Gathered):
            fires = on(size, dict.fromkeys(gate.controls[:-1], up))
            inner = multiplied(gate.gates, size)
            # Where another control is 0 the ancilla is 0, so they act as with the last control at 0.
            zero, flip = on(size, {gate.controls[-1]: ONE - up}), on(size, {gate.controls[-1]: X})
            idle = inner @ zero + flip @ inner @ zero @ flip
            matrix = fires @ inner + (np.eye(2**size) - fires) @ idle
        elif len(gate.wires) == 1:
            matrix = on(size, {gate.wires[0]: turn(AXES[gate.axis], gate.angle)})
        else:
            assert gate.axis in "xyz" and len(gate.wires) <= 3
            change = dict.fromkeys(gate.wires[:-1], up) | {gate.wires[-1]: AXES[gate.axis] - ONE}
            matrix = np.eye(2**size) + on(size, change)
        total = matrix @ total
    return total


def principal_power(matrix, exponent):
    values, vectors = np.linalg.eig(matrix)
    angles = np.where(np.isclose(values, -1), pi, np.angle(values))
    return vectors @ np.diag(np.exp(1j * exponent * angles)) @ np.linalg.inv(vectors)


@pytest.mark.parametrize("name", MATRICES)
def test_the_decomposition_is_the_gate(name):
    gate, random = STANDARD[name], np.random.default_rng(1)
    for controls, exponent, trial in itertools.product(
        range(4), (1, -1, 3, 0.5), range(3 if gate.angles else 1)
    ):
        angles = random.integers(-4, 9, gate.angles) * pi / 2 if trial else random.uniform(-7, 7, gate.angles)
        target = principal_power(MATRICES[name](*angles), exponent)
        size = controls + gate.targets
        expected = np.eye(2**size, dtype=complex)
        expected[-len(target) :, -len(target) :] = target
        unitary = gate.unitary(*angles) if exponent == 1 else power(gate.unitary(*angles), exponent)
        found = multiplied(decompose(unitary, tuple(range(controls)), tuple(range(controls, size))), size)
        assert abs(np.vdot(expected, found)) == pytest.approx(2**size), (controls, exponent, angles)
