"""What each tool's keys mean, and the workload that they add up to."""

import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

import qeccat_core as qc
from qeccat_estimate import Workload

MOST = 10**18
MOST_QUBITS = 10**9


class Format(NamedTuple):
    """`keys` maps each key that a tool writes to what it counts. Keys that count the same thing add up."""

    name: str
    keys: Mapping[str, str]


FORMATS = (
    Format(
        "QDK's logical counts",
        {
            "tCount": "t",
            "rotationCount": "rotations",
            "rotationDepth": "rotation_depth",
            "cczCount": "toffolis",
            "ccixCount": "ands",
            "measurementCount": "measurements",
            "numComputeQubits": "compute_qubits",
            "readFromMemoryCount": "memory",
            "writeToMemoryCount": "memory",
        },
    ),
    Format(
        "Qualtran's gate counts",
        {
            "t": "t",
            "toffoli": "toffolis",
            "cswap": "cswaps",
            "and_bloq": "ands",
            "clifford": "cliffords",
            "rotation": "rotations",
            "measurement": "measurements",
            "n_rotation_layers": "rotation_depth",
        },
    ),
    Format("Qualtran's TComplexity", {"t": "t", "clifford": "cliffords", "rotations": "rotations"}),
    Format("Qualtran's T and CCZ totals", {"n_t": "t", "n_ccz": "toffolis"}),
    Format(
        "Qualtran's Beverland counts",
        {"T": "t", "Tof": "toffolis", "R": "rotations", "D_R": "rotation_depth", "meas": "measurements"},
    ),
)
QUBIT_KEYS = ("numQubits", "n_algo_qubits", "logical_qubits", "n_qubits", "num_qubits", "qubits")

_OPTIONAL = ("n_rotation_layers", "numComputeQubits")  # their tools write null for "not set"
_NUMERAL = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]{1,6})?")  # json.dump(default=str) of sympy's


def to_workload(table: Mapping[str, object], file: str, logical_qubits: int | None) -> Workload:
    """`logical_qubits` is the experiment's, if it gives any."""
    form = _format_of([key for key in table if key not in QUBIT_KEYS])
    read = {
        key: _count(key, value) for key, value in table.items() if value is not None or key not in _OPTIONAL
    }
    qubits, warnings = _qubits(read, logical_qubits)
    counts: Counter[str] = Counter()
    for key in form.keys.keys() & read.keys():
        counts[form.keys[key]] += read[key]
    if moved := [key for key, value in read.items() if value and form.keys.get(key) == "memory"]:
        raise qc.InputError(
            f"{qc.listing(f'{key} = {read[key]:,}' for key in moved)} cannot be costed: no architecture here "
            "has a separate memory; count the program again without QDK's memory-compute architecture"
        )
    if counts["rotation_depth"] > counts["rotations"]:
        key = next(key for key in read if form.keys.get(key) == "rotation_depth")
        raise qc.InputError(f"{key} = {read[key]:,}, but there are only {counts['rotations']:,} rotations")
    if not any(count for what, count in counts.items() if what != "compute_qubits"):
        raise qc.InputError("every count of gates is 0, so there is no operation to cost")
    toffolis = counts["toffolis"] + counts["ands"] + counts["cswaps"]
    qc.limits.require("Toffolis", toffolis, MOST)
    return Workload(
        logical_qubits=qubits,
        toffolis=toffolis,
        t_gates=counts["t"],
        rotations=counts["rotations"],
        rotation_depth=counts["rotation_depth"] or None,
        cnots=_cnots(counts),
        measurements=counts["measurements"],
        source=f"{form.name} in {file}",
        confidence="user",
        assumptions=_assumptions(counts, {what: key for key, what in form.keys.items()}),
        warnings=warnings,
    )


def _format_of(keys: list[str]) -> Format:
    if not keys:
        raise qc.InputError("holds no count of gates")
    form = max(FORMATS, key=lambda form: sum(key in form.keys for key in keys))
    strangers = [key for key in keys if key not in form.keys]
    if not strangers:
        return form
    named = qc.listing([*map(qc.show, strangers[:8]), *["more"] * (len(strangers) > 8)])
    if len(strangers) == len(keys):
        known = [key for each in FORMATS[:2] for key in each.keys]
        cause = "QDK and Qualtran write no such count"
    else:
        known, cause = list(form.keys), f"the other keys are {form.name}, which have no such count"
    raise qc.InputError(
        f"{named} cannot be costed: {cause}; {qc.suggest(strangers[0], [*known, *QUBIT_KEYS[:3]])}"
    )


def _count(key: str, value: object) -> int:
    if isinstance(value, str) and not _NUMERAL.fullmatch(value.strip()):
        raise qc.InputError(
            f"{key} = {qc.show(value)} is symbolic or text, and cannot be costed; "
            "give every symbol a value, and write the count as a plain number"
        )
    number = Decimal(value.strip()) if isinstance(value, str) else value
    if not isinstance(number, Decimal):
        shown = "null" if value is None else "a table" if isinstance(value, dict) else qc.show(value)
        raise qc.InputError(f"{key} is {shown}, but a count must be a number")
    if not (number.is_finite() and 0 <= number <= MOST and number == number.to_integral_value()):
        raise qc.InputError(f"{key} = {qc.show(number)}, but a count must be a whole number from 0 to 1e18")
    return int(number)


def _qubits(read: Mapping[str, int], given: int | None) -> tuple[int, tuple[str, ...]]:
    found = {key: read[key] for key in QUBIT_KEYS if key in read}
    told = qc.listing(f"{key} = {value:,}" for key, value in found.items())
    if len(set(found.values())) > 1:
        raise qc.InputError(f"{told} disagree; keep one")
    own = next(iter(found.values()), None)
    if given is not None:
        return given, (f"logical_qubits = {given:,} replaces the file's {told}",) * (
            own not in (None, 0, given)
        )
    if not own:
        lack = f"has {told}" if found else "has no qubit count (Qualtran's gate counts never do)"
        raise qc.InputError(
            f'{lack}; give logical_qubits in [algorithm], or as a key "logical_qubits" of the file'
        )
    qc.limits.require("logical qubits", own, MOST_QUBITS)
    return own, ()


def _cnots(counts: Counter[str]) -> int | None:
    """None leaves the estimate to assume one for each Toffoli, and to say so."""
    if "cliffords" not in counts and not counts["cswaps"]:
        return None
    return counts.get("cliffords", counts["toffolis"] + counts["ands"]) + 2 * counts["cswaps"]


def _assumptions(counts: Counter[str], keys: Mapping[str, str]) -> tuple[str, ...]:
    notes = {
        "ands": "each of the {:,} in {} is costed as a Toffoli",
        "cswaps": "each of the {:,} in {} is costed as a Toffoli and two CNOTs",
        "cliffords": "all {:,} in {} are costed as CNOTs, though some may be one-qubit gates",
        "compute_qubits": "every qubit is costed as one that computes, not only the {:,} in {}",
    }
    said = [note.format(counts[what], keys[what]) for what, note in notes.items() if counts[what]]
    if "cliffords" not in counts and counts["cswaps"]:
        said.append("the file counts no Clifford gates, so one CNOT is assumed for each other Toffoli")
    return tuple(said)
