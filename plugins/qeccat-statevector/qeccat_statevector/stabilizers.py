"""The feedback loop's qubits on Stim's two simulators. Both are exact for Pauli noise.

A Stim simulator's record of outcomes only grows, so each round starts with an empty one.
"""

import copy
from typing import Self

import numpy as np
import stim

import qeccat_core as qc
from qeccat_core.arrays import Bits
from qeccat_statevector.machine import bell_operators
from qeccat_statevector.registers import Fixes
from qeccat_statevector.stim_round import measurements, noisy_circuit, pauli_string


class Tableaus:
    """A stabilizer state for each run: every logical qubit in a Bell pair with a noiseless reference."""

    def __init__(self, memory: qc.Memory, runs: int, seed: int) -> None:
        code = memory.code
        self._round, self._order = noisy_circuit(memory)
        self._checks = measurements(code.checks)
        self._logicals = measurements(bell_operators(memory, ancillas=len(code.checks)))
        self._rng, self._readout_rng = np.random.default_rng(seed % 2**64).spawn(2)
        self._inverses = [stim.Tableau(self._logicals.num_qubits)]
        self.signs = self.perfect_round()[0]  # measuring encodes, with whatever signs come out
        self._stored = self._do(self._logicals, self._readout_rng)[0]
        self._inverses *= runs  # a tableau is replaced, never changed

    def noisy_round(self) -> Bits:
        return self._do(self._round, self._rng)[:, self._order]

    def apply(self, fixes: Fixes) -> None:
        simulator = stim.TableauSimulator(seed=0)
        for run, x, z in zip(fixes.runs, fixes.x, fixes.z, strict=True):
            simulator.set_inverse_tableau(self._inverses[run])
            simulator.do_pauli_string(pauli_string(x, z))
            self._inverses[run] = simulator.current_inverse_tableau()

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._inverses = list(self._inverses)
        return twin

    def perfect_round(self) -> Bits:
        return self._do(self._checks, self._readout_rng)

    def logical_flips(self) -> Bits:
        return self._do(self._logicals, self._readout_rng) ^ self._stored

    def _do(self, circuit: stim.Circuit, rng: np.random.Generator) -> Bits:
        outcomes = np.empty((len(self._inverses), circuit.num_measurements), np.uint8)
        for run, seed in enumerate(rng.integers(2**63, size=len(outcomes)).tolist()):
            simulator = stim.TableauSimulator(seed=seed)
            simulator.set_inverse_tableau(self._inverses[run])
            simulator.do_circuit(circuit)
            outcomes[run] = simulator.current_measurement_record()
            self._inverses[run] = simulator.current_inverse_tableau()
        return outcomes


class Frames:
    """Each run as the Pauli by which its data differ from the stored state. Ancillas start afresh."""

    def __init__(self, memory: qc.Memory, runs: int, seed: int) -> None:
        self._round, self._order = noisy_circuit(memory)
        self._memory, self.signs = memory, np.zeros(len(self._order), np.uint8)
        self._x, self._z = np.zeros((2, runs, memory.code.n), np.uint8)
        self._simulator = stim.FlipSimulator(
            batch_size=runs,
            num_qubits=max(memory.code.n, self._round.num_qubits),
            disable_stabilizer_randomization=True,
            seed=seed % 2**64,
        )

    def noisy_round(self) -> Bits:
        simulator = self._simulator
        simulator.clear()
        for pauli, part in (("X", self._x), ("Z", self._z)):
            simulator.broadcast_pauli_errors(pauli=pauli, mask=np.ascontiguousarray(part.T, bool))
        simulator.do(self._round)
        x, z, outcomes, _, _ = simulator.to_numpy(
            transpose=True, output_xs=True, output_zs=True, output_measure_flips=True
        )
        self._x, self._z = (part[:, : self._memory.code.n].astype(np.uint8) for part in (x, z))
        return outcomes[:, self._order].astype(np.uint8)

    def apply(self, fixes: Fixes) -> None:
        self._x[fixes.runs] ^= fixes.x
        self._z[fixes.runs] ^= fixes.z

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._x, twin._z = self._x.copy(), self._z.copy()
        return twin

    def perfect_round(self) -> Bits:
        return self._flipped(self._memory.code.checks)

    def logical_flips(self) -> Bits:
        return self._flipped(self._memory.observables)

    def _flipped(self, operators: qc.Paulis) -> Bits:
        return operators.z.apply(self._x) ^ operators.x.apply(self._z)
