"""Operations on one vector of amplitudes. A qubit is given by its mask, and a Pauli by its X and Z masks.

The vector need not be normalised: every probability is a ratio.
"""

import numpy as np

from qeccat_core.arrays import Amplitudes
from qeccat_core.jit import inline, kernel, popcount

State = Amplitudes
_at = np.uint64  # an unsigned index spares the test for a negative one


@inline
def _spread(index: int, mask: int) -> int:
    """`index` with a zero bit put in at `mask`."""
    return index + (index & -mask)


@inline
def _weight(amplitude: complex) -> float:
    return amplitude.real * amplitude.real + amplitude.imag * amplitude.imag


@inline
def _times(amplitude: complex, factor: float) -> complex:
    return complex(amplitude.real * factor, amplitude.imag * factor)


@inline
def _sign(index: int, mask: int) -> float:
    return 1.0 - 2.0 * (popcount(np.uint64(index & mask)) & 1)


@inline
def _phase(x: int, z: int) -> complex:
    """Each Y is i X Z."""
    ys = popcount(np.uint64(x & z))
    return (1j if ys & 1 else 1 + 0j) * (1 - (ys & 2))


@kernel
def one_qubit(state: Amplitudes, mask: int, matrix: Amplitudes) -> None:
    a, b, c, d = matrix[0], matrix[1], matrix[2], matrix[3]
    for pair in range(len(state) >> 1):
        i = _spread(pair, mask)
        zero, one = state[_at(i)], state[_at(i | mask)]
        state[_at(i)], state[_at(i | mask)] = a * zero + b * one, c * zero + d * one


@kernel
def two_qubit(state: Amplitudes, first: int, second: int, matrix: Amplitudes) -> None:
    low, high = min(first, second), max(first, second)
    for group in range(len(state) >> 2):
        i = _spread(_spread(group, low), high)
        places = _at(i), _at(i | second), _at(i | first), _at(i | first | second)
        a, b, c, d = state[places[0]], state[places[1]], state[places[2]], state[places[3]]
        for row in range(4):
            m = 4 * row
            state[places[row]] = matrix[m] * a + matrix[m + 1] * b + matrix[m + 2] * c + matrix[m + 3] * d


@kernel
def diagonal(state: Amplitudes, first: int, second: int, phases: Amplitudes) -> None:
    a, b, c, d = phases[0], phases[1], phases[2], phases[3]
    for i in range(len(state)):
        state[i] *= (d if i & second else c) if i & first else (b if i & second else a)


@kernel
def controlled_x(state: Amplitudes, control: int, target: int) -> None:
    low, high = min(control, target), max(control, target)
    for group in range(len(state) >> 2):
        i = _spread(_spread(group, low), high) | control
        state[_at(i)], state[_at(i | target)] = state[_at(i | target)], state[_at(i)]


@kernel
def add_pauli(state: Amplitudes, x: int, z: int, keep: float, add: float) -> None:
    """Multiply by keep I + add P."""
    if x == 0:
        for i in range(len(state)):
            state[i] = _times(state[i], keep + add * _sign(i, z))
        return
    phase = add * _phase(x, z)
    for pair in range(len(state) >> 1):
        i = _spread(pair, x & -x)
        here, there = state[_at(i)], state[_at(i ^ x)]
        state[_at(i)] = _times(here, keep) + _times(phase * there, _sign(i ^ x, z))
        state[_at(i ^ x)] = _times(there, keep) + _times(phase * here, _sign(i, z))


@kernel
def outcome_weights(state: Amplitudes, x: int, z: int) -> tuple[float, float]:
    """The squared norms of the parts where the Pauli is +1 and -1."""
    total, overlap = 0.0, 0j
    for i in range(len(state)):
        total += _weight(state[i])
        overlap += _times(state[_at(i ^ x)].conjugate() * state[i], _sign(i, z))
    mean = (_phase(x, z) * overlap).real
    return (total + mean) / 2, (total - mean) / 2


@kernel
def scale_ones(state: Amplitudes, mask: int, factor: float) -> None:
    for pair in range(len(state) >> 1):
        i = _at(_spread(pair, mask) | mask)
        state[i] = _times(state[i], factor)


@kernel
def grow(state: Amplitudes, zero: float, one: float) -> None:
    """Put a new qubit on top. Only the first half of `state` is read."""
    half = len(state) >> 1
    for i in range(half):
        state[_at(half + i)] = _times(state[i], one)
        state[i] = _times(state[i], zero)


@kernel
def release(state: Amplitudes, mask: int, in_x: bool, draw: float) -> bool:
    """Measure a qubit, and leave the others, normalised, in the first half of `state`."""
    w0, w1 = 0.0, 0.0
    for pair in range(len(state) >> 1):
        i = _spread(pair, mask)
        zero, one = state[_at(i)], state[_at(i | mask)]
        w0 += _weight(zero + one if in_x else zero)
        w1 += _weight(zero - one if in_x else one)
    outcome = draw * (w0 + w1) < w1
    norm = 1 / np.sqrt(w1 if outcome else w0)
    of_zero = norm if in_x or not outcome else 0.0
    of_one = (-norm if outcome else norm) if in_x else norm - of_zero
    for pair in range(len(state) >> 1):
        i = _spread(pair, mask)
        state[pair] = _times(state[_at(i)], of_zero) + _times(state[_at(i | mask)], of_one)
    return outcome


@kernel
def copy(source: Amplitudes, target: Amplitudes) -> None:
    """Copy to the start of `target`, and normalise."""
    total = 0.0
    for i in range(len(source)):
        total += _weight(source[i])
    factor = 1 / np.sqrt(total)
    for i in range(len(source)):
        target[i] = _times(source[i], factor)
