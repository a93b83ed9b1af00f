"""The simulators `state-vector` and `auto`."""

from functools import cached_property
from typing import Any

import attrs
import numpy as np

import qeccat_core as qc
from qeccat_statevector.machine import Machine
from qeccat_statevector.models import NearestPauli, stabilizer_simulator
from qeccat_statevector.noise import Approximable
from qeccat_statevector.program import DEFAULT_MIB, Bits, States, TooLarge

_AMPLITUDES_PER_BATCH = 10**9  # visited; about a second
_AMPLITUDES_AT_ONCE = 1 << 16  # of the shots that run side by side


def memory_setting() -> Any:
    return qc.setting(
        DEFAULT_MIB, "the most memory for amplitudes in each worker, in MiB", above=0, maximum=2**24
    )


@attrs.frozen(kw_only=True)
class StateVector:
    """Follows the amplitudes of a small code, so it also runs the noise `beyond-pauli`.

    Basis x stores logical |+> and basis z logical |0>. Basis "both" stores Bell pairs with noiseless
    reference qubits, so its failure rate is the entanglement infidelity. The checks start at +1.
    """

    max_mib: float = memory_setting()

    def prepare(self, memory: qc.Memory | None) -> qc.Problem:
        assert memory is not None
        try:
            machine = Machine(memory, paired=memory.basis == "both", max_mib=self.max_mib)
        except TooLarge as error:
            way_out = (
                'the simulator "auto" passes it to a stabilizer simulator'
                if memory.channels.is_pauli
                else "use a smaller code, or noise.approximate = true without crosstalk"
            )
            raise TooLarge(f"{error}; {way_out}") from None
        return _Trajectories(memory, machine)


@attrs.frozen(kw_only=True)
class Auto:
    """The state vector where it fits, and for Pauli noise a stabilizer simulator where it does not.

    The results name the simulator that ran, as `ran_as`.
    """

    max_mib: float = memory_setting()
    max_pauli_qubits: int = qc.setting(
        17, "Pauli noise is also passed on if more qubits than this are alive at once", minimum=0
    )

    def prepare(self, memory: qc.Memory | None) -> qc.Problem:
        assert memory is not None
        if not memory.channels.is_pauli:
            return _ran_as("state-vector", StateVector(max_mib=self.max_mib).prepare(memory))
        try:
            machine = Machine(memory, paired=memory.basis == "both", max_mib=self.max_mib)
        except TooLarge as error:
            reason = str(error)
        else:
            if machine.round.peak <= self.max_pauli_qubits:
                return _ran_as("state-vector", _Trajectories(memory, machine))
            reason = f"the circuit keeps {machine.round.peak} qubits alive, past max_pauli_qubits"
        name = stabilizer_simulator(memory)
        problem = _ran_as(name, qc.create("simulator", name).prepare(memory))
        problem.notes += (f'ran on the simulator "{name}", which is exact for this Pauli noise: {reason}',)
        return problem


def _ran_as(name: str, problem: qc.Problem) -> qc.Problem:
    problem.simulator = name
    return problem


class _Trajectories(qc.Problem):
    def __init__(self, memory: qc.Memory, machine: Machine) -> None:
        self._memory, self._machine, self._model = memory, machine, NearestPauli(memory)
        is_pauli = memory.channels.is_pauli or (
            isinstance(memory.noise, Approximable) and memory.noise.approximate
        )
        super().__init__(
            self._model.sectors,
            notes=[] if is_pauli else ["the decoder was given the nearest Pauli model of this noise"],
            is_pauli=is_pauli,
            largest_batch=max(
                1, _AMPLITUDES_PER_BATCH // ((memory.rounds + 1) * (machine.round.work + 1000))
            ),
        )

    @cached_property
    def faults(self) -> qc.FaultModel:
        return self._model.faults

    @cached_property
    def _start(self) -> tuple[States, Bits]:
        basis, words = self._memory.basis, 1 << self._memory.code.k
        stored = {"x": np.ones(words, complex), "z": np.eye(1, words, dtype=complex)[0], "both": None}
        return self._machine.encode(stored[basis])

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_start"}

    def sample(self, shots: int, seed: int) -> tuple[Bits, Bits]:
        memory, machine, rng = self._memory, self._machine, np.random.default_rng(seed)
        state, signs = self._start
        outcomes = np.empty((shots, memory.rounds + 2, len(signs)), np.uint8)
        outcomes[:, 0] = signs
        flips = np.empty((shots, self.num_observables), np.uint8)
        step = max(1, _AMPLITUDES_AT_ONCE // len(state))
        for start in range(0, shots, step):
            own = slice(start, min(start + step, shots))
            states = np.tile(state, (own.stop - start, 1))
            outcomes[own, 1:-1] = machine.round.run(states, rng, repeats=memory.rounds)
            outcomes[own, -1] = machine.read_checks(states, rng)
            flips[own] = machine.read_logicals(states, rng)
        changes = (outcomes[:, 1:] ^ outcomes[:, :-1])[:, :, memory.watched]
        detections = changes.reshape(shots, (memory.rounds + 1) * len(memory.watched))
        return np.ascontiguousarray(detections[:, : self.num_detectors]), flips
