"""Noisy cycles of the 17-qubit surface code on the state vector, against Qiskit Aer's.

Usage: python bench_statevector.py [PYTHON], where PYTHON, this one by default, has qiskit and qiskit-aer.
Aer runs the circuit as it is written, and also in our order with one ancilla reused.
"""

import json
import subprocess
import sys

from harness import alternate, processor, report

P = 0.003
ROUNDS = 10


def aer(task):
    """Seconds per cycle, and how often a check changes its outcome. Runs in the peer's interpreter."""
    import numpy as np
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error, pauli_error

    circuit, checks = QuantumCircuit(task["qubits"], 8 * ROUNDS), 8
    for cycle in range(ROUNDS):
        for kind, name, qubits, check in task["operations"]:
            if kind == "prepare":
                circuit.reset(qubits)
                circuit.append(pauli_error([("X", P), ("I", 1 - P)]), qubits)
            if name == "X":
                circuit.h(qubits)
            if kind == "measure":
                circuit.measure(qubits, [checks * cycle + check])
            if kind == "gate":
                circuit.cx(*qubits)
            if kind in ("gate", "idle"):
                size = 4 ** len(qubits)
                circuit.append(depolarizing_error(P * size / (size - 1), len(qubits)), qubits)
    noise = NoiseModel()
    noise.add_all_qubit_readout_error(ReadoutError([[1 - P, P], [P, 1 - P]]))
    simulator = AerSimulator(
        method="statevector", noise_model=noise, max_parallel_threads=1, seed_simulator=1
    )
    results = []

    def run(shots):
        results.append(simulator.run(circuit, shots=shots, memory=True).result().get_memory())

    # The difference leaves out what Aer spends on reading the circuit.
    few, many = alternate(lambda: run(1), lambda: run(1 + task["shots"]), repeats=2)
    outcomes = np.array([list(shot) for shot in results[-1]]).reshape(-1, ROUNDS, checks)
    return (many - few) / task["shots"] / ROUNDS, float(np.mean(outcomes[:, 1:] != outcomes[:, :-1]))


def peer_tasks(memory):
    from qeccat_statevector.program import Instruction, Op, reordered

    operations = [
        (operation.kind, operation.name, qubits, qubits[0] - 9)
        for step in memory.steps
        for operation in step
        for qubits in operation.qubits.reshape(len(operation.qubits), -1).tolist()
    ]
    yield "17 qubits", {"qubits": 17, "operations": operations, "shots": 10}
    tagged = [
        Instruction(Op.PREPARE if kind == "prepare" else Op.UNITARY, tuple(qubits), record=at)
        for at, (kind, _, qubits, _) in enumerate(operations)
    ]
    in_order = [operations[each.record] for each in reordered(tagged, 9)]
    shared = [(kind, name, [min(q, 9) for q in qubits], check) for kind, name, qubits, check in in_order]
    yield "10 qubits, reordered by us", {"qubits": 10, "operations": shared, "shots": 300}


def main(python):
    import qeccat_core as qc
    from qeccat_statevector import BeyondPauli, StateVector, feedback

    print(processor())
    code, base = qc.create("code", "surface", distance=3), qc.create("noise", "depolarizing", p=P)

    def timed(title, noise, basis, shots):
        memory = qc.Memory(code=code, noise=noise, level="circuit", basis=basis, rounds=ROUNDS)
        problem = StateVector().prepare(memory)
        problem.sample(1, 0)
        seconds = alternate(lambda: problem.sample(shots, 1))[0] / shots / ROUNDS
        print(f"{title}, basis {basis}: {1 / seconds:,.0f} cycles/s", flush=True)
        return seconds

    ours = timed("depolarizing", base, "z", 1000)
    timed("depolarizing", base, "both", 500)
    timed("with rotation", BeyondPauli(base=base, rotation=0.02), "z", 300)
    mixed = BeyondPauli(base=base, over_rotation=0.05, damping=1e-3, leakage=1e-4)
    timed("with over-rotation, damping and leakage", mixed, "z", 200)
    timed("with crosstalk", BeyondPauli(base=base, crosstalk=0.02), "z", 3)

    decoder = qc.create("decoder", "mwpm")
    seconds = alternate(lambda: list(feedback(code, base, decoder, cycles=400, runs=20)), repeats=2)[0]
    print(f"feedback with mwpm, 20 runs: {400 * 20 / seconds:,.0f} cycles/s")
    for distance in (5, 7):
        large = qc.create("code", "surface", distance=distance)
        (seconds,) = alternate(
            lambda c=large: list(feedback(c, base, decoder, cycles=1000, runs=20)), repeats=2
        )
        print(f"the same on Stim's tableau, distance {distance}: {1000 * 20 / seconds:,.0f} cycles/s")

    memory = qc.Memory(code=code, noise=base, level="circuit", rounds=ROUNDS)
    rate = StateVector().prepare(memory).sample(300, 1)[0][:, 8:-8].mean()
    for name, task in peer_tasks(memory):
        answer = subprocess.run(
            [python, __file__, "--aer"], input=json.dumps(task), capture_output=True, text=True
        )
        if answer.returncode:
            sys.exit(f"Aer did not run in {python}: {answer.stderr.splitlines()[-1]}")
        seconds, peer_rate = json.loads(answer.stdout)
        note = f"detection rates {rate:.3f} and {peer_rate:.3f}"
        report("one cycle", ours, seconds, peer_name=f"Aer ({name})", unit="us", note=note)


if __name__ == "__main__":
    if sys.argv[1:] == ["--aer"]:
        print(json.dumps(aer(json.load(sys.stdin))))
    else:
        main(sys.argv[1] if sys.argv[1:] else sys.executable)
