"""The loop that follows a program, one quantum trajectory at a time.

Under Pauli noise the random numbers drawn do not depend on the state, so one seed gives the same faults
whatever is stored.
"""

from typing import NamedTuple, cast

import numpy as np

from qeccat_core.arrays import Amplitudes, Bits
from qeccat_core.jit import kernel
from qeccat_statevector import kernels
from qeccat_statevector.tape import FIRST, OFFSET, OP, RECORD, SECOND, WHEN, A, B, Op, Shots, Tape

_NONE = cast(int, np.int64(0))  # a literal 0 would have numba compile each kernel twice
_IMPOSSIBLE = 1e-12  # of the norm: below this a weight is rounding error


class _Trajectory(NamedTuple):
    work: Amplitudes  # with room for the ancillas
    size: int  # the amplitudes in use between rounds
    leaked: Bits
    outcomes: Bits


@kernel
def execute(tape: Tape, shots: Shots, work: Amplitudes, rng: np.random.Generator) -> None:
    states, leaked, outcomes = shots.states, shots.leaked, shots.outcomes
    size = states.shape[1]
    for shot in range(len(states)):
        kernels.copy(states[shot], work)
        for repeat in range(outcomes.shape[1]):
            _follow(tape, _Trajectory(work, size, leaked[shot], outcomes[shot, repeat]), rng)
        kernels.copy(work[:size], states[shot])


@kernel
def _follow(tape: Tape, shot: _Trajectory, rng: np.random.Generator) -> None:
    rows, numbers = tape.rows, tape.numbers
    work, size, leaked, outcomes = shot.work, shot.size, shot.leaked, shot.outcomes
    for at in range(len(rows)):
        op, a, b = rows[at, OP], rows[at, A], rows[at, B]
        first, second, record, when = rows[at, FIRST], rows[at, SECOND], rows[at, RECORD], rows[at, WHEN]
        if when >= 0 and not outcomes[when]:
            continue
        state, given = work[:size], numbers[rows[at, OFFSET] :]
        if op <= Op.CX.value:
            if not leaked[first] and not leaked[second]:
                _gate(state, op, a, b, given)
            continue
        draw = rng.random()
        if op == Op.PAULI:
            _pauli_channel(state, a, b, given, draw)
        elif op == Op.DAMP:
            if not leaked[first]:
                _damp(state, a, given[0].real, draw)
        elif op == Op.LEAK:
            if draw < given[leaked[first]].real:
                leaked[first] ^= 1
                _measure(state, _NONE, a, rng.random())  # the environment takes the qubit's state away
                _letters(state, a, _NONE, int(4 * rng.random()))  # and what comes back is maximally mixed
        elif op == Op.SCRAMBLE:
            if leaked[first] or leaked[second]:
                _letters(state, a, b, int(16 * draw))
        elif op == Op.PREPARE:
            size, leaked[first] = 2 * size, 0
            kernels.grow(work[:size], given[0].real, given[1].real)
        elif op == Op.RELEASE:
            outcome = kernels.release(state, a, given[1].real > 0, draw) or leaked[first] > 0
            size, outcomes[record] = size // 2, outcome != (rng.random() < given[0].real)
        elif op == Op.MEASURE:
            outcomes[record] = _measure(state, a, b, draw) != (rng.random() < given[0].real)
        elif op == Op.PROJECT:
            _measure(state, a, b, 1.0)
        elif _measure(state, _NONE, a, draw):  # a reset
            kernels.add_pauli(state, a, _NONE, 0.0, 1.0)


@kernel
def _gate(state: Amplitudes, op: int, a: int, b: int, given: Amplitudes) -> None:
    if op == Op.CX:
        kernels.controlled_x(state, a, b)
    elif op == Op.DIAGONAL and b:
        kernels.diagonal(state, a, b, given)
    elif op == Op.DIAGONAL:
        kernels.diagonal(state, b, a, given)
    elif b:
        kernels.two_qubit(state, a, b, given)
    else:
        kernels.one_qubit(state, a, given)


@kernel
def _measure(state: Amplitudes, x: int, z: int, draw: float) -> bool:
    """Collapse a product of Paulis by the Born rule; true for -1. A draw of 1 asks for +1."""
    plus, minus = kernels.outcome_weights(state, x, z)
    total = plus + minus
    outcome = plus < _IMPOSSIBLE * total or (minus > _IMPOSSIBLE * total and draw * total < minus)
    half = 0.5 / np.sqrt(minus if outcome else plus)
    kernels.add_pauli(state, x, z, half, -half if outcome else half)
    return outcome


@kernel
def _letters(state: Amplitudes, a: int, b: int, choice: int) -> None:
    """Apply I, X, Y or Z, numbered from 0: to `a` alone, or choice // 4 to `a` and choice % 4 to `b`."""
    on_a, on_b = (choice >> 2, choice & 3) if b else (choice, 0)
    x, z = a * (0 < on_a < 3) + b * (0 < on_b < 3), a * (on_a > 1) + b * (on_b > 1)
    kernels.add_pauli(state, x, z, 0.0, 1.0)


@kernel
def _pauli_channel(state: Amplitudes, a: int, b: int, cumulative: Amplitudes, draw: float) -> None:
    if draw < cumulative[14 if b else 2].real:
        choice = 0
        while draw >= cumulative[choice].real:
            choice += 1
        _letters(state, a, b, choice + 1)


@kernel
def _damp(state: Amplitudes, mask: int, chance: float, draw: float) -> None:
    """Jump to |0> with `chance` times the weight of |1>; otherwise |1> has become less likely."""
    if draw < chance:  # else no state could jump, and the weight is not needed
        kernels.copy(state, state)
        if draw < chance * kernels.outcome_weights(state, _NONE, mask)[1]:
            kernels.one_qubit(state, mask, np.array([0j, 1 + 0j, 0j, 0j]))
            return
    kernels.scale_ones(state, mask, np.sqrt(1 - chance))
