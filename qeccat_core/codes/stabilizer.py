"""The protocol `Code`, and the stabilizer code that every family builds."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import attrs
from numpy.typing import ArrayLike

from qeccat_core import limits
from qeccat_core.arrays import Bools, Numbers
from qeccat_core.codes import logicals
from qeccat_core.codes.own_circuit import OwnCircuit
from qeccat_core.codes.paulis import Paulis
from qeccat_core.codes.schedule import Schedule, coloured_schedule
from qeccat_core.errors import InputError
from qeccat_core.gf2.sparse import BinaryMatrix


@runtime_checkable
class Code(Protocol):
    """A code family."""

    def build(self) -> "StabilizerCode":
        """The member that its settings describe."""
        ...


@attrs.frozen(eq=False, slots=False, repr=False)
class StabilizerCode:
    """Commuting checks, which may be redundant, and what their family knows about them.

    distance:   the family's claim, if it has one; against phase flips for a phase-flip code.
    distance_is_bound: the claim is an upper bound only.
    schedule:   the family's gate order; without one the code gets a valid one by edge colouring.
    circuit:    the family's whole memory circuit, where a schedule cannot describe it.
    qubits:     the physical qubits of one block; by default n and one ancilla for each check.
    symmetries: qubit permutations claimed to preserve the code. Check them before relying on them.
    factors:    the two classical check matrices, if the code is their hypergraph product.
    facts:      anything else for `qeccat code` to print.
    """

    checks: Paulis
    distance: int | None = attrs.field(default=None, kw_only=True)
    distance_is_bound: bool = attrs.field(default=False, kw_only=True)
    _schedule: Schedule | None = attrs.field(default=None, kw_only=True)
    circuit: OwnCircuit | None = attrs.field(default=None, kw_only=True)
    _qubits: int | None = attrs.field(default=None, kw_only=True)
    symmetries: Sequence[Numbers] = attrs.field(default=(), kw_only=True)
    factors: tuple[BinaryMatrix, BinaryMatrix] | None = attrs.field(default=None, kw_only=True)
    facts: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)

    def __attrs_post_init__(self) -> None:
        limits.require_code_size(self.n, len(self.checks), self.checks.x.nnz + self.checks.z.nnz)
        if self.n == 0:
            raise InputError("a code needs at least one qubit")
        clashes = self.checks.anticommutes(self.checks)
        if clashes.nnz:
            first, second = (int(side[0]) for side in clashes.entries())
            raise InputError(f"checks {first} and {second} (counting from 0) do not commute")

    @classmethod
    def css(cls, x_checks: Any = None, z_checks: Any = None, **known: Any) -> "StabilizerCode":
        """A CSS code; its checks are numbered X first. With X checks alone it is a phase-flip code."""
        if x_checks is None and z_checks is None:
            raise InputError("a CSS code needs x_checks, z_checks or both")
        x = None if x_checks is None else BinaryMatrix(x_checks, name="x_checks")
        z = None if z_checks is None else BinaryMatrix(z_checks, name="z_checks")
        widths = [matrix.shape[1] for matrix in (x, z) if matrix is not None]
        if widths[0] != widths[-1]:
            raise InputError(f"x_checks has {widths[0]} columns, but z_checks has {widths[1]}")
        x, z = x or BinaryMatrix.zeros(0, widths[0]), z or BinaryMatrix.zeros(0, widths[0])
        limits.require_code_size(widths[0], x.shape[0] + z.shape[0], x.nnz + z.nnz)
        clashes = x @ z.T
        if clashes.nnz:
            first, second = (int(side[0]) for side in clashes.entries())
            raise InputError(
                f"row {first} of x_checks and row {second} of z_checks (counting from 0) do not commute: "
                "they share an odd number of qubits"
            )
        halves = [Paulis(x, BinaryMatrix.zeros(*x.shape)), Paulis(BinaryMatrix.zeros(*z.shape), z)]
        return cls(Paulis.concatenate(halves), **known)

    def hadamard(self, qubits: ArrayLike) -> "StabilizerCode":
        """The code with X and Z exchanged on `qubits`. It keeps its schedule and distance, but no `circuit`.

        The distance of a phase-flip code holds for phase flips alone, so that one is dropped.
        """
        distance = None if self.is_phase_flip else self.distance
        return attrs.evolve(self, checks=self.checks.hadamard(qubits), distance=distance, circuit=None)

    @property
    def n(self) -> int:
        """The number of data qubits."""
        return self.checks.n

    @cached_property
    def k(self) -> int:
        """The number of logical qubits."""
        return self.n - logicals.rank(self.checks)

    @property
    def qubits(self) -> int:
        """Data qubits and ancillas."""
        return self.n + len(self.checks) if self._qubits is None else self._qubits

    @cached_property
    def css_frame(self) -> Bools | None:
        """A mask of the qubits whose Hadamards make the code CSS, or None if no choice does."""
        return logicals.css_frame(self.checks)

    @property
    def is_css(self) -> bool:
        """Whether every check is all X or all Z."""
        return self.css_frame is not None and not self.css_frame.any()

    @property
    def is_phase_flip(self) -> bool:
        """Whether the code has X checks alone, and so cannot see a bit flip."""
        return self.checks.z.nnz == 0

    @property
    def is_z_check(self) -> Bools:
        """Which checks are all Z, and so have a target ancilla in |0>; the others have a control in |+>."""
        return (self.checks.x.row_weights == 0) & (self.checks.z.row_weights > 0)

    @cached_property
    def x_checks(self) -> BinaryMatrix:
        """The X checks of a CSS code, which detect phase flips."""
        self._require_css()
        return self.checks.x.take_rows(self.checks.z.row_weights == 0)

    @cached_property
    def z_checks(self) -> BinaryMatrix:
        """The Z checks of a CSS code, which detect bit flips."""
        self._require_css()
        return self.checks.z.take_rows(self.checks.z.row_weights > 0)

    def _require_css(self) -> None:
        if not self.is_css:
            raise InputError("the code is not CSS, so it has no separate X and Z checks; use its `checks`")

    @cached_property
    def _logicals(self) -> tuple[Paulis, Paulis]:
        if self.css_frame is None or self.is_css:
            return logicals.logical_operators(self.checks)
        x, z = logicals.logical_operators(self.checks.hadamard(self.css_frame))
        return x.hadamard(self.css_frame), z.hadamard(self.css_frame)

    @property
    def logical_x(self) -> Paulis:
        """Operator i anticommutes with `logical_z` i alone. All X in the CSS frame, if there is one."""
        return self._logicals[0]

    @property
    def logical_z(self) -> Paulis:
        """Operator i anticommutes with `logical_x` i alone. All Z in the CSS frame, if there is one."""
        return self._logicals[1]

    @cached_property
    def schedule(self) -> Schedule:
        """The gate order, checked to measure exactly the checks."""
        if self._schedule is None:
            return coloured_schedule(self.checks)
        self._schedule.validate(self.checks)
        return self._schedule

    @property
    def has_own_schedule(self) -> bool:
        return self._schedule is not None or self.circuit is not None

    def digest(self) -> str:
        """A hash of the checks and of the family's schedule or circuit."""
        order = None if self._schedule is None else (self._schedule.visits.tolist(), self._schedule.staggered)
        own = "" if self.circuit is None else f" {self.circuit.digest()}"
        return hashlib.sha256(
            f"{self.checks.x.digest()} {self.checks.z.digest()} {order}{own}".encode()
        ).hexdigest()

    def __repr__(self) -> str:
        return f"<StabilizerCode with {len(self.checks)} checks on {self.n} qubits>"
