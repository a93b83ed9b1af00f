"""How many cycles an algorithm takes when its logical operations run one after another."""

from qeccat_estimate.values import Array, Notes, Workload

CNOTS_PER_TOFFOLI = 4.5  # on average, to teleport the gate and correct it (Gouzien et al.)


def count_cycles(workload: Workload, *, gate: Array, cnot: Array, measurement: float) -> tuple[Array, Array]:
    """The cycles of the whole algorithm and of one Toffoli, from those of each operation."""
    toffoli = CNOTS_PER_TOFFOLI * cnot + measurement
    total = (
        float(workload.toffolis) * toffoli
        + float(workload.assumed_cnots) * cnot
        + float(workload.single_qubit_gates) * gate
        + float(workload.measurements) * measurement
    )
    return total, toffoli


def timing_notes(workload: Workload) -> Notes:
    assumptions = ["logical operations run one after another; a Toffoli takes 4.5 CNOTs and a measurement"]
    if workload.cnots is None:
        assumptions.append("the number of CNOTs is not known, and is taken as one per Toffoli")
    notes = Notes(
        assumptions=tuple(assumptions), sources={assumptions[0]: "Gouzien et al., arXiv:2302.06639"}
    )
    return notes.citing("qeccat's model")
