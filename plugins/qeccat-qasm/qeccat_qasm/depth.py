"""The longest path through a circuit, in layers and in rotations.

Each wire has a clock. A block that is large for its width is not unrolled: its effect on the clocks is a
matrix in the (max, +) algebra, which is found once, and squared to repeat it.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from qeccat_core.arrays import Floats
from qeccat_qasm.circuit import Block, Gate, Step

EFFORT = 8_000_000  # array operations, each of up to 2,000 numbers

# A clock has the shape (2, inputs): the layers and the rotations on the longest path from each input wire.
Clocks = list[Floats]


class _TooHard(Exception):
    pass


def depths(program: Block) -> tuple[int, int] | None:
    """The depth and the rotation depth, or None if finding them would take too long."""
    clocks: Clocks = [np.zeros((2, 1))] * program.width
    try:
        _Timer().replay(program.steps, range(program.width), clocks)
    except _TooHard:
        return None
    layers, rotations = np.max(clocks, axis=(0, 2))
    # Past 2^53 a float rounds, perhaps upwards.
    return min(int(layers), sum(program.tally)), min(int(rotations), program.tally.rotations)


@cache
def _delay(gate: Gate) -> Floats:
    return np.array([[gate.layers], [gate.tally.rotations]], float)


def _product(matrix: Floats, clocks: Floats) -> Floats:
    """The clocks (wires, 2, inputs) after a block whose matrix is (wires, 2, wires)."""
    return np.array([np.max(row.T[:, :, None] + clocks, axis=0) for row in matrix])


def _squaring_effort(block: Block) -> int:
    products = block.times.bit_length() + block.times.bit_count() - 2
    return products * 2 * block.width * (1 + block.width**2 // 1000)


class _Timer:
    def __init__(self) -> None:
        self._matrices: dict[Block, Floats] = {}
        self._effort = 0

    def _spend(self, operations: int, numbers: int) -> None:
        self._effort += operations * (1 + numbers // 2000)
        if self._effort > EFFORT:
            raise _TooHard

    def replay(self, steps: list[Step], places: "range | list[int]", clocks: Clocks) -> None:
        """Advance the clocks. Wire w of the steps has the clock at places[w]."""
        self._spend(len(steps), clocks[0].size)
        for part, wires in steps:
            at = [places[wire] for wire in wires]
            if not at:
                continue
            if isinstance(part, Gate):
                self._spend(len(at) - 1, clocks[0].size)
                latest = clocks[at[0]]
                for place in at[1:]:
                    latest = np.maximum(latest, clocks[place])
                after: Iterable[Floats] = [latest + _delay(part)] * len(at)
            elif part.size <= 32 + part.width**2 // 4 + _squaring_effort(part):
                for _ in range(part.times if part.size else 0):
                    self.replay(part.steps, at, clocks)
                continue
            else:
                self._spend(2 * len(at), len(at) * clocks[0].size)
                after = _product(self._matrix(part), np.array([clocks[place] for place in at]))
            for place, clock in zip(at, after, strict=True):
                clocks[place] = clock

    def _matrix(self, block: Block) -> Floats:
        if block not in self._matrices:
            width = block.width
            self._spend(width**2 // 2 + _squaring_effort(block), 0)  # the first keeps a matrix under 400 MB
            start = np.full((width, 2, width), -np.inf)
            start[range(width), :, range(width)] = 0
            clocks = list(start)
            self.replay(block.steps, range(width), clocks)
            matrix = once = np.array(clocks)
            for digit in bin(block.times)[3:]:
                matrix = _product(matrix, matrix)
                matrix = _product(once, matrix) if digit == "1" else matrix
            self._matrices[block] = matrix
        return self._matrices[block]
