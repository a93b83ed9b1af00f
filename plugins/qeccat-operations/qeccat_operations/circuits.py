"""The protocol `LogicalOperation`, and an operation's circuit as an experiment."""

from functools import cached_property
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

import qeccat_core as qc
import qeccat_stim
from qeccat_operations.builder import Builder, Detector
from qeccat_operations.claims import Claim, Flow, claimed_flows

if TYPE_CHECKING:
    import stim

_SHOTS = 256  # a parity that is not fixed is a fair coin, so it passes with a chance of 2^-256


@runtime_checkable
class LogicalOperation(Protocol):
    """An operation on encoded qubits."""

    def perform(self, builder: Builder, code: qc.StabilizerCode, rounds: int) -> Claim:
        """Write the circuit, and say what it does. Raise InputError for a code that it cannot use."""
        ...


class LogicalCircuit:
    """An operation between a perfect encoding and a perfect round. Each of its `flows` is an observable.

    qubits: its data and routing qubits, and the most ancillas that it uses at once.
    cycles: its rounds of checks.
    """

    def __init__(self, builder: Builder, claim: Claim) -> None:
        self.claim, self.blocks = claim, builder.blocks
        outputs = [at for block in builder.finish() for at in block.logicals]
        self._inputs = [at for block in self.blocks if not block.fresh for at in block.logicals]
        self._lines, self._records = builder.lines, len(builder.record_bases)
        self.qubits, self.cycles = builder.num_qubits, builder.num_rounds
        self._supports = {
            "X": [support for block in self.blocks for support in block.logical_x],
            "Z": [support for block in self.blocks for support in block.logical_z],
        }
        self.logical_qubits = len(self._supports["X"])
        if not self.logical_qubits:
            raise qc.InputError("the code has no logical qubit (k = 0), so there is nothing to act on")
        self.flows = claimed_flows(claim, self.logical_qubits, set(self._inputs), set(outputs))

    def detectors(self, basis: str) -> list[Detector]:
        """Those of the experiment in the basis "x", "z" or "both", in order."""
        return [line for line in self._lines if isinstance(line, Detector) and line.basis in _seen(basis)]

    def observables(self, basis: str) -> list[Flow]:
        """Those of the experiment in that basis, in order."""
        return [flow for flow in self.flows if flow.basis in _seen(basis)]

    def circuit(self, basis: str = "both", noise: qc.NoiseModel | None = None) -> "stim.Circuit":
        """The experiment. With basis "both", each logical input is paired with a reference qubit."""
        import stim

        seen = _seen(basis)
        lines = (
            line if isinstance(line, str) else line.text if line.basis in seen else "" for line in self._lines
        )
        body = stim.Circuit("\n".join(lines))
        # The references stay outside the body, so that no idle noise reaches them.
        body = body if noise is None else qeccat_stim.add_noise(body, noise)
        encoded = [(kind, at) for kind in seen for at in self._inputs]

        def product(kind: str, logicals: tuple[int, ...], paired: tuple[int, ...]) -> str:
            qubits = {self.qubits + at for at in paired if basis == "both"}
            for at in logicals:
                qubits ^= set(self._supports[kind][at])
            return "*".join(f"{kind}{qubit}" for qubit in sorted(qubits))

        head = [f"MPP[noiseless] {product(kind, (at,), (at,))}" for kind, at in encoded]
        start = {end: at - len(encoded) for at, end in enumerate(encoded)}
        tail, now = [], self._records
        for number, flow in enumerate(self.observables(basis)):
            records = self.claim.records(flow) | {start[flow.basis, at] for at in flow.before}
            if final := product(flow.basis, flow.after, flow.before):
                tail.append(f"MPP[noiseless] {final}")
                records, now = records | {now}, now + 1
            targets = " ".join(f"rec[{record - now}]" for record in sorted(records))
            tail.append(f"OBSERVABLE_INCLUDE({number}) {targets}")
        return stim.Circuit("\n".join(head)) + body + stim.Circuit("\n".join(tail))

    @cached_property
    def digest(self) -> str:
        """A hash of the noiseless experiment."""
        return qc.fingerprint(str(self.circuit()))

    def verify(self) -> None:
        """Raise InputError unless, without noise, every flow holds with its sign and no detector fires.

        The references make this a test on the Choi state, which fixes the operation on every input.
        """
        circuit = self.circuit()
        parities = circuit.compile_m2d_converter(skip_reference_sample=True)
        detections, flips = parities.convert(
            measurements=circuit.compile_sampler(seed=0).sample(_SHOTS), separate_observables=True
        )
        if broken := [str(self.flows[at]) for at in np.flatnonzero(flips.any(axis=0))]:
            raise qc.InputError(
                f"without noise its circuit does not do {qc.show(self.claim.gates)}: "
                f"{len(broken)} of {len(self.flows)} flows fail, such as {broken[0]}"
            )
        for at in np.flatnonzero(detections.any(axis=0))[:1]:
            raise qc.InputError(f"without noise its detector {at} fires")


def _seen(basis: str) -> str:
    if basis not in ("x", "z", "both"):
        raise qc.SettingError("basis", basis, 'it must be "x", "z" or "both"')
    return "XZ" if basis == "both" else basis.upper()


def logical_circuit(operation: LogicalOperation, code: qc.StabilizerCode, rounds: int) -> LogicalCircuit:
    """The operation's circuit on a code, checked without noise to do what it claims."""
    if rounds < 1:
        raise qc.SettingError("rounds", rounds, "it must be at least 1")
    builder = Builder()
    circuit = LogicalCircuit(builder, operation.perform(builder, code, rounds))
    circuit.verify()
    return circuit
