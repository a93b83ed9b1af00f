"""A controlled gate as Paulis with at most two controls, and rotations of one qubit.

One control: Barenco et al., arXiv:quant-ph/9503016, lemmas 5.1 and 5.2. More: they are gathered into one by
ANDs, each a Toffoli that a measurement and a CZ undo (Gidney, arXiv:1709.06648).
"""

from collections.abc import Iterable, Iterator
from math import pi
from typing import NamedTuple

from qeccat_qasm import circuit
from qeccat_qasm.circuit import Gate, Step, Tally, Wires
from qeccat_qasm.library import Euler, Turn, Unitary, added, eighths


class Elementary(NamedTuple):
    """A rotation of the last wire, up to a phase; with wires before it, the Pauli that they control."""

    axis: str
    angle: float
    wires: Wires


class Gathered(NamedTuple):
    """Gates in which the last of the `controls` stands for an ancilla that holds the AND of them all."""

    controls: Wires
    gates: "list[Elementary | Gathered]"


Gates = Iterator[Elementary | Gathered]


def decompose(gate: Unitary, controls: Wires, targets: Wires) -> Gates:
    if isinstance(gate, Euler):
        yield from _euler(gate, controls, targets[0])
    elif not gate.frame:
        yield from _turn(gate, controls, targets[0] if targets else -1)
    elif inner := list(_turn(gate, controls + targets[1:] * gate.swaps, targets[gate.turned])):
        frame = Elementary(gate.frame, pi, targets)
        yield from (frame, *inner, frame)


def _rotation(axis: str, angle: float, wire: int) -> Gates:
    if eighths(angle) != 0:
        yield Elementary(axis, angle, (wire,))


def _turn(gate: Turn, controls: Wires, target: int) -> Gates:
    axis, angle, phase, eighth = gate.axis, gate.angle, gate.phase, eighths(gate.angle)
    if eighth == 0:
        if controls:
            yield from _turn(Turn("z", phase), controls[:-1], controls[-1])
    elif axis == "h" and (controls or eighth != 4):
        yield Elementary("y", -pi / 4, (target,))
        yield from _turn(gate._replace(axis="z"), controls, target)
        yield Elementary("y", pi / 4, (target,))
    elif not controls:
        yield Elementary(axis, angle, (target,))
    elif len(controls) > 1 and (eighth != 4 or eighths(phase) != 0):
        yield Gathered(controls, list(_turn(gate, controls[-1:], target)))
    elif len(controls) > 2:
        yield Gathered(controls[:-1], [Elementary(axis, pi, (*controls[-2:], target))])
    elif eighth == 4:
        yield from _rotation("z", phase, controls[-1])
        yield Elementary(axis, pi, (*controls, target))
    else:
        flip = Elementary("z" if axis == "x" else "x", pi, (controls[0], target))
        yield from _rotation("z", added(phase, angle / 2), controls[0])
        half, rest = _rotation(axis, angle / 2, target), (flip, *_rotation(axis, -angle / 2, target), flip)
        yield from (*half, *rest) if phase else (*rest, *half)  # the orders of crz and of cp in qelib1.inc


def _euler(gate: Euler, controls: Wires, target: int) -> Gates:
    theta, phi, lam, phase = gate
    if eighths(theta) == 0:
        yield from _turn(Turn("z", added(phi, lam), added(phase, theta / 2)), controls, target)
    elif len(controls) > 1:
        yield Gathered(controls, list(_euler(gate, controls[-1:], target)))
    elif controls:
        flip = Elementary("x", pi, (controls[0], target))
        yield from _rotation("z", added(phase, phi / 2, lam / 2), controls[0])
        yield from (*_rotation("z", added(lam, -phi) / 2, target), flip)
        yield from _euler(Euler(-theta / 2, 0, -added(phi, lam) / 2), (), target)
        yield flip
        yield from _euler(Euler(theta / 2, phi, 0), (), target)
    else:
        if eighths(theta) == 4:  # a half turn reverses the rotation before it, so the two become one
            phi, lam = added(phi, -lam), 0
        for axis, angle in (("z", lam), ("y", theta), ("z", phi)):
            yield from _rotation(axis, angle, target)


def priced(gates: Iterable[Elementary | Gathered]) -> list[Step]:
    return [
        gathered(gate.controls, priced(gate.gates))
        if isinstance(gate, Gathered)
        else (_price(gate), gate.wires)
        for gate in gates
    ]


def _price(gate: Elementary) -> Gate:
    if len(gate.wires) > 1:
        return circuit.CNOT if len(gate.wires) == 2 else circuit.TOFFOLI
    eighth = eighths(gate.angle)
    return circuit.ROTATION if eighth is None else circuit.T if eighth % 2 else circuit.ONE_QUBIT


def gathered(controls: Wires, steps: list[Step]) -> Step:
    """Steps that are controlled by the last of these wires, so that all of them control it."""
    ands = len(controls) - 1
    compute = Gate(Tally(toffolis=ands), ands)
    undo = Gate(Tally(measurements=ands, cnots=ands), 2 * ands)
    return circuit.packed([(compute, controls), *steps, (undo, controls)], ancillas=ands)
