"""A memory's circuit under noise that is given place by place."""

from collections import defaultdict

import numpy as np

import qeccat_core as qc
from qeccat_stim.writing import channel_lines, logical_lines, pauli_products

_GATES = {"prepare": {"X": "RX", "Z": "R"}, "measure": {"X": "MX", "Z": "M"}}


def local_text(memory: qc.Memory) -> str:
    """Unrolled, with the detectors of `qc.SiteProblem`: the heralds come last, at (site, round, 1)."""
    if memory.level != "circuit":
        raise qc.InputError(f"Stim runs this noise at the circuit level only, not the {memory.level} level")
    code, noisy = memory.code, qc.noisy_round(memory.code, memory.noise, memory.level)
    body, places, heralds = _round(noisy, code.n)
    count, length = len(places), len(places) + len(heralds)
    perfect = [f"MPP {product}" if product else "MPAD 0" for product in pauli_products(code.checks)]
    logicals = logical_lines(memory, np.arange(len(memory.observables)))

    lines, before = [*logicals, *perfect, "TICK"], [check - count for check in range(count)]
    for t in range(memory.rounds + 1):
        is_last = t == memory.rounds
        size = count if is_last else length
        now = [(check if is_last else places[check]) - size for check in range(count)]
        lines += perfect if is_last else body
        lines += [f"DETECTOR({c}, {t}) rec[{now[c]}] rec[{before[c] - size}]" for c in memory.watched]
        before = now
    for t in range(memory.rounds):
        start = (t - memory.rounds) * length - count
        lines += [f"DETECTOR({site}, {t}, 1) rec[{start + heralds[site]}]" for site in sorted(heralds)]
    return "\n".join([*lines, *logicals])


def _round(noisy: qc.NoisyRound, n: int) -> tuple[list[str], dict[int, int], dict[int, int]]:
    """Its lines, and where in its record each check and each heralded site is."""
    lines, places, heralds = list[str](), dict[int, int](), dict[int, int]()
    sites = defaultdict[int, list[tuple[int, qc.Site]]](list)
    for number, site in enumerate(noisy.sites):
        sites[site.before] += [(number, site)] if any(site.outcomes.values()) else []
    for at, step in enumerate([*noisy.steps, ()]):
        for number, site in sites[at]:
            paulis = qc.TWO_QUBIT_PAULIS if len(site.qubits) == 2 else "IXYZ"[not site.heralded :]
            terms = [float(site.outcomes.get(each, 0)) for each in paulis]
            if site.heralded:
                heralds[number] = len(places) + len(heralds)
                lines.append(f"HERALDED_PAULI_CHANNEL_1({', '.join(map(repr, terms))}) {site.qubits[0]}")
            else:
                lines += channel_lines(f"PAULI_CHANNEL_{len(site.qubits)}", terms, site.qubits)
        for operation in (each for each in step if each.kind != "idle"):
            qubits = operation.qubits.ravel().tolist()
            name = operation.name if operation.kind == "gate" else _GATES[operation.kind][operation.name]
            lines.append(f"{name} {' '.join(map(str, qubits))}")
            for ancilla in qubits if operation.kind == "measure" else ():
                places[ancilla - n] = len(places) + len(heralds)
        lines += ["TICK"] if step else []
    return lines, places, heralds
