"""Users' .stim and .dem files: read as people save them, and measured before Stim expands them."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import attrs

import qeccat_core as qc

if TYPE_CHECKING:
    import stim

Parsed: TypeAlias = "stim.Circuit | stim.DetectorErrorModel"

# A surface-code circuit at the limit takes 1.1 GB to prepare.
FILE_BYTES = 64_000_000
CIRCUIT_WORDS = 3_000_000
MODEL_WORDS = 6_000_000
NESTING = 50
QUBITS = 200_000
DETECTORS = 1_000_000
OBSERVABLES = 10_000

STIM_ERRORS = (ValueError, IndexError, OverflowError, RuntimeError)

_TAG_OR_COMMENT = re.compile(r"\[(?<!rec\[)(?<!sweep\[)[^\]\n]*\]?|#.*", re.IGNORECASE)
_PASTED = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\u200b": None, "\ufeff": None})


@attrs.frozen
class Source:
    """A circuit or an error model that is within the limits, as text that Stim reads."""

    path: Path
    text: str
    is_model: bool
    detectors: int
    observables: int


def read_source(path: Path, *, needs_observable: bool = True) -> Source:
    """Refuses a file that Stim cannot read, that is too large, or that has no observable."""
    import stim

    text = qc.read_text(path, FILE_BYTES).translate(_PASTED) + "\n"
    with qc.located(str(path)):
        parsed = _parse(text)
        if not len(parsed):
            raise qc.InputError("holds no instructions")
        is_model = isinstance(parsed, stim.DetectorErrorModel)
        require_size(parsed)
        if needs_observable and not parsed.num_observables:
            example = "L0 to the errors that flip one" if is_model else "OBSERVABLE_INCLUDE(0) rec[-1]"
            raise qc.InputError(f"has no observable, so no shot could fail; add one, such as {example}")
    return Source(path, text, is_model, parsed.num_detectors, parsed.num_observables)


def require_circuit(circuit: "stim.Circuit") -> None:
    import stim

    if not isinstance(circuit, stim.Circuit):
        raise qc.InputError(f"the circuit must be a stim.Circuit, not a {type(circuit).__name__}")
    require_size(circuit)


def require_size(parsed: Parsed) -> None:
    """Refuse what is past any limit, before a loop is unrolled."""
    import stim

    is_circuit = isinstance(parsed, stim.Circuit)
    _words(parsed, CIRCUIT_WORDS if is_circuit else MODEL_WORDS)
    require_counts(parsed)
    if is_circuit:
        qc.limits.require("qubits (the largest index + 1)", parsed.num_qubits, QUBITS)


def require_length(text: str, limit: int) -> None:
    """Refuse text that has more than `limit` instructions and targets once its loops are unrolled."""
    _words(_parse(text), limit)


def require_counts(parsed: Parsed) -> None:
    qc.limits.require("detectors (the largest index + 1)", parsed.num_detectors, DETECTORS)
    qc.limits.require("observables (the largest index + 1)", parsed.num_observables, OBSERVABLES)


def _words(parsed: Parsed, limit: int, repeats: int = 1, depth: int = 0) -> int:
    """The instructions and targets in `repeats` copies; it stops with an error once they pass `limit`."""
    import stim

    qc.limits.require("nested REPEAT blocks", depth, NESTING)
    words, blocks = repeats, (stim.CircuitRepeatBlock, stim.DemRepeatBlock)  # an empty loop takes time too
    if not depth:
        parsed = parsed.without_tags()
        if "{" not in (printed := str(parsed)):  # no loop, so no need to go through it
            words, parsed = _printed_words(printed), parsed[:0]
    for item in parsed:
        if isinstance(item, blocks):
            words += _words(item.body_copy(), limit, repeats * item.repeat_count, depth + 1)
        else:
            words += repeats * _printed_words(str(item))
        if words > limit:
            break
    qc.limits.require("instructions and targets, with each REPEAT unrolled,", words, limit)
    return words


def _printed_words(printed: str) -> int:
    """A measure of size alone: Stim counts targets only by copying each, and prints them far sooner."""
    return 1 + sum(map(printed.count, " \n*")) - printed.count(",")


def reason(error: Exception) -> str:
    """The first line of Stim's message."""
    return str(error).strip().partition("\n")[0][:200].rstrip(".")


def bare(text: str) -> str:
    """Stim text without its comments and tags, line for line. It only serves to find the braces."""
    return _TAG_OR_COMMENT.sub("", text) if "#" in text or "[" in text else text


def _parse(text: str) -> Parsed:
    """Whichever of a circuit and an error model Stim can read it as."""
    import stim

    if text.count("{") > NESTING:  # Stim's parser recurses, so deep nesting would crash it
        depth = 0
        for brace in re.finditer("[{}]", bare(text)):
            depth = depth + 1 if brace[0] == "{" else max(depth - 1, 0)
            qc.limits.require("nested REPEAT blocks", depth, NESTING)
    failures = []
    for kind in (stim.Circuit, stim.DetectorErrorModel):
        try:
            return kind(text)
        except STIM_ERRORS as error:
            failures.append((kind, reason(error)))
    # It was meant as the kind that reads further, or else as the one that knows the instruction's name.
    found = [_first_bad_line(kind, text, why) for kind, why in failures]
    raise qc.InputError(max(found, key=lambda bad: (bad[0], not _is_unknown_name(bad[1])))[1])


def _is_unknown_name(message: str) -> bool:
    return "Unrecognized instruction name" in message or "Gate not found" in message


def _first_bad_line(kind: "type[Parsed]", text: str, otherwise: str) -> tuple[int, str]:
    """Its number and what is wrong. Stim does not say where, so each line is tried alone."""
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        code = bare(line)
        try:
            kind("REPEAT 1 {\n" * code.count("}") + line + "\n}" * code.count("{") + "\n")
        except STIM_ERRORS as error:
            why = reason(error) if code.isascii() else "it has a character that is not ASCII"
            return number, f"line {number}, {qc.show(line.strip())}: {why}"
    return len(lines) + 1, otherwise
