"""Stim's instructions as text with every digit. Stim prints and pickles a circuit to six digits."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import qeccat_core as qc
from qeccat_core.arrays import Numbers

if TYPE_CHECKING:
    import stim

_ESCAPES = str.maketrans({"\\": r"\B", "]": r"\C", "\r": r"\r", "\n": r"\n"})


def exact_text(circuit: "stim.Circuit") -> str:
    """Text that Stim reads back as this very circuit."""
    import stim

    lines = []
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            lines += [f"REPEAT{_tag(item.tag)} {item.repeat_count} {{", exact_text(item.body_copy()), "}"]
        else:
            lines.append(exact_line(item))
    return "\n".join(lines)


def exact_line(instruction: "stim.CircuitInstruction") -> str:
    arguments = instruction.gate_args_copy()
    if all(float(f"{argument:.6g}") == argument for argument in arguments):
        return str(instruction)
    return line(instruction, arguments, instruction.targets_copy())


def line(
    like: "stim.CircuitInstruction", arguments: Sequence[float], targets: Iterable["stim.GateTarget"]
) -> str:
    """An instruction with the name and the tag of `like`."""
    listed = f"({', '.join(map(repr, arguments))})" if arguments else ""
    return f"{like.name}{_tag(like.tag)}{listed} {' '.join(map(_target, targets)).replace(' * ', '*')}"


def channel_lines(name: str, probabilities: Sequence[float], qubits: Iterable[int]) -> list[str]:
    """A noise channel under the name that Stim handles best; nothing if it never acts."""
    terms = [float(p) for p in probabilities]
    if len(set(terms)) == 1 and len(terms) > 1 and sum(terms) <= len(terms) / (len(terms) + 1):
        name, terms = f"DEPOLARIZE{name[-1]}", [sum(terms)]  # which Stim samples faster, and models exactly
    elif name == "PAULI_CHANNEL_1" and terms.count(0) == 2:
        name, terms = f"{'XYZ'[terms.index(max(terms))]}_ERROR", [max(terms)]
    targets = " ".join(map(str, qubits)) if any(terms) else ""
    return [f"{name}({', '.join(map(repr, terms))}) {targets}"] if targets else []


def pauli_products(paulis: qc.Paulis) -> list[str]:
    """Each as a target of MPP."""
    factors: list[list[str]] = [[] for _ in range(len(paulis))]
    for operator, qubit, pauli in zip(*(column.tolist() for column in paulis.entries()), strict=True):
        factors[operator].append(f"{'IXZY'[pauli]}{qubit}")
    return ["*".join(product) for product in factors]


def logical_lines(memory: qc.Memory, observables: Numbers) -> list[str]:
    """A perfect measurement of the logical operators, in which these count as the observables."""
    code, logicals = memory.code, pauli_products(memory.observables)
    if memory.basis == "both":
        first = code.n + len(code.checks)
        logicals = [f"{p}*{'XZ'[i // code.k]}{first + i % code.k}" for i, p in enumerate(logicals)]
    includes = [f"OBSERVABLE_INCLUDE({i}) rec[{o - len(logicals)}]" for i, o in enumerate(observables)]
    return [f"MPP {' '.join(logicals)}", *includes]


def _tag(tag: str) -> str:
    return f"[{tag.translate(_ESCAPES)}]" if tag else ""


def _target(target: "stim.GateTarget") -> str:
    if target.is_combiner:
        return "*"
    if target.is_measurement_record_target:
        return f"rec[{target.value}]"
    if target.is_sweep_bit_target:
        return f"sweep[{target.value}]"
    return f"{'!' * target.is_inverted_result_target}{target.pauli_type.strip('I')}{target.value}"
