"""Other people's points, to lay over ours."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypedDict

import qeccat_core as qc
from qeccat_core import terminal
from qeccat_plot.series import Point, value
from qeccat_tables import Column, Row, Table, is_note, parse_table, quantity

RATE = "failure_rate"
_LARGEST_FILE = 1_000_000
_SAME = 1e-3  # published settings are rounded

Setting = float | str


class Comparison(TypedDict):
    """Their rate beside ours; ours is None where we have no point with their settings."""

    settings: dict[str, Setting]
    reference: float
    label: str | None
    failure_rate: float | None
    interval: Sequence[float] | None
    ratio: float | None


def read(path: Path) -> list[dict[str, Setting]]:
    """The rows under the header that names `failure_rate`. Lines above it or from a # are remarks."""
    text = qc.read_text(path, _LARGEST_FILE)
    with qc.located(str(path)):
        found = parse_table(text, [RATE])
        rate = found.column(RATE)
        columns = [column for column in found.columns if not is_note(column.name)]
        keys = {column: RATE if column == rate else _key(column) for column in columns}
        if len(set(keys.values())) < max(len(keys), 2):
            raise qc.InputError(f"line {found.line}: needs different names, for {RATE} and for settings")
        numeric = {column for column in keys if column == rate or _holds_numbers(found, column)}
        rows = []
        for row in found.rows:
            cells = {key: _cell(found, row, column, column in numeric) for column, key in keys.items()}
            if not 0 < float(cells[RATE]) <= 1:
                raise qc.InputError(
                    f"line {row.line}: {RATE} is {cells[RATE]}, but must be above 0 and at most 1"
                )
            rows.append(cells)
    return rows


def _key(column: Column) -> str:
    return "_".join(column.name.lower().replace("-", " ").split())


def _holds_numbers(found: Table, column: Column) -> bool:
    """A preset such as 72-12-6, or a name such as 3d, is text."""
    values = (quantity(row.cells[column.at], found.decimal or ".") for row in found.rows)
    return any(each and each[1] in ("", "%") for each in values)


def _cell(found: Table, row: Row, column: Column, is_number: bool) -> Setting:
    if is_number:
        return found.number(row, column)
    if not row.cells[column.at]:
        raise found.error(row, column, "its column holds text")
    return row.cells[column.at]


def matches(settings: Mapping[str, Setting], point: Point, ignoring: str = "") -> bool:
    def same(theirs: Setting, ours: object) -> bool:
        if isinstance(theirs, float) and isinstance(ours, int | float):
            return math.isclose(theirs, ours, rel_tol=0 if isinstance(ours, int) else _SAME)
        return str(theirs).lower() == str(ours).lower()

    return all(same(theirs, value(point, key)) for key, theirs in settings.items() if key != ignoring)


def compare(rows: Sequence[Mapping[str, Setting]], points: Sequence[Point]) -> list[Comparison]:
    """Each row beside every point of ours with its settings, or alone if there is none."""
    compared = []
    for row in rows:
        settings = {key: cell for key, cell in row.items() if key != RATE}
        ours: list[Point] = [point for point in points if matches(settings, point)] or [{}]
        for point in ours:
            rate = point.get(RATE)
            compared.append(
                Comparison(
                    settings=settings,
                    reference=float(row[RATE]),
                    label=point.get("label"),
                    failure_rate=rate,
                    interval=point.get("interval"),
                    ratio=rate / float(row[RATE]) if rate else None,
                )
            )
    return compared


def table(compared: Sequence[Comparison], label: str) -> object:
    keys = list(compared[0]["settings"])

    def cells(row: Comparison) -> list[str]:
        settings = [terminal.number(v, 4) if isinstance(v, float) else v for v in row["settings"].values()]
        interval = "..".join(map(terminal.number, row["interval"] or ())) or terminal.number(None)
        return [
            *settings,
            terminal.number(row["reference"]),
            terminal.number(row["failure_rate"] or None),
            interval,
            terminal.number(row["ratio"]),
        ]

    columns = [*(key.rpartition(".")[2] for key in keys), "theirs", "ours", "95% interval", "ratio"]
    rows = (cells(row) for row in compared if row["label"] is not None)
    return terminal.table(columns, rows, title=f"Failures per shot, beside: {label}", left=0)
