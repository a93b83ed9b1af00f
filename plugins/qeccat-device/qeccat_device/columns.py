"""The figures that a calibration table may hold: their spellings, their units and their limits."""

import math
import re
from typing import NamedTuple

from qeccat_tables import Column, Row, Table, fold_name, is_note, quantity

CAT, ANCILLA, COUPLER, CHIP = "cat", "ancilla", "coupler", "chip"

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "sec": 1.0, "msec": 1e-3, "usec": 1e-6, "nsec": 1e-9}
SECONDS |= {
    f"{prefix}second{plural}": 10.0**-power
    for prefix, power in (("", 0), ("milli", 3), ("micro", 6), ("nano", 9))
    for plural in ("", "s")
}
SECONDS |= {"MS": 1e-3}  # in a header that is in capitals
_CHANCE = {"": 1.0, "%": 0.01, "percent": 0.01, "pct": 0.01, "ppm": 1e-6}
_COUNT = {"": 1.0, "photon": 1.0, "photons": 1.0}
_LENGTH = {"": 1.0, "mm": 1.0, "um": 1e-3}
_UNIT_SUFFIX = re.compile(r"(.+?)[_ ,/-]+([mnuµμ]?s|percent|pct)", re.IGNORECASE)
_BLANKS = ("", "na", "nan", "none", "null")
_ENDLESS = ("inf", "infinity", "∞")


class Figure(NamedTuple):
    """`kinds` are the rows that it means something for. The first of `names` is the one that messages use."""

    names: tuple[str, ...]
    units: dict[str, float]
    kinds: tuple[str, ...]


def _names(listed: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in listed.split(","))


def _errors(listed: str) -> tuple[str, ...]:
    endings = (
        "error",
        "err",
        "errors",
        "error rate",
        "error probability",
        "error prob",
        "infidelity",
        "fidelity",
    )
    return tuple(f"{name} {ending}" for ending in endings for name in _names(listed))


def _times(listed: str) -> tuple[str, ...]:
    starts = _names(listed)
    return (
        *(f"{name} {end}" for end in ("time", "length", "duration") for name in starts),
        *(f"t {s}" for s in starts),
    )


FIGURES = {
    figure.names[0]: figure
    for figure in (
        Figure(
            _names(
                "lifetime, T1, T1 eff, photon lifetime, cavity lifetime, "
                "storage lifetime, cat lifetime, storage T1, cavity T1, relaxation time"
            ),
            SECONDS,
            (CAT, ANCILLA),
        ),
        Figure(
            _names(
                "photons, photon number, mean photons, mean photon number, "
                "average photon number, nbar, n̄, n, alpha2, alpha squared, α2, cat size"
            ),
            _COUNT,
            (CAT, ANCILLA),
        ),
        Figure((*_times("bit-flip, bf"), "bit-flip lifetime", "T bit"), SECONDS, (CAT, ANCILLA)),
        Figure(
            (*_errors("readout, measurement, meas, measure, assignment, ro"), "p meas"), _CHANCE, (ANCILLA,)
        ),
        Figure((*_errors("preparation, prep, reset, init, initialization"), "p prep"), _CHANCE, (ANCILLA,)),
        Figure(
            _names(
                "erasure, erasure probability, erasure prob, erasure rate, erasure error, p erasure, "
                "p erase, decay, decay probability, decay prob, ancilla decay, heralded decay"
            ),
            _CHANCE,
            (ANCILLA,),
        ),
        Figure(_errors("gate, CX, CNOT, coupler, two-qubit, 2q, two-qubit gate"), _CHANCE, (COUPLER,)),
        Figure(_errors("ancilla, syndrome"), _CHANCE, (COUPLER,)),
        Figure(
            (*_errors("phase-flip, phase"), "phase flip", "phase-flip probability", "p z"),
            _CHANCE,
            (COUPLER,),
        ),
        Figure((*_errors("bit-flip"), "bit flip", "bit-flip probability", "p x"), _CHANCE, (COUPLER,)),
        Figure(
            ("error", "errors", "error rate", "error probability", "fidelity"), _CHANCE, (ANCILLA, COUPLER)
        ),
        Figure(_times("gate, CX, CNOT"), SECONDS, (CAT, ANCILLA, COUPLER, CHIP)),
        Figure((*_times("cycle, round"), "cycle"), SECONDS, (CAT, ANCILLA, COUPLER, CHIP)),
        Figure(("x", "x position", "pos x"), _LENGTH, (CAT, ANCILLA)),
        Figure(("y", "y position", "pos y"), _LENGTH, (CAT, ANCILLA)),
    )
}
OF_ANCILLAS = tuple(key for key, figure in FIGURES.items() if figure.kinds == (ANCILLA,))
NAMES = _names(
    "qubit, name, element, component, id, label, qubit id, qubit name, part, mode, qubit index, index"
)
KINDS = _names("type, kind, role, qubit type, element type, component type")
ENDS = (
    _names("between, qubits, pair, connects, couples, coupled qubits"),
    _names("qubit 1, qubit a, control, from"),
    _names("qubit 2, qubit b, target, to, partner"),
)
KIND_WORDS = {
    fold_name(word): kind
    for kind, words in {
        CAT: "cat, data, storage, cat qubit, data qubit, data cat, cavity, memory",
        ANCILLA: "ancilla, anc, transmon, ancilla qubit, syndrome, measure, ancilla cat, cat ancilla",
        COUPLER: "coupler, coupling, gate, cx, cnot, link, pair, edge",
        CHIP: "chip, device, global, timing, cycle",
    }.items()
    for word in _names(words)
}


def with_units(table: Table) -> Table:
    """With the units of a heading such as t1_us, or of a row of their own under the headings."""
    first, known = table.rows[0].cells, {unit.lower() for figure in FIGURES.values() for unit in figure.units}
    units = [cell.strip(" ()[]-") for cell in first]
    if any(units) and all(re.sub("[µμ]", "u", unit).lower() in known for unit in units):
        own = [column._replace(unit=column.unit or units[column.at]) for column in table.columns]
        table = table._replace(columns=own, rows=table.rows[1:])

    def parted(column: Column) -> Column:
        match = None if column.unit else _UNIT_SUFFIX.fullmatch(column.name)
        return column._replace(name=match[1], unit=match[2]) if match else column

    return table._replace(columns=list(map(parted, table.columns)))


def require_one_mark(table: Table) -> None:
    """Where some decimals have commas and others points, 1.270 could be either of two numbers."""
    cells = [(row, column, row.cells[column.at].strip()) for row in table.rows for column in table.columns]
    if table.decimal is None and any(re.fullmatch(r"\d+,\d+\s*\S*", cell) for _, _, cell in cells):
        for row, column, cell in cells:
            if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}(\s*[^\W\deE]+)?", cell) and not is_note(column.name):
                raise table.error(row, column, "the table has decimal commas too; write 1,27 or 1270")


def is_blank(cell: str) -> bool:
    return fold_name(cell) in _BLANKS and cell.strip() not in _ENDLESS


def read_figure(table: Table, row: Row, column: Column, key: str) -> float:
    """A cell that is not blank, in seconds or as a probability."""
    units, cell = FIGURES[key].units, row.cells[column.at]
    if key in ("lifetime", "bit-flip time") and cell.strip().lower() in _ENDLESS:
        return math.inf
    value = table.number(row, column, units)
    if units is _CHANCE:
        is_fidelity = "fidelity" in column.name.lower() and "infidelity" not in column.name.lower()
        error, most = 1 - value if is_fidelity else value, 1.0 if key == "erasure" else 0.5
        if not 0 <= error <= most:
            bounds = "0.5 to 1" if is_fidelity else f"0 to {most:g}"
            is_plain = value > 0 and not (column.unit or (quantity(cell, table.decimal) or (0, ""))[1])
            raise table.error(
                row, column, f"must be from {bounds}" + "; for a percentage, write %" * is_plain
            )
        return error
    if units is not _LENGTH and not value > 0:
        raise table.error(row, column, "must be above 0")
    return value
