"""Tables whose columns have names, and perhaps units."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

import qeccat_core as qc
from qeccat_tables.rows import Line, Row, content_lines, declared_separator, separator_of, split_cells
from qeccat_tables.values import decimal_mark, quantity

_UNIT = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\]|\s(?:/|in)\s+(\S+)|(%))")
_TITLE_LINES = 200
_LONGEST_NAME = 200


class Column(NamedTuple):
    """The header "T1 (us)" has the name "T1" and the unit "us"."""

    at: int
    heading: str
    name: str
    unit: str


def fold_name(name: str) -> str:
    """The letters and digits of a name, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def is_note(name: str) -> bool:
    """Whether a column of this name holds words for people, and no data."""
    return fold_name(name).removesuffix("s") in (
        "citation",
        "comment",
        "description",
        "note",
        "remark",
        "source",
    )


def _fold_unit(unit: str) -> str:
    return "".join(unicodedata.normalize("NFKC", unit).replace("μ", "u").split())


class Table(NamedTuple):
    """`columns` are those with a heading, on `line`. Each of `rows` has a cell for each of them."""

    line: int
    columns: list[Column]
    rows: list[Row]
    decimal: str | None  # the decimal mark, if the numbers agree on one

    def column(self, *names: str) -> Column | None:
        """The column that has one of these names."""
        found = _called(self.columns, names)
        if len(found) > 1:
            headings = qc.listing(qc.show(column.heading) for column in found)
            raise qc.InputError(f"line {self.line}: the columns {headings} mean the same; keep one")
        return found[0] if found else None

    def number(self, row: Row, column: Column, units: Mapping[str, float] | None = None) -> float:
        """A cell's number, times what `units` gives for the cell's unit, or else for the header's.

        A number without a unit needs the unit "". By default it is a plain number or a percentage.
        Write micro as u.
        """
        units = {"": 1, "%": 0.01} if units is None else units
        found = quantity(row.cells[column.at], self.decimal)
        if found is None and quantity(row.cells[column.at], "."):
            raise self.error(row, column, "its mark could part decimals or thousands; write 1.5 or 1500")
        if found is None or not math.isfinite(found[0]):
            raise self.error(row, column, "must be a number")
        unit = _fold_unit(found[1] or column.unit)
        # Case may be ignored, except where it tells milli from mega.
        alike = [known for known in units if known.lower() == unit.lower() and unit[:1] not in ("m", "M")]
        alike += [known for known in units if known.lower() == unit.lower() and known[:1] == unit[:1]]
        if unit not in units and not alike:
            known = qc.listing((each or "none" for each in units), "or")
            given = f"cannot be {qc.show(unit)}" if unit else "is missing from the cell and the header"
            raise self.error(row, column, f"its unit {given}; use {known}")
        return found[0] * units[unit if unit in units else alike[0]]

    def error(self, row: Row, column: Column, reason: str) -> qc.InputError:
        """For a cell that is wrong. `reason` follows "but"."""
        cell = row.cells[column.at]
        return qc.InputError(
            f"line {row.line}: {column.name} is {qc.show(cell) if cell else 'empty'}, but {reason}"
        )


def parse_table(text: str, keys: Iterable[str]) -> Table:
    """The rows under the first line that has one of `keys` as a column's name. Lines above it are titles."""
    keys = list(keys)
    lines = list(content_lines(text, free_text=True))
    raw = dict(enumerate(text.split("\n", 10 * _TITLE_LINES)[: 10 * _TITLE_LINES], 1))
    # numpy.savetxt puts its header behind a #, and a header may hold one, as in "Qubit # ; T1".
    whole = [(at, raw[at] if raw.get(at, "").startswith(line) else line) for at, line in lines[:_TITLE_LINES]]
    remarks = [(at, line.lstrip("#% ")) for at, line in raw.items() if line.startswith(("#", "%"))]
    for at, line in [*whole, *reversed(remarks)]:
        separator = declared_separator(text) or separator_of(line)
        headings = split_cells(line, separator)
        columns = [_column(place, heading) for place, heading in enumerate(headings) if heading]
        below = [each for each in lines if each[0] > at] if _called(columns, keys) else []
        if below and _is_header(columns, separator, below[0]):
            rows = [Row(number, split_cells(each, separator)) for number, each in below]
            rows = [_fitted(row, columns) for row in rows if row.cells != headings]
            marks = {decimal_mark(cell) for row in rows for cell in row.cells} - {None}
            return Table(at, columns, rows, marks.pop() if len(marks) == 1 else None)
    raise qc.InputError(
        f"needs a header with the column {qc.listing(islice(keys, 4), 'or')}, and rows under it"
    )


def _called(columns: list[Column], names: Iterable[str]) -> list[Column]:
    wanted = set(map(fold_name, names))
    return [each for each in columns if fold_name(each.name) in wanted or fold_name(each.heading) in wanted]


def _is_header(columns: list[Column], separator: str | None, below: Line) -> bool:
    """A title may hold a column's name among its words, or be nothing else."""
    if separator is not None and len(columns) > 1:
        return True
    cells = split_cells(below[1], separator or separator_of(below[1]))
    return len(cells) == len(columns) and any(map(quantity, cells))


def _column(at: int, heading: str) -> Column:
    match = _UNIT.fullmatch(heading) if len(heading) <= _LONGEST_NAME else None
    if not match:
        return Column(at, heading, heading, "")
    return Column(at, heading, match[1], "".join(filter(None, match.groups()[1:])).strip())


def _fitted(row: Row, columns: list[Column]) -> Row:
    """Empty cells past the last heading are padding. A filled one may be half of a number such as 0,5."""
    width = columns[-1].at + 1
    if len(row.cells) < width or any(row.cells[width:]):
        advice = "; quote a cell that holds the separator" if len(row.cells) > width else ""
        raise qc.InputError(
            f"line {row.line}: has {len(row.cells)} cells, but the header has {width}{advice}"
        )
    return Row(row.line, row.cells[:width])
