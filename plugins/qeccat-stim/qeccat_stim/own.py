"""The memory of a code that brings its own circuit."""

from functools import cached_property

import numpy as np

import qeccat_core as qc
from qeccat_core.arrays import Numbers
from qeccat_stim.noisy import noisy_text


class OwnMemory:
    """The circuit gets its noise as a user's does. `parts` has each sector's detectors and observables."""

    def __init__(self, memory: qc.Memory, circuit: qc.OwnCircuit) -> None:
        self._memory, self._written = memory, circuit.write(memory.rounds, memory.basis)
        self.notes, is_z, k = self._written.notes, self._written.is_z, memory.code.k
        self._whole = np.arange(len(is_z)), np.arange(len(memory.observables))
        self.parts: list[tuple[Numbers, Numbers]] = [self._whole]
        if memory.basis == "both" and not memory.joint:
            self.parts = [(np.flatnonzero(~is_z), np.arange(k)), (np.flatnonzero(is_z), np.arange(k, 2 * k))]

    @cached_property
    def _noisy(self) -> list[str]:
        import stim

        return noisy_text(stim.Circuit(self._written.text), self._memory.noise).splitlines()

    def text(self, part: int | None = None) -> str:
        """With the detectors and observables of one sector, or of all."""
        detectors, observables = self._whole if part is None else self.parts[part]
        kept = iter(np.isin(self._whole[0], detectors).tolist())
        body = [line for line in self._noisy if not line.startswith("DETECTOR") or next(kept)]
        start = np.arange(self._memory.code.n)
        return "\n".join(
            [*self._read(start, observables), *body, *self._read(self._written.final, observables)]
        )

    def _read(self, places: Numbers, observables: Numbers) -> list[str]:
        """With basis "both", each logical qubit is paired with a reference, which no noise reaches."""
        memory, k = self._memory, self._memory.code.k
        products = []
        for at, support in enumerate(memory.observables.support.supports()):
            basis = "XZ"[at // k] if memory.basis == "both" else memory.basis.upper()
            qubits = [*places[support], *([memory.code.qubits + at % k] if memory.basis == "both" else [])]
            products.append("*".join(f"{basis}{qubit}" for qubit in qubits))
        includes = [f"OBSERVABLE_INCLUDE({i}) rec[{o - len(products)}]" for i, o in enumerate(observables)]
        return [f"MPP {' '.join(products)}", *includes]
