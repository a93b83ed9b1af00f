"""A memory under noise that is given place by place: what each site does, its shots, and its models."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from qeccat_core import limits
from qeccat_core.arrays import Bits, Numbers
from qeccat_core.codes.circuit import Operation
from qeccat_core.gf2.sparse import BinaryMatrix
from qeccat_core.model.faults import FaultModel
from qeccat_core.model.memory import Memory
from qeccat_core.model.sectors import Sector
from qeccat_core.model.simulator import Problem
from qeccat_core.model.sites import NoisyRound, noisy_round
from qeccat_core.model.splits import with_pieces

_Effect = frozenset[int]  # observables, then the detectors of this round, then those of the next


class SiteProblem(Problem):
    """Detectors are numbered as in `Memory`. After them come the heralds, round by round in the order of the
    sites; every sector sees them all.

    outcomes: a fault for each possible outcome of each site in each round.
    sites:    for each of those faults, its place in `round.sites`.
    starts:   where each run of faults that exclude each other starts; last, their number.
    """

    def __init__(self, memory: Memory) -> None:
        self.round = noisy_round(memory.code, memory.noise, memory.level)
        self.outcomes, self.sites, self.starts = _outcomes(memory, self.round)
        heralds = np.arange(len(memory.times), self.outcomes.num_detectors)
        sectors = []
        for own, observables in memory.parts:
            detectors = np.concatenate([own, heralds])
            model = self._independent(self.outcomes.restrict(detectors, observables))
            checks = memory.code.checks.take(memory.watched[own[memory.times[own] == 0]])
            is_graph = max(checks.x.column_weights.max(), checks.z.column_weights.max()) <= 2
            splits = is_graph and memory.code.css_frame is not None and not memory.joint
            sectors.append(Sector(detectors, observables, with_pieces(model) if splits else model))
        super().__init__(sectors, notes=self.round.notes, is_pauli=not len(heralds))
        self.num_detectors = self.outcomes.num_detectors

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        from qeccat_core.model.sampler import sample_sites

        return sample_sites(self.outcomes, self.starts, shots, seed)

    @cached_property
    def faults(self) -> FaultModel:
        return self.sectors[0].faults if len(self.sectors) == 1 else self._independent(self.outcomes)

    def _independent(self, model: FaultModel) -> FaultModel:
        """A site's outcomes with one effect add up. The rest, if unheralded, count as independent."""
        runs = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        _, first, same = np.unique(runs * (model.num_faults + 1) + model.effects() + 1, True, True)
        summed = model.take_faults(first)
        summed.priors = np.minimum(np.bincount(same, model.priors, len(first)), 1.0)
        return summed.merged()


def _outcomes(memory: Memory, noisy: NoisyRound) -> tuple[FaultModel, Numbers, Numbers]:
    count, width, rounds = len(memory.observables), len(memory.watched), memory.rounds
    listed = sorted(_effects(memory, noisy), key=lambda each: each[0])
    limits.require(f"faults in {rounds:,} rounds", rounds * len(listed), limits.OPERATIONS)
    sites = np.array([site for site, _, _ in listed], np.int64)
    effects = BinaryMatrix.from_supports([effect for _, _, effect in listed], count + 2 * width)
    fault, row = effects.entries()
    is_heralded = np.array([noisy.sites[site].heralded for site in sites], bool)
    heralded, herald = np.unique(sites[is_heralded], return_inverse=True)

    each, ordinary = np.arange(rounds)[:, None], len(memory.times)
    shift, total = each * len(listed), rounds * len(listed)
    rows = [row[row >= count] - count + each * width, ordinary + herald + each * len(heralded)]
    columns = [fault[row >= count] + shift, np.flatnonzero(is_heralded) + shift]
    times = np.append(memory.times, np.repeat(each, len(heralded)))
    model = FaultModel(
        BinaryMatrix.from_entries(np.hstack(rows), np.hstack(columns), (len(times), total)),
        BinaryMatrix.from_entries(row[row < count] + 0 * each, fault[row < count] + shift, (count, total)),
        np.tile([p for _, p, _ in listed], rounds),
        times=times,
        heralds=np.arange(ordinary, len(times)),
    )
    starts = np.flatnonzero(np.diff(sites, prepend=-1)) + shift
    return model, np.tile(sites, rounds), np.append(starts, total)


def _effects(memory: Memory, noisy: NoisyRound) -> Iterator[tuple[int, float, _Effect]]:
    """The site, the chance and the effect of each outcome, by following the round from its end."""
    code, count, width = memory.code, len(memory.observables), len(memory.watched)
    watched, first = code.checks.take(memory.watched), count + width * bool(noisy.steps)
    misread = {
        code.n + check: frozenset({count + j, count + width + j}) for j, check in enumerate(memory.watched)
    }
    x, z = defaultdict[int, _Effect](frozenset), defaultdict[int, _Effect](frozenset)
    for effects, checks, logicals in (
        (x, watched.z, memory.observables.z),
        (z, watched.x, memory.observables.x),
    ):
        for qubit, (seen, flips) in enumerate(zip(checks.T.supports(), logicals.T.supports(), strict=True)):
            effects[qubit] = frozenset([*flips, *(first + j for j in seen)])

    def of(pauli: str, qubit: int) -> _Effect:
        if qubit >= code.n and not noisy.steps:
            return misread.get(qubit, frozenset()) if pauli != "I" else frozenset()
        return (x[qubit] if pauli in "XY" else frozenset()) ^ (z[qubit] if pauli in "YZ" else frozenset())

    def undo(operation: Operation) -> None:
        pauli = operation.name[-1]
        for control, target in operation.qubits.tolist() if operation.kind == "gate" else ():
            x[control] ^= of(pauli, target)
            x[target] ^= z[control] if pauli != "X" else frozenset()
            z[target] ^= z[control] if pauli != "Z" else frozenset()
        for ancilla in operation.qubits.tolist() if operation.kind in ("prepare", "measure") else ():
            x[ancilla] = z[ancilla] = frozenset()
            if operation.kind == "measure":
                (z if pauli == "X" else x)[ancilla] = misread.get(ancilla, frozenset())

    reached = len(noisy.steps)
    for at, site in sorted(enumerate(noisy.sites), key=lambda pair: -pair[1].before):
        while reached > site.before:
            reached -= 1
            for operation in noisy.steps[reached]:
                undo(operation)
        for paulis, p in site.outcomes.items():
            effect: _Effect = frozenset()
            for pauli, qubit in zip(paulis, site.qubits, strict=True):
                effect ^= of(pauli, qubit)
            if p > 0 and (effect or site.heralded):
                yield at, p, effect
