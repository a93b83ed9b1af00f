"""Exact sums over all codewords of a long, narrow code, by its syndrome trellis (Wolf, 1978).

`members[check]` lists a check's qubits, padded with -1. The qubits are taken in the order of their numbers,
and a state is the parity so far of each check that has begun and not ended. So the cost is linear in the
code's length, and exponential only in the checks that cross one place.
"""

import numpy as np
from numpy.typing import NDArray

from qeccat_core.jit import kernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

MOST_OPEN = 18
NONE = 1 << 20  # the weight of a codeword that does not exist


@kernel
def sections(members: Ints, n: int) -> tuple[Ints, int]:
    """For each qubit, as bits of the state: its checks, those that it begins, and all that are open after it.

    Also the number of states, which is 0 if over MOST_OPEN checks are open at once.
    """
    own, degree = np.empty((n, len(members)), np.int64), np.zeros(n, np.int64)
    left, bit = np.zeros(len(members), np.int64), np.zeros(len(members), np.int64)
    for check in range(len(members)):
        for qubit in members[check]:
            if qubit >= 0:
                own[qubit, degree[qubit]] = check
                degree[qubit] += 1
                left[check] += 1
    steps, live, used = np.zeros((n, 3), np.int64), 0, 0
    for qubit in range(n):
        ended = 0
        for check in own[qubit, : degree[qubit]]:
            if not bit[check]:
                bit[check] = ~live & (live + 1)
                live |= bit[check]
                steps[qubit, 1] |= bit[check]
            steps[qubit, 0] |= bit[check]
            left[check] -= 1
            if not left[check]:
                ended |= bit[check]
        used |= live
        if used >> MOST_OPEN:
            return steps, 0
        live ^= ended
        steps[qubit, 2] = live
    return steps, used + 1


@kernel
def weigh(steps: Ints, states: int, odds: Floats) -> float:
    """The sum, over the nonzero codewords, of the product of their qubits' odds."""
    old, new = np.zeros(states), np.zeros(states)
    for qubit in range(len(steps)):
        flips, begun, live = steps[qubit, 0], steps[qubit, 1], steps[qubit, 2]
        state, chance = 0, odds[qubit]
        while True:
            kept = 0.0 if state & begun else old[np.uint64(state)]
            flipped = 0.0 if (state ^ flips) & begun else old[np.uint64(state ^ flips)]
            new[np.uint64(state)] = kept + chance * flipped
            state = (state - live) & live
            if not state:
                break
        if not flips & ~live:  # the words that start here
            new[flips] += chance
        old, new = new, old
    return float(old[0])


@kernel
def distance(steps: Ints, states: int) -> int:
    """The least weight of a nonzero codeword, or NONE."""
    old, new = np.full(states, NONE), np.full(states, NONE)
    for qubit in range(len(steps)):
        flips, begun, live = steps[qubit, 0], steps[qubit, 1], steps[qubit, 2]
        state = 0
        while True:
            kept = NONE if state & begun else old[np.uint64(state)]
            flipped = NONE if (state ^ flips) & begun else old[np.uint64(state ^ flips)]
            new[np.uint64(state)] = min(kept, flipped + 1, NONE)
            state = (state - live) & live
            if not state:
                break
        if not flips & ~live:
            new[flips] = 1
        old, new = new, old
    return int(old[0])


@kernel
def spectrum(steps: Ints, states: int, heaviest: int) -> Ints:
    """The number of codewords of each weight from 0 to `heaviest`."""
    old, new = np.zeros((states, heaviest + 1), np.int64), np.zeros((states, heaviest + 1), np.int64)
    old[0, 0] = 1
    for qubit in range(len(steps)):
        flips, begun, live = steps[qubit, 0], steps[qubit, 1], steps[qubit, 2]
        state = 0
        while True:
            for weight in range(heaviest + 1):
                new[state, weight] = 0 if state & begun else old[state, weight]
            if not (state ^ flips) & begun:
                for weight in range(heaviest):
                    new[state, weight + 1] += old[state ^ flips, weight]
            state = (state - live) & live
            if not state:
                break
        old, new = new, old
    return old[0].copy()
