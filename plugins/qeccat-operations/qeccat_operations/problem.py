"""An operation's shots, and the models to decode them with."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

import qeccat_core as qc
import qeccat_stim
from qeccat_core.arrays import Bits, Bools, Numbers
from qeccat_operations.circuits import LogicalCircuit
from qeccat_operations.distance import CircuitDistance, circuit_distance, least
from qeccat_operations.patches import is_graphlike

if TYPE_CHECKING:
    import stim


class OperationProblem(qc.Problem):
    """X and Z are decoded apart, as in a memory."""

    def __init__(self, logical: LogicalCircuit, basis: str, noisy: "stim.Circuit") -> None:
        self._whole = qeccat_stim.circuit_problem(noisy)
        found = self._whole.faults
        whole = qc.FaultModel(found.checks, found.observables, found.priors, times=found.times)
        detectors, flows = logical.detectors(basis), logical.observables(basis)
        block_of = [number for number, block in enumerate(logical.blocks) for _ in block.logicals]
        sectors = []
        self._views: list[tuple[list[qc.FaultModel], list[qc.BinaryMatrix]]] = []
        for kind in sorted({each.basis for each in detectors} | {flow.basis for flow in flows}):
            rows = np.flatnonzero([each.basis == kind for each in detectors])
            observed = np.flatnonzero([flow.basis == kind for flow in flows])
            faults, graphs = whole.restrict(rows, observed).merged(), list[qc.FaultModel]()
            if _degree(faults) > 2 and all(is_graphlike(block.code) for block in logical.blocks):
                starts = [block_of[(flows[at].before or flows[at].after)[0]] for at in observed]
                faults, graphs = _in_graphs(
                    faults, np.array([detectors[at].graph for at in rows]), np.array(starts)
                )
            sectors.append(qc.Sector(rows, observed, faults))
            own = [detectors[at] for at in rows]
            sums = [_sums([each.histories for each in own]), _sums([[each.check] for each in own])]
            self._views.append((graphs, sums))
        super().__init__(sectors, notes=self._whole.notes, largest_batch=self._whole.largest_batch)

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        return self._whole.sample(shots, seed)

    def sample_slices(self, shots: int, seed: int) -> Iterator[tuple[Bits, Bits]]:
        return self._whole.sample_slices(shots, seed)

    @property
    def faults(self) -> qc.FaultModel:
        return self.sectors[0].faults if len(self.sectors) == 1 else self._whole.faults

    def distance(self, seconds: float) -> CircuitDistance | None:
        """The least circuit distance of its sectors."""
        return least(
            circuit_distance(sector.faults, seconds=seconds, graphs=graphs, sums=sums)
            for sector, (graphs, sums) in zip(self.sectors, self._views, strict=True)
        )


def _sums(names: Sequence[Collection[Hashable]]) -> qc.BinaryMatrix:
    """A row for each name, with the detectors that have it."""
    row = {name: at for at, name in enumerate(dict.fromkeys(name for own in names for name in own))}
    return qc.BinaryMatrix.from_supports(([row[name] for name in own] for own in names), len(row)).T


def _degree(faults: qc.FaultModel) -> int:
    return int(faults.checks.column_weights.max(initial=0))


def _in_graphs(
    faults: qc.FaultModel, detectors: Numbers, observables: Numbers
) -> tuple[qc.FaultModel, list[qc.FaultModel]]:
    """The model with a piece of each fault in each graph that it touches, and the graphs; if those are such.

    `detectors` and `observables` give the graph of each.
    """
    checks, flips, owners, graphs = [], [], [], []
    for graph in np.union1d(detectors, observables):
        part = qc.FaultModel(
            _rows_kept(faults.checks, detectors == graph),
            _rows_kept(faults.observables, observables == graph),
            faults.priors,
        )
        seen = part.checks.column_weights > 0
        if _degree(part) > 2 or np.any(part.observables.column_weights[~seen]):
            return qc.with_pieces(faults), []
        checks.append(part.checks.take_columns(seen))
        flips.append(part.observables.take_columns(seen))
        owners.append(np.flatnonzero(seen))
        graphs.append(part.merged())
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    split = order[np.bincount(owner)[owner[order]] > 1]
    pieces = qc.Pieces(
        qc.BinaryMatrix.hstack(checks).take_columns(split),
        qc.BinaryMatrix.hstack(flips).take_columns(split),
        owner[split],
    )
    whole = qc.FaultModel(faults.checks, faults.observables, faults.priors, pieces=pieces, times=faults.times)
    return whole, graphs


def _rows_kept(matrix: qc.BinaryMatrix, kept: Bools) -> qc.BinaryMatrix:
    rows, columns = matrix.entries()
    return qc.BinaryMatrix.from_entries(rows[kept[rows]], columns[kept[rows]], matrix.shape)


def expected_bit_flips(noisy: "stim.Circuit") -> float:
    """The chances of all faults with an X or a Y in them, and of all wrong Z outcomes, added up."""
    mixed = [at for at, pair in enumerate(qc.TWO_QUBIT_PAULIS) if set(pair) & {"X", "Y"}]
    shares = {"X_ERROR": 1.0, "Y_ERROR": 1.0, "M": 1.0, "DEPOLARIZE1": 2 / 3, "DEPOLARIZE2": 12 / 15 / 2}
    total = 0.0
    for instruction in noisy:
        name, chances = instruction.name, instruction.gate_args_copy()
        if name in shares:
            each = shares[name] * sum(chances)
        elif name == "PAULI_CHANNEL_1":
            each = chances[0] + chances[1]
        elif name == "PAULI_CHANNEL_2":
            each = sum(chances[at] for at in mixed) / 2  # it has two targets
        else:
            continue
        total += each * len(instruction.targets_copy())
    return total
