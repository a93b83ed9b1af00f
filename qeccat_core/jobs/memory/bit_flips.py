"""The bit flips that a phase-flip code cannot see."""

from qeccat_core.model.memory import Memory
from qeccat_core.model.noise import TWO_QUBIT_PAULIS
from qeccat_core.model.sites import LocalNoise, bit_flip_chance


def unseen_bit_flips(memory: Memory) -> float:
    """Expected bit flips in a round, per logical qubit. An upper bound: each counts as a logical error."""
    if isinstance(memory.noise, LocalNoise):
        sites = memory.noise.noisy_round(memory.code, memory.level).sites
        return sum(map(bit_flip_chance, sites)) / memory.code.k
    channels, code = memory.channels, memory.code
    if memory.level != "circuit":
        return code.n * (channels.data.x + channels.data.y) / code.k
    pairs = zip(TWO_QUBIT_PAULIS, channels.two_qubit, strict=True)
    per_operation = {
        "gate": sum(p for paulis, p in pairs if "X" in paulis or "Y" in paulis),
        "idle": channels.idle.x + channels.idle.y,
    }
    operations = (operation for step in memory.steps for operation in step)
    return sum(len(each.qubits) * per_operation.get(each.kind, 0.0) for each in operations) / code.k
