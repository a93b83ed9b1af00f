"""One attempt at a Toffoli state, summed over its phase flips.

Three repetition codes A, B and C start in |0>, |+> and |0>, and each cycle measures X_A CNOT(B, C), the one
stabilizer of the Toffoli state that they lack. The steps of a cycle, of which there are L = (d + 7) / 2:

    0 to L - 3      grow a GHZ state of d qubits from its middle; in the last, CNOT its end to qubit 0 of A
    L - 5 to L - 2  for each check: prepare its ancilla, CNOT to its left qubit, to its right one, measure
    L - 2           a Toffoli from GHZ qubit j and B's qubit j to C's qubit j, for each j
    L - 1           measure the GHZ qubits in the X basis

One more round of checks comes first on A and C, whose random outcomes are corrected. The attempt is dropped
if a later check fires or two cycles disagree. An ideal round of correction follows.

Phase flips pass through all of this classically, but for those on C, which a Toffoli turns into CZ gates.
The two halves of the GHZ state then leave B with different syndromes, so they no longer interfere: the
outcome is a coin toss, and B takes on C's flips with a chance of one half. That is exact unless all of C is
flipped.

The Clifford stand-in of Ruiz et al. (arXiv:2507.12511) has two CNOTs for each Toffoli, starts every qubit in
|+> with no first round, and has its checks in steps 0 to 3.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qeccat_core.arrays import Floats
from qeccat_factory_toffoli.faults import PhaseFlips
from qeccat_factory_toffoli.patterns import FLIPPED, GHZ, WRONG, A, B, C, Patterns, Place


class Shape(NamedTuple):
    """The size of the circuit, and whether it is the stand-in."""

    distance: int
    cycles: int
    stand_in: bool

    @property
    def cycle_steps(self) -> int:
        return (self.distance + 7) // 2

    @property
    def spare_steps(self) -> int:
        """Those of a cycle in which the blocks only wait for the GHZ state."""
        return self.cycle_steps - 5

    @property
    def steps(self) -> int:
        """The first round takes four, which it may share with the first GHZ state."""
        return self.cycles * self.cycle_steps + max(4 - self.spare_steps, 0) * (not self.stand_in)

    @property
    def qubits(self) -> int:
        return 7 * self.distance - 3

    @property
    def cnots(self) -> int:
        """With a Toffoli counted as two."""
        d = self.distance
        return self.cycles * (6 * (d - 1) + 3 * d) + 4 * (d - 1) * (not self.stand_in)


class Sums(NamedTuple):
    """The chance of being kept, and of being kept but wrong. Unless `exact`, they are unbiased estimates."""

    kept: float
    wrong: float
    exact: bool


def _odd(*chances: float) -> float:
    """The chance that an odd number of independent events happen."""
    total = 0.0
    for p in chances:
        total = total * (1 - p) + p * (1 - total)
    return total


def _joint(bits: int, *parts: tuple[Sequence[float], Sequence[int]]) -> Floats:
    """The channel on `bits` bits of independent channels, each with the bits that its qubits stand for."""
    total, indices = np.eye(1, 1 << bits)[0], np.arange(1 << bits)
    for channel, positions in parts:
        masks = [sum((i >> at & 1) << to for at, to in enumerate(positions)) for i in range(len(channel))]
        total = sum(p * total[indices ^ mask] for p, mask in zip(channel, masks, strict=True))
    return total


def _flip(p: float, position: int) -> tuple[Sequence[float], Sequence[int]]:
    return (1 - p, p), [position]


class Attempt:
    """Follows the patterns through the circuit. Past `most` of them, the unlikely are kept by lot."""

    def __init__(self, shape: Shape, flips: PhaseFlips, most: int, seed: int) -> None:
        self._shape, self._flips, self._most = shape, flips, most
        self._rng, self._patterns, self._exact = np.random.default_rng(seed), Patterns(), True
        self._whole = (1 << shape.distance) - 1
        self._unchecked = [self._whole >> 1] * 3  # of each block, the checks that are still to be passed
        # Roughly the chance of passing so many violated checks, of which one fault can hide two.
        one_fault = max(flips.idle, flips.prepare + flips.measure + 2 * (1 - flips.cnot[0]), 1e-6)
        self._passing = min(one_fault, 1) ** (np.arange(3 * shape.distance) / 2)

    def sums(self) -> Sums:
        """Run it."""
        shape, flips = self._shape, self._flips
        for block in (A, B, C):
            if shape.stand_in or block == B:
                for qubit in range(shape.distance):
                    self._noise(block, qubit, flips.prepare)
            else:
                self._checks(block, after=self._idle(2), corrects=True)
                self._noise(block, 0, self._idle(3))
                self._lighten(block)
        for cycle in range(shape.cycles):
            self._cycle(is_first=cycle == 0, is_last=cycle == shape.cycles - 1)
        rows, weights = self._patterns.rows, self._patterns.weights
        lost = np.bitwise_count(rows[:GHZ]) > shape.distance // 2
        misread = rows[GHZ] == WRONG
        if shape.stand_in:
            infidelity = 1.0 * (misread | lost.any(axis=0))
        else:  # Z_A undoes a misread sign, and Z_C leaves a quarter of the state, whatever else happened
            infidelity = np.where(lost[C], 0.75, (misread ^ lost[A]) | lost[B])
        return Sums(float(weights.sum()), float(weights @ infidelity), self._exact)

    def _idle(self, steps: int) -> float:
        return _odd(*[self._flips.idle] * steps)

    def _lighten(self, block: int) -> None:
        """A block in |0> is left alone by its logical Z, so a pattern is as good as its complement."""
        is_heavy = np.bitwise_count(self._patterns.rows[block]) > self._shape.distance // 2
        self._patterns.flip(Place(block, self._whole), is_heavy)

    def _cycle(self, is_first: bool, is_last: bool) -> None:
        shape, flips, patterns = self._shape, self._flips, self._patterns
        before = shape.spare_steps * shape.stand_in  # idle steps from the checks to the Toffolis
        after = 1 if is_last else 2 + shape.spare_steps - before  # and from those to the next checks
        waits = {A: before + 1 + after, B: before + after, C: before}
        for block in (A, B, C):
            self._checks(block, after=self._idle(waits[block]), is_last=is_last)
            self._noise(block, 0, self._idle(before if block == A else waits[block] + 1))
        patterns.flip(Place(GHZ, FLIPPED), patterns.bit(A, 0))
        coupling = _joint(2, (flips.cnot, [0, 1]), _flip(self._idle(1 + after), 1))
        self._branch([Place(GHZ, FLIPPED), Place(A, 1)], coupling)
        self._toffolis(is_first)
        channel = _joint(3, (flips.toffoli, [0, 1, 2]), _flip(self._idle(after), 2))
        for qubit in range(shape.distance):
            self._branch([Place(GHZ, FLIPPED), Place(B, 1 << qubit), Place(C, 1 << qubit)], channel)
        self._read(is_first)

    def _checks(self, block: int, *, after: float, corrects: bool = False, is_last: bool = False) -> None:
        """Steps 1 and 2 of a block, from its far end, and then `after` on each qubit but the first."""
        flips, patterns, last = self._flips, self._patterns, self._shape.distance - 1
        self._noise(block, last, flips.idle)
        parts = (flips.cnot, [2, 0]), (flips.cnot, [2, 1]), _flip(_odd(flips.prepare, flips.measure), 2)
        channel = _joint(3, *parts, _flip(after, 1))  # on the left qubit, the right qubit, and the outcome
        for left in reversed(range(last)):
            violated = patterns.bit(block, left) ^ patterns.bit(block, left + 1)
            qubits = [Place(block, 1 << left), Place(block, 2 << left)]
            if corrects:
                side = (2 << left) - 1
                correction = Place(block, side if 2 * left < last else self._whole ^ side)
                patterns.flip(correction, violated)
                self._branch([*qubits, correction], channel)
            else:
                self._unchecked[block] ^= is_last << left
                self._branch(qubits, channel.reshape(2, 4).T[:, violated.astype(np.intp)])

    def _toffolis(self, is_first: bool) -> None:
        patterns = self._patterns
        if self._shape.stand_in:
            patterns.rows[B] ^= patterns.rows[C]
            patterns.flip(Place(GHZ, FLIPPED), np.bitwise_count(patterns.rows[C]) % 2 == 1)
            return
        if is_first:
            self._lighten(C)
        tossed = patterns.rows[C] != 0
        taken = np.uint64(4)  # a spare bit, for the half in which B takes on C's flips
        chances = np.where(tossed, 0.25, np.array([[1.0], [0], [0], [0]]))
        patterns.branch([Place(GHZ, FLIPPED), Place(GHZ, int(taken))], chances)
        patterns.rows[B] ^= patterns.rows[C] * (patterns.rows[GHZ] & taken != 0)
        patterns.rows[GHZ] &= ~taken
        self._settle()

    def _read(self, is_first: bool) -> None:
        """The parity of the GHZ qubits. One that has not yet joined them, in |0>, has no phase to flip."""
        flips, patterns, d = self._flips, self._patterns, self._shape.distance
        growing = [flips.cnot[1] + flips.cnot[2]] * (d - 1)
        waiting = self._idle(sum(range(0, d - 2, 2)))
        own = _odd(flips.prepare, *growing, waiting, *[flips.measure] * d)
        patterns.branch([Place(GHZ, FLIPPED)], [1 - own, own])
        flipped = patterns.bit(GHZ, 0)
        if not is_first:
            patterns.weights *= flipped == patterns.bit(GHZ, 1)
        patterns.rows[GHZ] = flipped * np.uint64(WRONG)
        self._settle()

    def _noise(self, block: int, qubit: int, p: float) -> None:
        self._branch([Place(block, 1 << qubit)], [1 - p, p])

    def _branch(self, places: Sequence[Place], chances: Floats | Sequence[float]) -> None:
        self._patterns.branch(places, chances)
        self._settle()

    def _settle(self) -> None:
        """Merge the patterns, and thin them if need be. Each number of flips on each block gets an equal
        share of the places, as does a wrong sign, so that no way of failing dies out. These choices change
        how much the sums scatter, and not their means.
        """
        patterns, d = self._patterns, self._shape.distance
        patterns.merge()
        if len(patterns.weights) <= self._most:
            return
        self._exact = False
        a, b, c, ghz = patterns.rows
        counts = np.minimum(np.bitwise_count([a, c, b | c]), d // 2 + 1)  # B may take on C's flips
        classes = np.vstack([counts, ghz >= WRONG]).astype(np.uint8)
        order = np.lexsort(classes)  # a lot drawn in this order is even over the classes
        patterns.keep(order)
        blocks = patterns.rows[:GHZ]
        walls = (blocks ^ blocks >> np.uint64(1)) & np.array(self._unchecked, np.uint64)[:, None]
        likely = patterns.weights * self._passing[np.bitwise_count(walls).sum(axis=0)]
        shares = [likely / np.maximum(np.bincount(row, likely), 1e-300)[row] for row in classes[:, order]]
        patterns.thin(np.sum(shares, axis=0), self._most, self._rng)
