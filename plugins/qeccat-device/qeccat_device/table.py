"""A calibration table, read and checked."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import qeccat_core as qc
from qeccat_device import columns
from qeccat_device.columns import ANCILLA, CAT, CHIP, COUPLER, FIGURES
from qeccat_tables import Column, Row, Table, fold_name, is_note, parse_table, quantity

FILE_BYTES = 8_000_000

_TIMES = ("cycle time", "gate time")
_OWN_LINE = re.compile(
    r"""[#\s"']*([a-z_ -]{5,30}?)\s*(?:[(\[](\S{1,12})[)\]])?["']?\s*[,;:=\t|](.*)""", re.I
)
_BRACKETS = str.maketrans("（）［］", "()[]")
_JOINS = " -–—_:;,/+&|<>↔"


class Element(NamedTuple):
    """A cat, an ancilla or a coupler. `rows` has its figures, once for each photon number that is given."""

    name: str
    kind: str
    line: int
    rows: tuple[Mapping[str, float], ...]
    ends: frozenset[str] = frozenset()


class Calibration(NamedTuple):
    """The elements by name, in the natural order of their names; and the `times` of the whole chip."""

    elements: Mapping[str, Element]
    times: Mapping[str, float]
    notes: tuple[str, ...]

    def of(self, kind: str) -> list[Element]:
        return [element for element in self.elements.values() if element.kind == kind]


@lru_cache(maxsize=8)
def parse_calibration(text: str) -> Calibration:
    """Raises InputError, with the line, for whatever is missing or cannot be."""
    times: dict[str, float] = {}
    lines = ["" if _read_time(line, at, times) else line for at, line in enumerate(text.split("\n"), 1)]
    table = parse_table("\n".join(lines).translate(_BRACKETS), columns.NAMES)
    if not table.rows:
        raise qc.InputError(f"line {table.line}: has no rows under it")
    table = columns.with_units(table)
    columns.require_one_mark(table)
    reader = _Reader(table, times)
    for row in table.rows:
        reader.add(row)
    return reader.calibration()


def _read_time(line: str, at: int, times: dict[str, float]) -> bool:
    """Take a line of its own, such as `cycle time, 2.8 us`."""
    match = _OWN_LINE.match(line[:400])
    key = match and next((k for k in _TIMES if fold_name(match[1]) in map(fold_name, FIGURES[k].names)), None)
    cell = (
        re.sub(r"(?<=\d)[\"']?[,;\t|]+[\"']?(?=[^\W\d])", " ", match[3]).strip(",;\t|\"' \r") if match else ""
    )
    if not match or not key or not quantity(cell, "."):
        return False
    column, row = Column(0, match[1], match[1], match[2] or ""), Row(at, [cell])
    _agree(times, key, columns.read_figure(Table(at, [column], [row], None), row, column, key), at)
    return True


def _agree(times: dict[str, float], key: str, value: float, line: int) -> None:
    if not math.isclose(times.setdefault(key, value), value):
        raise qc.InputError(f"line {line}: the {key} is {value:g} s, but another line has {times[key]:g} s")


def natural(name: str) -> list[tuple[int, str]]:
    """A key that puts S2 before S10."""
    parts = re.findall(r"[0-9]+|[^0-9]+", name.casefold())
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if part.isdigit() else (1 << 30, part) for part in parts
    ]


class _Reader:
    def __init__(self, table: Table, times: dict[str, float]) -> None:
        self._table, self._times = table, times
        self._name = next(filter(None, map(table.column, columns.NAMES)))
        self._kind = next(filter(None, map(table.column, columns.KINDS)), None)
        self._ends = [column for names in columns.ENDS if (column := table.column(*names))]
        self._figures = {key: found for key in FIGURES if (found := table.column(*FIGURES[key].names))}
        known = [self._name, self._kind, *self._ends, *self._figures.values()]
        self._unused = [c.heading for c in table.columns if c not in known and not is_note(c.name)]
        self._elements: dict[tuple[str, str], Element] = {}
        self._couplers: list[tuple[Row, dict[str, float]]] = []
        read = [self._figures.get(key) for key in columns.OF_ANCILLAS]
        self._has_unread_cats = any(
            self._cell(row, self._figures.get("photons")) and not any(self._cell(row, each) for each in read)
            for row in table.rows
        )

    def _cell(self, row: Row, column: Column | None) -> str:
        return (
            "" if column is None or columns.is_blank(row.cells[column.at]) else row.cells[column.at].strip()
        )

    def add(self, row: Row) -> None:
        filled = {key: column for key, column in self._figures.items() if self._cell(row, column)}
        kind, name, values = self._kind_of(row, filled), row.cells[self._name.at].strip(), {}
        for key, column in filled.items():
            may_measure = kind == CAT and key in columns.OF_ANCILLAS  # a spare cat can serve as an ancilla
            if kind not in FIGURES[key].kinds and not may_measure:
                self._unused.append(f"{column.name} of a {kind}".replace(" a a", " an a"))
                continue
            value = columns.read_figure(self._table, row, column, key)
            key = key if key != "error" else "gate error" if kind == COUPLER else "readout error"
            if key in values:
                raise self._table.error(row, column, f"the row has a {key} already")
            if key == "cycle time" or kind == CHIP:
                _agree(self._times, key, value, row.line)
            else:
                values[key] = value
        if kind == COUPLER:
            self._couplers.append((row, values))
        elif kind != CHIP:
            if not name:
                raise self._table.error(row, self._name, "every qubit needs a name")
            self._add_qubit(Element(name, kind, row.line, (values,)))

    def _kind_of(self, row: Row, filled: Mapping[str, Column]) -> str:
        word, name = fold_name(self._cell(row, self._kind)), fold_name(row.cells[self._name.at])
        if self._kind and word:
            if kind := columns.KIND_WORDS.get(word) or columns.KIND_WORDS.get(word.removesuffix("s")):
                return kind
            raise self._table.error(row, self._kind, "must be cat, ancilla or coupler")
        only = {FIGURES[key].kinds[0] for key in filled if len(FIGURES[key].kinds) == 1}
        if columns.KIND_WORDS.get(name) == CHIP:
            return CHIP
        if any(self._cell(row, column) for column in self._ends) or (
            only == {COUPLER} and "photons" not in filled
        ):
            return COUPLER
        is_marked = ANCILLA in only and ("photons" not in filled or self._has_unread_cats)
        if is_marked or re.fullmatch(r"(a|anc|ancilla|transmon)\d+", name):
            return ANCILLA
        if filled.keys() & {"lifetime", "photons", "bit-flip time"}:
            return CAT
        raise self._table.error(row, self._name, "its row does not say what it is; add a column `type`")

    def _add_qubit(self, new: Element) -> None:
        key = new.kind, new.name.casefold()
        old, photons = self._elements.get(key), new.rows[0].get("photons")
        if old and (photons is None or any(row.get("photons") in (None, photons) for row in old.rows)):
            raise qc.InputError(
                f"line {new.line}: {qc.show(new.name)} is on line {old.line} already; "
                "a cat may have several rows, but only for different photon numbers"
            )
        self._elements[key] = old._replace(rows=old.rows + new.rows) if old else new

    def calibration(self) -> Calibration:
        qubits: dict[str, Element] = {}
        shared = {name for kind, name in self._elements if kind == CAT and (ANCILLA, name) in self._elements}
        for (kind, name), element in self._elements.items():  # cats and ancillas may both be numbered from 0
            element = element._replace(name=f"{kind} {element.name}") if name in shared else element
            qubits[element.name.casefold()] = element
        couplers: dict[frozenset[str], Element] = {}
        for row, values in self._couplers:
            ends = self._ends_of(row, qubits)
            if ends in couplers:
                raise qc.InputError(
                    f"line {row.line}: its qubits have a coupler on line {couplers[ends].line}"
                )
            name = row.cells[self._name.at].strip()
            is_taken = name.casefold() in qubits or any(each.name == name for each in couplers.values())
            name = "-".join(sorted(ends)) if is_taken or not name else name
            couplers[ends] = Element(name, COUPLER, row.line, (values,), ends)
        elements = sorted([*qubits.values(), *couplers.values()], key=lambda each: natural(each.name))
        _require_whole(elements, self._table.line)
        unused = qc.listing(map(qc.show, dict.fromkeys(self._unused)))
        notes = (f"the device model does not use the table's {unused}",) * bool(unused)
        return Calibration({each.name: each for each in elements}, self._times, notes)

    def _ends_of(self, row: Row, qubits: Mapping[str, Element]) -> frozenset[str]:
        cells, name = (
            [cell for column in self._ends if (cell := self._cell(row, column))],
            row.cells[self._name.at],
        )
        for text in filter(None, ["-".join(cells), "-".join([name, *cells])[:200] if len(cells) < 2 else ""]):
            for cut in range(1, min(len(text), 200)):
                ends = [half.strip(_JOINS + "()[]").casefold() for half in (text[:cut], text[cut:])]
                if ends[0] != ends[1] and all(end in qubits for end in ends):
                    return frozenset(qubits[end].name for end in ends)
        words = re.split(f"[{re.escape(_JOINS)}]+", "-".join(cells) or name)
        unknown = [word for word in words if word.casefold() not in qubits]
        if len(words) == 2 and unknown:
            raise qc.InputError(f"line {row.line}: the coupler joins {qc.show(unknown[0])}, which has no row")
        raise qc.InputError(
            f"line {row.line}: the coupler {qc.show(name)} must name two qubits of the table, "
            "as in A1-S1 or in a column `between`"
        )


def _require_whole(elements: list[Element], header: int) -> None:
    """What one element of a kind has, all must have: a blank is never taken for zero."""
    given = {each.name: {key for row in each.rows for key in row} for each in elements}
    if not any(each.kind == CAT for each in elements):
        raise qc.InputError(f"line {header}: no row under this header is a cat")
    wanted: dict[str, dict[str, str]] = {CAT: {"lifetime": ""}, ANCILLA: {}, COUPLER: {}}
    for each in elements:
        wanted[each.kind] = (
            dict.fromkeys(given[each.name], f", though {each.name} has one") | wanted[each.kind]
        )
    for each in sorted(elements, key=lambda element: element.line):
        is_cat = "photons" in given[each.name]
        for key in sorted(
            (wanted[each.kind].keys() | ({"lifetime"} if is_cat else set())) - given[each.name]
        ):
            lacks = f"has no {key}{wanted[each.kind].get(key, '')}"
            raise qc.InputError(f"line {each.line}: the {each.kind} {qc.show(each.name)} {lacks}")
