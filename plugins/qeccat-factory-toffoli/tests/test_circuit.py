"""The sums against the circuit itself: the stand-in in Stim, and the true Toffolis as a density matrix."""

import itertools

import numpy as np
import pytest
import stim

import qeccat_core as qc
from qeccat_factory_toffoli.attempt import Attempt, Shape
from qeccat_factory_toffoli.faults import PhaseFlips, hardware
from qeccat_factory_toffoli.summing import sum_task
from qeccat_magic import Conditions

# No two alike, so that a rate in the wrong place shows.
UNEVEN = PhaseFlips(
    idle=0.004,
    prepare=0.007,
    measure=0.002,
    cnot=(0.985, 0.008, 0.004, 0.003),
    toffoli=(0.972, 0.001, 0.002, 0.003, 0.004, 0.005, 0.006, 0.007),
)


def flips_of(**noise):
    return hardware(Conditions(noise=qc.configure("noise", noise))).phase_flips


def measured(shape, flips, seed=0, patterns=None, failures=None):
    task = sum_task(shape, flips, seed, patterns)
    plan = task.plan(qc.Budget(max_failures=failures))
    while not plan.done:
        batch = plan.next_batch()
        plan.record(batch, task.run(batch))
    return plan.outcome()


def stand_in(d, cycles, flips):
    """Gate by gate. The last 3d measurements are the blocks', and the observable is the first GHZ parity."""
    ghz, lines = list(range(d)), []
    data = [[d + (2 * d - 1) * block + 2 * j for j in range(d)] for block in range(3)]
    ancillas, middle, steps = [q + 1 for block in data for q in block[:-1]], (d - 3) // 2, (d + 7) // 2

    def noise(channel, qubits):
        left = 1
        for at, p in enumerate(channel[1:], 1):
            targets = " ".join(f"Z{q}" for i, q in enumerate(qubits) if at >> i & 1)
            lines.append(f"{'E' if at == 1 else 'ELSE_CORRELATED_ERROR'}({p / left}) {targets}")
            left -= p

    for cycle, step in itertools.product(range(cycles), range(steps)):
        gates = []
        if step == 0:
            lines.append("R " + " ".join(map(str, ghz)))
            gates += [("RX", q) for q in [middle, *ancillas, *(sum(data, []) if cycle == 0 else [])]]
        gates += [("CX", a, a + 2 * step - 3) for a in ancillas if step in (1, 2)]
        gates += [("MX", a) for a in ancillas if step == 3]
        if 1 <= step <= steps - 3:
            gates.append(("CX", middle + step - 1, middle + step))
        if 2 <= step <= steps - 3:
            source = middle - step + 2
            gates.append(("CX", source, source - 1 if source else data[0][0]))
        gates += [("CCX", *qubits) for qubits in zip(ghz, *data[1:], strict=True) if step == steps - 2]
        gates += [("MX", q) for q in ghz if step == steps - 1]
        for name, *qubits in gates:
            if name == "MX":
                lines.append(f"MX({flips.measure}) {qubits[0]}" + "\nDETECTOR rec[-1]" * (qubits[0] >= d))
            elif name == "RX":
                lines.append(f"RX {qubits[0]}\nZ_ERROR({flips.prepare}) {qubits[0]}")
            else:
                lines += [f"CX {control} {qubits[-1]}" for control in qubits[:-1]]
                noise(flips.cnot if name == "CX" else flips.toffoli, qubits)
        idle = set(range(7 * d - 3)).difference(*(gate[1:] for gate in gates))
        lines.append(f"Z_ERROR({flips.idle}) " + " ".join(map(str, idle)))
        if step == steps - 1:
            back = [*range(1, d + 1), *(range(4 * d - 2, 5 * d - 2) if cycle else [])]
            lines.append(
                ("DETECTOR" if cycle else "OBSERVABLE_INCLUDE(0)") + "".join(f" rec[-{b}]" for b in back)
            )
    lines += [f"MX {q}\nOBSERVABLE_INCLUDE({at}) rec[-1]" for at, q in enumerate(sum(data, []), 1)]
    return stim.Circuit("\n".join(lines))


@pytest.mark.parametrize("d, cycles", [(3, 1), (3, 3), (5, 2), (7, 1)])
def test_the_stand_in_against_stim(d, cycles):
    shots = 500_000
    sampler = stand_in(d, cycles, UNEVEN).compile_detector_sampler(seed=1)
    fired, flipped = sampler.sample(shots, separate_observables=True)
    kept = flipped[~fired.any(axis=1)]
    wrong = kept[:, 0] | (kept[:, 1:].reshape(-1, 3, d).sum(axis=2) > d // 2).any(axis=1)
    sums = Attempt(Shape(d, cycles, True), UNEVEN, 4096, 0).sums()
    assert abs(len(kept) - shots * sums.kept) < 4 * (shots * sums.kept) ** 0.5
    assert abs(wrong.sum() - shots * sums.wrong) < 4 * (shots * sums.wrong) ** 0.5


class Dense:
    """A density matrix: qubit 3 * block + j is data, and qubit 9 is an ancilla or the whole GHZ state."""

    def __init__(self, flips):
        self.flips, plus = flips, np.zeros(512)
        plus[0:64:8] = 8**-0.5
        self.rho = np.outer(plus, plus)

    def bit(self, qubit):
        return np.arange(len(self.rho)) >> qubit & 1

    def noise(self, channel, *qubits):
        damping = sum(
            p * (-1.0) ** sum(self.bit(q) for i, q in enumerate(qubits) if at >> i & 1)
            for at, p in enumerate(channel)
        )
        index = np.arange(len(self.rho))
        self.rho = self.rho * damping[index[:, None] ^ index]

    def wait(self, qubit, steps=1):
        odd = (1 - (1 - 2 * self.flips.idle) ** steps) / 2
        self.noise((1 - odd, odd), qubit)

    def gate(self, *qubits):
        order = np.arange(len(self.rho)) ^ np.prod([self.bit(q) for q in qubits[:-1]], axis=0) << qubits[-1]
        self.rho = self.rho[order][:, order]
        self.noise(self.flips.cnot if len(qubits) == 2 else self.flips.toffoli, *qubits)

    def attach(self):
        self.rho = np.kron(np.full((2, 2), 0.5), self.rho)
        self.noise((1 - self.flips.prepare, self.flips.prepare), 9)

    def read(self):
        self.noise((1 - self.flips.measure, self.flips.measure), 9)
        (a, b), (c, d) = self.rho.reshape(2, 512, 2, 512).transpose(0, 2, 1, 3)
        return (a + d + b + c) / 2, (a + d - b - c) / 2

    def checks(self, block, corrects=False):
        """Steps 1 and 2, but for qubit 0's second. A correction waits until both checks are done."""
        self.wait(3 * block + 2)
        branches = {(): self.rho}
        for left in (3 * block + 1, 3 * block):
            for past, self.rho in list(branches.items()):
                self.attach()
                self.gate(9, left)
                self.gate(9, left + 1)
                branches |= {(*past, m): rho for m, rho in enumerate(self.read()) if corrects or not m}
                del branches[past]
        signs = {
            m: (-1.0) ** (m[0] * (np.arange(512) >> 3 * block + 2) + m[1] * (np.arange(512) >> 3 * block))
            for m in branches
        }
        self.rho = sum(rho * np.outer(signs[m], signs[m]) for m, rho in branches.items())

    def cycle(self):
        for block in range(3):
            self.checks(block)
        self.wait(3), self.wait(6)
        self.attach()
        for _ in range(2):  # as the GHZ state grows, Z on either qubit is its Z, and on both is nothing
            self.noise((1 - sum(self.flips.cnot[1:3]), sum(self.flips.cnot[1:3])), 9)
            self.noise((1 - self.flips.measure, self.flips.measure), 9)
        self.gate(9, 0)
        for j in range(3):
            self.gate(9, 3 + j, 6 + j)
        return self.read()


def true_circuit(flips):
    """The chance of being kept after two cycles at distance 3, and the kept state's infidelity."""
    state = Dense(flips)
    for block in (0, 2):
        state.checks(block, corrects=True)
        for j in range(3):
            state.wait(3 * block + j, 2 + (j == 0))
    for j in range(3):
        state.noise((1 - flips.prepare, flips.prepare), 3 + j)
    index = np.arange(512)
    a, b, c = (np.bitwise_count(index >> 3 * block & 7).astype(int) % 2 for block in range(3))
    correctable = [sum(e) for e in itertools.product(*([0, 1 << q, 2 << q, 4 << q] for q in (0, 3, 6)))]
    kept = right = 0
    for sign, rho in enumerate(state.cycle()):
        state.rho = rho
        for qubit in range(9):
            state.wait(qubit, 2 + (qubit < 3))
        state.rho = state.cycle()[sign]
        for qubit in range(9):
            state.wait(qubit, 1 + (qubit < 3))
        wanted = (c == a * b) * (-1.0) ** (sign * a) / 16
        states = np.array([wanted * (-1.0) ** np.bitwise_count(index & e) for e in correctable])
        kept, right = kept + np.trace(state.rho), right + np.sum(states @ state.rho * states)
    return kept, 1 - right / kept


def test_the_full_circuit_and_the_stand_in_against_true_toffolis():
    kept, error = true_circuit(UNEVEN)
    full, clifford = (measured(Shape(3, 2, is_stand_in), UNEVEN) for is_stand_in in (False, True))
    assert full.status == clifford.status == "exact"
    assert (full.acceptance, full.failure_rate) == (pytest.approx(kept, 1e-4), pytest.approx(error, 2e-3))
    assert 1.01 < clifford.acceptance / kept < 1.25 and 1 < clifford.failure_rate / error < 1.25


@pytest.mark.parametrize("cycles, p, acceptance, error", [(5, 1e-3, 0.40, 5e-8), (6, 5e-3, 0.004, 3e-5)])
def test_the_published_stand_in(cycles, p, acceptance, error):
    sums = Attempt(Shape(7, cycles, True), flips_of(name="phase-flip", p=p), 4096, 0).sums()
    assert float(f"{sums.kept:.1g}") == acceptance
    assert sums.wrong / sums.kept == pytest.approx(error, rel=0.25)


def test_the_interval_of_a_thinned_sum_covers_the_exact_one():
    shape, flips = Shape(3, 2, False), flips_of(name="cat", kappa_ratio=1e-5)
    exact = measured(shape, flips)
    found = [measured(shape, flips, seed, patterns=256, failures=1) for seed in range(12)]
    assert all(each.status == "measured" for each in found)
    assert sum(low <= exact.failure_rate <= high for low, high in (f.interval for f in found)) >= 9
    assert sum(low <= exact.acceptance <= high for low, high in (f.acceptance_interval for f in found)) >= 9
