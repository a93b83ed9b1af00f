"""A code's qubits as amplitudes: encoding, noisy rounds, and the perfect round that reads them out."""

import numpy as np

import qeccat_core as qc
from qeccat_statevector.program import Bits, Op, Program, States, products, require_memory
from qeccat_statevector.rounds import noisy_round


def apply_pauli(state: States, x: Bits, z: Bits) -> None:
    """Multiply by the Pauli with these X and Z bits on the first qubits, in place."""
    from qeccat_statevector.kernels import add_pauli

    places = 1 << np.arange(len(x))
    add_pauli(state, int(places @ x), int(places @ z), 0.0, 1.0)


def bell_operators(memory: qc.Memory, ancillas: int = 0) -> qc.Paulis:
    """Logical X and Z, each times the same on a reference qubit. The references follow any ancillas."""
    k, logicals = memory.code.k, memory.observables
    gap = qc.BinaryMatrix.zeros(2 * k, ancillas)
    x, z = (qc.BinaryMatrix(np.eye(2 * k, k, lag)) for lag in (0, -k))
    return qc.Paulis(
        qc.BinaryMatrix.hstack([logicals.x, gap, x]), qc.BinaryMatrix.hstack([logicals.z, gap, z])
    )


class Machine:
    """The programs of a memory. If `paired`, each logical qubit has a noiseless reference qubit.

    `held` is how many vectors of the lasting qubits the caller needs at once.
    """

    def __init__(self, memory: qc.Memory, *, paired: bool, max_mib: float, held: int = 2) -> None:
        self.code = code = memory.code
        self.references = code.k * paired
        self.kept = code.n + self.references
        if self.kept > 40:  # too large to be worth scheduling, whatever the machine
            require_memory(self.kept + (memory.level == "circuit"), min(max_mib, 2**24), at_least=True)
        self.round = Program(noisy_round(memory, self.references), self.kept)
        require_memory(self.round.peak, max_mib, copies=1 + held / 2 ** (self.round.peak - self.kept))
        self._checks = Program(products(Op.MEASURE, code.checks), self.kept)
        logicals = bell_operators(memory) if paired else memory.observables
        self._logicals = Program(products(Op.MEASURE, logicals), self.kept)

    def encode(self, amplitudes: States | None = None) -> tuple[States, Bits]:
        """The sum over j of amplitudes[j] times logical |j>, or if paired the Bell state; and its outcomes.

        Every check is +1, but for a redundant one that the others force to be -1.
        """
        code, rng = self.code, np.random.default_rng(0)
        word = rng.standard_normal((1, 2 << code.n)).view(complex)  # generic, so it overlaps every codeword
        Program(products(Op.PROJECT, qc.Paulis.concatenate([code.checks, code.logical_z])), code.n).run(
            word, rng
        )
        state = np.zeros((1 << self.references, 1 << code.n), complex)
        x, z = code.logical_x.x.toarray(), code.logical_x.z.toarray()
        for step in range(1 << code.k):  # in Gray code order, so that one logical X leads to the next word
            if step:
                flipped = (step & -step).bit_length() - 1
                apply_pauli(word[0], x[flipped], z[flipped])
            j = step ^ step >> 1
            if amplitudes is None:
                state[j] = word[0]
            elif amplitudes[j]:
                state[0] += amplitudes[j] * word[0]
        state = state.reshape(1, -1)
        return state[0], self.read_checks(state, rng)[0]  # which also normalises

    def no_leaks(self, shots: int) -> Bits:
        """The flags that `round.run` keeps for each shot."""
        return np.zeros((shots, self.round.qubits), np.uint8)

    def read_checks(self, states: States, rng: np.random.Generator) -> Bits:
        """A perfect round. A leaked qubit takes part as if it had returned, maximally mixed."""
        return self._checks.run(states, rng)[:, 0]

    def read_logicals(self, states: States, rng: np.random.Generator) -> Bits:
        """The memory's observables, measured perfectly."""
        return self._logicals.run(states, rng)[:, 0]
