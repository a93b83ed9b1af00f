"""The operations that act on each qubit of a block alike. They take any CSS code."""

import attrs

import qeccat_core as qc
from qeccat_operations.builder import Builder
from qeccat_operations.claims import Claim


@attrs.frozen(kw_only=True)
class Prepare:
    """Prepares every logical qubit of a CSS block: each data qubit is reset, and the rounds follow."""

    basis: str = qc.setting("x", "x prepares |+>, and z prepares |0>", choices=("x", "z"))

    def perform(self, builder: Builder, code: qc.StabilizerCode, rounds: int) -> Claim:
        block, basis = builder.block(code, fresh=True), self.basis.upper()
        builder.prepare(block.qubits, basis)
        builder.rounds([block], rounds)
        return Claim(f"R{basis} {' '.join(map(str, block.logicals))}")


@attrs.frozen(kw_only=True)
class Measure:
    """Measures every logical qubit of a CSS block: after the rounds, each data qubit is measured."""

    basis: str = qc.setting("x", "the logical operator that is measured", choices=("x", "z"))

    def perform(self, builder: Builder, code: qc.StabilizerCode, rounds: int) -> Claim:
        block, basis = builder.block(code), self.basis.upper()
        builder.rounds([block], rounds)
        records = builder.measure(block.qubits, basis)
        supports = block.logical_x if basis == "X" else block.logical_z
        outcomes = [[records[qubit] for qubit in support] for support in supports]
        return Claim(f"M{basis} {' '.join(map(str, block.logicals))}", outcomes)


@attrs.frozen(kw_only=True)
class TransversalCnot:
    """A CNOT from each logical qubit of a CSS block to its like in another, halfway through the rounds."""

    def perform(self, builder: Builder, code: qc.StabilizerCode, rounds: int) -> Claim:
        control, target = builder.block(code), builder.block(code)
        builder.rounds([control, target], rounds // 2)
        builder.transversal_cnot(control, target)
        builder.rounds([control, target], rounds - rounds // 2)
        pairs = zip(control.logicals, target.logicals, strict=True)
        return Claim("CX " + " ".join(f"{first} {second}" for first, second in pairs))
