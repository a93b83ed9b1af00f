"""A program as a tree of shared blocks, so that a gate which is used often is counted once."""

from collections import Counter
from typing import NamedTuple

import qeccat_core as qc

MOST = 10**18


class Tally(NamedTuple):
    """Logical operations by kind."""

    toffolis: int = 0
    t_gates: int = 0
    rotations: int = 0
    cnots: int = 0
    single_qubit_gates: int = 0
    measurements: int = 0


class Gate(NamedTuple):
    """An operation that waits for all its wires, and then holds them for `layers`."""

    tally: Tally
    layers: int = 1


Wires = tuple[int, ...]


class Block:
    """`steps`, done `times` over. Each is a part and its wires, which count from 0 to `width`.

    size:     how many gates it unrolls to, barriers included.
    ancillas: the most qubits that it borrows at once; it is given those that it holds throughout.
    """

    __slots__ = ("ancillas", "size", "steps", "tally", "times", "width")

    def __init__(self, steps: "list[Step]", width: int, times: int = 1, ancillas: int = 0) -> None:
        self.steps, self.width, self.times = steps, width, times
        uses = Counter(part.tally for part, _ in steps)
        rows = ([times * count * each for each in tally] for tally, count in uses.items())
        self.tally: Tally = Tally(*map(sum, zip(*rows, strict=True)))
        blocks = [part for part, _ in steps if isinstance(part, Block)]
        self.size: int = times * (len(steps) + sum(block.size - 1 for block in blocks))
        self.ancillas: int = ancillas + max((block.ancillas for block in blocks), default=0)
        qc.limits.require("gates", self.size, MOST)


Step = tuple[Gate | Block, Wires]

WAIT = Gate(Tally(), 0)
TOFFOLI, T, ROTATION = Gate(Tally(toffolis=1)), Gate(Tally(t_gates=1)), Gate(Tally(rotations=1))
CNOT, ONE_QUBIT = Gate(Tally(cnots=1)), Gate(Tally(single_qubit_gates=1))
MEASUREMENT = Gate(Tally(measurements=1))


def packed(steps: list[Step], times: int = 1, ancillas: int = 0) -> Step:
    """Steps on any wires, as one step on just those."""
    local: dict[int, int] = {}
    inner = [(part, tuple(local.setdefault(wire, len(local)) for wire in wires)) for part, wires in steps]
    return Block(inner, len(local), times, ancillas), tuple(local)
