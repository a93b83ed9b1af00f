"""The built-in simulator: Pauli errors on the data and flipped outcomes, with no circuit."""

from functools import cached_property
from typing import ClassVar

import attrs
import numpy as np

from qeccat_core.arrays import Bits, Floats
from qeccat_core.errors import InputError
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.model.faults import FaultModel
from qeccat_core.model.memory import Memory
from qeccat_core.model.noise import LEVELS
from qeccat_core.model.simulator import Problem
from qeccat_core.model.sited import SiteProblem
from qeccat_core.model.sites import LocalNoise


@attrs.frozen(kw_only=True)
class DirectSimulator:
    """Draws errors on the data qubits and on the checks' outcomes; for the two coarse levels."""

    default_for: ClassVar[tuple[str, ...]] = LEVELS[:2]

    def prepare(self, memory: Memory | None) -> Problem:
        if memory is None or memory.level not in self.default_for:
            raise InputError("it has no circuit level; leave [simulator] out, and the level picks one")
        if isinstance(memory.noise, LocalNoise):
            return SiteProblem(memory)
        if not memory.channels.is_pauli:
            raise InputError("it runs Pauli noise only")
        return DirectProblem(memory)


class DirectProblem(Problem):
    def __init__(self, memory: Memory) -> None:
        self._exclusive = _exclusive_faults(memory)
        self._triples = triples = memory.rounds * memory.code.n
        self._sites = np.concatenate(
            [3 * np.arange(triples), np.arange(3 * triples, self._exclusive.num_faults + 1)]
        )
        models = (_independent(self._exclusive.restrict(*part), triples) for part in memory.parts)
        super().__init__([memory.sector(part, model) for part, model in enumerate(models)])

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        from qeccat_core.model.sampler import sample_sites

        return sample_sites(self._exclusive, self._sites, shots, seed)

    @cached_property
    def faults(self) -> FaultModel:
        return _independent(self._exclusive, self._triples).merged()


def _exclusive_faults(memory: Memory) -> FaultModel:
    """X, Y and Z on each qubit in each round, of which one at most happens; then each flipped outcome."""
    rounds, layers = memory.rounds, 1 if memory.level == "code-capacity" else memory.rounds + 1
    xyz_sees_x, xyz_sees_z = BinaryMatrix([[0, 1, 1]]), BinaryMatrix([[1, 1, 0]])
    on_checks, on_observables = (
        paulis.x.kron(xyz_sees_x) + paulis.z.kron(xyz_sees_z)
        for paulis in (memory.code.checks.take(memory.watched), memory.observables)
    )
    each = np.arange(rounds)
    same_round = BinaryMatrix.from_entries(each, each, (layers, rounds))
    checks, observables = same_round.kron(on_checks), BinaryMatrix(np.ones((1, rounds))).kron(on_observables)
    priors = np.tile(memory.channels.data, rounds * memory.code.n)
    if memory.level != "code-capacity":
        next_round = BinaryMatrix.from_entries(each + 1, each, (layers, rounds))
        outcomes = (same_round + next_round).kron(BinaryMatrix.identity(len(memory.watched)))
        checks = BinaryMatrix.hstack([checks, outcomes])
        observables = BinaryMatrix.hstack(
            [observables, BinaryMatrix.zeros(len(memory.observables), outcomes.shape[1])]
        )
        priors = np.concatenate([priors, np.tile(memory.misread[memory.watched], rounds)])
    return FaultModel(checks, observables, priors, times=memory.times)


def _independent(exclusive: FaultModel, triples: int) -> FaultModel:
    """Independent faults with the distribution of the exclusive ones, wherever such faults exist."""
    effects = exclusive.effects()[: 3 * triples].reshape(-1, 3)
    p = exclusive.priors[: 3 * triples].reshape(-1, 3) * (effects >= 0)
    for first, second in ((0, 1), (0, 2), (1, 2)):  # exclusive faults with one effect simply add
        same = effects[:, first] == effects[:, second]
        p[same, first] += p[same, second]
        p[same, second] = 0
    priors = np.concatenate([np.minimum(_factorised(p), 1).ravel(), exclusive.priors[3 * triples :]])
    return FaultModel(exclusive.checks, exclusive.observables, priors, times=exclusive.times)


def _factorised(p: Floats) -> Floats:
    """Solve for independent X, Y and Z by matching the channel's eigenvalues; keep `p` where none exist."""
    total = p.sum(axis=1, keepdims=True)
    others = np.roll(p, 1, axis=1), np.roll(p, 2, axis=1)
    eigenvalues = 1 - 2 * (others[0] + others[1])
    with np.errstate(all="ignore"):
        excess = np.maximum(p * (1 - total) - others[0] * others[1], 0) / eigenvalues  # q (1 - q)
        q = 2 * excess / (1 + np.sqrt(1 - 4 * excess))  # in this form for a q far below 1e-16
    exact = (eigenvalues > 0) & (p * (1 - total) >= others[0] * others[1] * (1 - 1e-9)) & np.isfinite(q)
    several = np.count_nonzero(p, axis=1) > 1
    return np.where((exact.all(axis=1) & several)[:, None], q, p)
