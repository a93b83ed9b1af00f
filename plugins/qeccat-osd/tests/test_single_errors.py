"""Untuned, every Pauli error on one qubit is corrected on every code of distance 3 or more."""

import itertools

import numpy as np
import pytest

import qeccat_core as qc

HAMMING = (np.arange(1, 8) >> np.arange(3)[:, None]) & 1
DECODERS = [{"name": "bp"}, {"name": "bp-osd"}, {"preset": "fast"}, {"preset": "best"}]


def css(x_checks, z_checks):
    x, z = np.asarray(x_checks, int), np.asarray(z_checks, int)
    return np.block([[x, 0 * x], [0 * z, z]])


def product(a):
    rows, columns = np.eye(len(a), dtype=int), np.eye(a.shape[1], dtype=int)
    return css(
        np.hstack([np.kron(a, columns), np.kron(rows, a.T)]),
        np.hstack([np.kron(columns, a), np.kron(a.T, rows)]),
    )


def bivariate_bicycle():
    """[[72,12,6]], with its redundant checks."""
    x, y = (
        [np.kron(*[np.roll(np.eye(6, dtype=int), k, 1), np.eye(6, dtype=int)][::way]) for k in range(4)]
        for way in (1, -1)
    )
    a, b = x[3] + y[1] + y[2], y[3] + x[1] + x[2]
    return css(np.hstack([a, b]), np.hstack([b.T, a.T]))


def syndromes(checks):
    """Of X on each qubit, then of Z, then of Y."""
    x, z = np.hsplit(checks, 2)
    return np.hstack([z, x, x ^ z])


def scrambled(seed, n=14):
    """A dense non-CSS code from a random Clifford circuit, in which all single errors differ in syndrome."""
    rng = np.random.default_rng(seed)
    x, z = np.zeros((n - 2, n), int), np.eye(n - 2, n, dtype=int)
    for gates in itertools.count():
        a, b = rng.choice(n, 2, replace=False)
        x[:, a], z[:, a] = z[:, a] ^ x[:, a] * rng.integers(2), x[:, a].copy()
        x[:, b] ^= x[:, a]
        z[:, a] ^= z[:, b]
        if gates > 100 and len({0, *(syndromes(np.hstack([x, z])).T @ 2 ** np.arange(n - 2))}) > 3 * n:
            return np.hstack([x, z])


CHAIN = np.array([[1, 1, 0], [0, 1, 1]])
CODES = {
    "Steane": css(HAMMING, HAMMING),
    "Steane with every check": css(*[HAMMING.T @ HAMMING % 2] * 2),
    "[[58,16,3]]": product(HAMMING),
    "surface": product(CHAIN),
    "five-qubit": np.array([[*np.roll([1, 0, 0, 1, 0], k), *np.roll([0, 1, 1, 0, 0], k)] for k in range(4)]),
    "Shor": css(np.kron(CHAIN, [1, 1, 1]), np.kron(np.eye(3), CHAIN)),
    "[[72,12,6]]": bivariate_bicycle(),
    **{f"random {seed}": scrambled(seed) for seed in range(3)},
}


def miscorrected(table, checks, p):
    """How many single errors leave something other than a product of checks."""
    n = checks.shape[1] // 2
    columns = syndromes(checks)
    paulis = np.kron([[1, 0, 1], [0, 1, 1]], np.eye(n, dtype=int))
    decoder = qc.configure("decoder", table).component.compile(qc.FaultModel(columns, paulis, p / 3))
    left = decoder.decode(columns.T) ^ paulis.T
    return sum(rank([*checks, row]) > rank(checks) for row in left if row.any())


def rank(rows):
    basis = []
    for row in rows:
        word = int("".join(map(str, row)), 2)
        for other in basis:
            word = min(word, word ^ other)
        basis += [word] * (word > 0)
    return len(basis)


@pytest.mark.parametrize("table", DECODERS, ids=str)
@pytest.mark.parametrize("name", CODES)
def test_every_single_error_is_corrected(table, name):
    assert [miscorrected(table, CODES[name], p) for p in (1e-9, 0.01, 0.1, 0.7)] == [0] * 4


def test_plain_flooding_does_miscorrect():
    assert miscorrected({"name": "bp-osd", "schedule": "flooding"}, CODES["five-qubit"], 0.01) > 0
