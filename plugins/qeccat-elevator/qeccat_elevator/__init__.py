"""Elevator codes: phase-flip repetition codes as the bits of an outer bit-flip code."""

import attrs

import qeccat_core as qc
from qeccat_classical import ClassicalCode, ClassicalFamily
from qeccat_elevator.travel import Travel

# The bits of each outer check, from an independent reproduction of arXiv:2601.10786.
_OUTER = {
    "15-9-3": "0 2 4 5, 6 9 12 14, 5 8 9 13, 4 10 11 12, 3 7 8 11, 1 2 3 6",
    "15-6-5": "0 4 5, 0 1 6, 1 2 7, 2 3 8, 3 4 9, 9 10 14, 5 12 13, 6 10 11, 8 11 12, 7 13 14",
    "16-3-8": "0 4 5 6, 0 1, 1 2, 2 3, 4 7, 7 8, 8 9, 5 10, 6 13, 10 11, 11 12, 13 14, 14 15",
}


@attrs.frozen(kw_only=True)
class Elevator:
    """Phase-flip repetition codes under an outer bit-flip code (Shanahan and Ruiz, arXiv:2601.10786).

    Each bit of the outer [n, k, d] code is a block of distance_z data qubits. One more block travels along
    the column to measure the outer checks, so the code takes (n + 1)(2 distance_z - 1) qubits. The circuit
    level runs that circuit. Its round is an inner round, and `rounds` is raised to whole outer cycles. The
    built-in outer codes are from a reproduction, not confirmed against the paper.
    """

    distance_z: int = qc.setting(help="against phase flips: the length of a repetition code", minimum=1)
    outer: str | None = qc.setting(
        None, "a built-in outer code, as n-k-d; by default 15-9-3", choices=tuple(_OUTER)
    )
    outer_code: ClassicalFamily | None = qc.setting(None, "or any other outer code", kind="classical")

    def __attrs_post_init__(self) -> None:
        if self.outer is not None and self.outer_code is not None:
            raise qc.SettingError("outer", self.outer, "outer_code is given too; remove one of the two")

    def build(self) -> qc.StabilizerCode:
        outer, length = self._outer(), self.distance_z
        if outer.k == 0:
            raise qc.InputError("the outer code has no codeword but zero, so there is no logical qubit")
        qc.limits.require_code_size(outer.n * length, entries=(outer.checks.nnz + 2 * outer.n) * length)
        inner = qc.BinaryMatrix.from_supports([(at, at + 1) for at in range(length - 1)], length)
        logical_z = qc.BinaryMatrix.from_supports([range(length)], length)
        qubits = (outer.n + 1) * (2 * length - 1)
        distance = None if outer.distance is None else min(length, outer.distance)
        cycles = min(max(outer.distance or 0, 3), 5)
        checks = tuple(tuple(blocks) for blocks in outer.checks.supports() if blocks)
        return qc.StabilizerCode.css(
            qc.BinaryMatrix.identity(outer.n).kron(inner),
            outer.checks.kron(logical_z),
            distance=distance if outer.checks.nnz else length,  # without outer checks it is a phase-flip code
            qubits=qubits,
            circuit=Travel(length, outer.n, checks, cycles) if checks else None,
            facts={
                "phase_flip_distance": length,
                "bit_flip_distance": outer.distance or "not computed",
                "qubits_per_logical": round(qubits / outer.k, 2),
            },
        )

    def _outer(self) -> ClassicalCode:
        if self.outer_code is not None:
            return self.outer_code.build()
        name = self.outer or "15-9-3"
        checks = [map(int, check.split()) for check in _OUTER[name].split(",")]
        return ClassicalCode(qc.BinaryMatrix.from_supports(checks, int(name.partition("-")[0])))


@qc.hookimpl
def qeccat_codes() -> dict[str, type]:
    return {"elevator": Elevator}
