"""A noise model's circuit-level noise, added to a circuit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import qeccat_core as qc
from qeccat_stim import sources
from qeccat_stim.gates import NOISELESS, GateNoise, Noisy
from qeccat_stim.writing import channel_lines

if TYPE_CHECKING:
    import stim


def add_noise(circuit: "stim.Circuit", noise: qc.NoiseModel) -> "stim.Circuit":
    """The circuit, unrolled, with the model's noise on every operation that is not tagged `noiseless`.

    A qubit that nothing acts on between two TICKs idles, unless the closing TICK is tagged. Noise that the
    circuit already has stays. An operation that the model cannot do is an InputError that names it.
    """
    import stim

    return stim.Circuit(noisy_text(circuit, noise))


def noisy_text(circuit: "stim.Circuit", noise: qc.NoiseModel) -> str:
    """`add_noise` as text with every digit."""
    sources.require_circuit(circuit)
    rules = GateNoise(noise)
    operations = _unrolled(circuit, rules, ideal=False)
    qubits = set[int]().union(*(operation.qubits for operation in operations))
    idle, lines, idled, after_gates = rules.channels.idle, list[str](), 0, False
    for layer in _layers(operations):
        has_gates = any(operation.is_noisy_pair for operation in layer)
        pauses = after_gates and has_gates and rules.channels.idle_between_layers
        waits = any(idle) and layer[-1].is_noisy_tick
        waiting = qubits.difference(*(operation.qubits for operation in layer)) if waits else ()
        idled += len(waiting) + pauses * len(qubits)
        qc.limits.require("idle steps of single qubits", idled, sources.CIRCUIT_WORDS)
        if pauses:
            lines += [*channel_lines("PAULI_CHANNEL_1", idle, sorted(qubits)), "TICK"]
        lines += [operation.text for operation in layer[:-1]]
        lines += [*channel_lines("PAULI_CHANNEL_1", idle, sorted(waiting)), layer[-1].text]
        after_gates = has_gates
    return "\n".join(lines)


def noise_notes(circuit: "stim.Circuit", noise: qc.NoiseModel) -> list[str]:
    """What a reader of the results should know about how the model met this circuit."""
    channels = GateNoise(noise).channels
    notes = []
    if any(channels.idle) and not circuit.num_ticks:
        notes.append("the circuit has no TICK, so no qubit gets idle noise")
    if circuit.without_tags() != circuit.without_noise().without_tags():
        notes.append("the circuit has noise of its own, and [noise] is added to it")
    return notes


def _unrolled(circuit: "stim.Circuit", rules: GateNoise, *, ideal: bool) -> list[Noisy]:
    import stim

    operations: list[Noisy] = []
    for item in circuit:
        spared = ideal or NOISELESS in (word.strip() for word in item.tag.lower().split(","))
        if isinstance(item, stim.CircuitRepeatBlock):
            operations += _unrolled(item.body_copy(), rules, ideal=spared) * item.repeat_count
        else:
            operations.append(rules.apply(item, ideal=spared))
    return operations


def _layers(operations: list[Noisy]) -> Iterator[list[Noisy]]:
    """Each ends with its TICK, but for the last."""
    start = 0
    for end, operation in enumerate(operations, 1):
        if operation.is_tick or end == len(operations):
            yield operations[start:end]
            start = end
