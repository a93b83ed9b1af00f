"""What the feedback loop needs of a simulator, and the state vector's way to give it."""

import copy
from typing import NamedTuple, Protocol, Self

import numpy as np

from qeccat_core.arrays import Amplitudes, Bits, Numbers
from qeccat_statevector.machine import Machine, apply_pauli


class Fixes(NamedTuple):
    """A Pauli on the data of each of some runs."""

    runs: Numbers
    x: Bits  # (len(runs), n)
    z: Bits


class Register(Protocol):
    """The qubits of several runs. `signs` has the checks' outcomes before any noise."""

    signs: Bits

    def noisy_round(self) -> Bits:
        """The outcomes, (runs, checks)."""

    def apply(self, fixes: Fixes) -> None: ...

    def copy(self) -> Self:
        """For a readout, which must leave the runs and their random numbers alone."""

    def perfect_round(self) -> Bits: ...

    def logical_flips(self) -> Bits:
        """Which logical X, and then which logical Z, has changed sign: (runs, 2k)."""


class Vectors:
    """A state vector for each run: of the `stored` amplitudes, or of Bell pairs if the machine is paired."""

    def __init__(self, machine: Machine, stored: Amplitudes | None, runs: int, seed: int) -> None:
        self._machine = machine
        self._start, self.signs = machine.encode(stored)
        self._states, self._leaked = np.tile(self._start, (runs, 1)), machine.no_leaks(runs)
        self._rng, self._readout_rng = np.random.default_rng(seed % 2**64).spawn(2)

    def noisy_round(self) -> Bits:
        return self._machine.round.run(self._states, self._rng, leaked=self._leaked)[:, 0]

    def apply(self, fixes: Fixes) -> None:
        for run, x, z in zip(fixes.runs, fixes.x, fixes.z, strict=True):
            apply_pauli(self._states[run], x, z)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._states = self._states.copy()
        return twin

    def perfect_round(self) -> Bits:
        return self._machine.read_checks(self._states, self._readout_rng)

    def logical_flips(self) -> Bits:
        return self._machine.read_logicals(self._states, self._readout_rng)

    def fidelity(self) -> float:
        """The mean over the runs, with the stored state."""
        return float(np.mean(abs(self._states @ self._start.conj()) ** 2))
