"""Which simulator keeps the feedback loop's qubits."""

import qeccat_core as qc
from qeccat_statevector.corrections import MOST_BITS
from qeccat_statevector.machine import Machine
from qeccat_statevector.program import TooLarge
from qeccat_statevector.registers import Register

SIMULATORS = ("auto", "state-vector", "tableau", "frame")


def machines(
    memory: qc.Memory, simulator: str, *, runs: int, max_mib: float
) -> tuple[Machine, Machine] | None:
    """The state vector's machines, with reference qubits and without; None if Stim is to run the memory."""
    if simulator not in SIMULATORS:
        raise qc.SettingError(
            "simulator", simulator, f"it must be {qc.listing(map(qc.show, SIMULATORS), 'or')}"
        )
    is_pauli, bits = memory.channels.is_pauli, memory.code.n + memory.code.k
    if simulator in ("tableau", "frame"):
        if not is_pauli:
            raise qc.SettingError("simulator", simulator, 'it runs Pauli noise only; use "state-vector"')
        return None
    may_pass = is_pauli and simulator == "auto"
    if may_pass and bits > MOST_BITS:
        return None
    try:  # both loops hold their states, and a readout copies those of one
        paired, plain = (
            Machine(memory, paired=each, max_mib=max_mib, held=3 * runs) for each in (True, False)
        )
    except TooLarge as error:
        if may_pass:
            return None
        other = 'simulator = "auto"' if is_pauli else "Pauli noise, which Stim can run"
        raise TooLarge(f"with {runs:,} run(s) {error}; use fewer runs, a smaller code, or {other}") from None
    return paired, plain


def stabilizer_register(name: str, memory: qc.Memory, *, runs: int, seed: int, max_mib: float) -> Register:
    from qeccat_statevector.stabilizers import Frames, Tableaus

    qubits = memory.code.n + len(memory.code.checks) + memory.code.k
    side = -(-qubits // 256) * 256  # Stim pads to whole words
    mib = 2 * runs * (side**2 / 2 if name == "tableau" else 2 * side) / 2**20  # with a readout's copy
    if mib > max_mib:
        other = ', or simulator = "frame"' * (name == "tableau")
        raise TooLarge(
            f"{runs:,} run(s) of {qubits:,} qubits need {mib / 1024:.3g} GiB on Stim's {name} simulator, "
            f"past max_mib = {max_mib:g}; use fewer runs{other}"
        )
    return Tableaus(memory, runs, seed) if name == "tableau" else Frames(memory, runs, seed)
