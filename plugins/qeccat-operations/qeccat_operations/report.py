"""The operations' results on the screen and as CSV."""

import json
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import qeccat_core as qc
from qeccat_core.terminal import number, printable, table
from qeccat_operations.point import JOB, Row

Parts = Mapping[str, qc.Configured]

_WIDTH = 79
_MOST_ROWS = 200
_TABLES = ("operation", "code", "noise", "decoder", "postselect", JOB)
_UNSAID = ("name", "max_shots", "max_failures", "distance_seconds")


def labels(points: Sequence[Parts]) -> list[str]:
    """For each point, its operation, its code, and the settings that differ between the points."""
    columns = [_words(points, kind) for kind in _TABLES]
    return [" ".join(word for column in columns for word in column[at]) for at in range(len(points))]


def _words(points: Sequence[Parts], kind: str) -> list[list[str]]:
    parts = [point.get(kind) for point in points]
    values: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
    keys = {(part.label or part.name, key) for part in parts if part for key in part.table}
    for part in filter(None, parts):
        for name, key in keys:
            if name == (part.label or part.name) and key not in (*_UNSAID, *qc.derived_of(part.component)):
                values[name, key].add(json.dumps(part.table.get(key)))
    is_named = kind in ("operation", "code") or (kind != JOB and len({name for name, _ in keys}) > 1)

    def words(part: qc.Configured) -> list[str]:
        name = part.label or part.name
        shown = [
            key
            for key in part.table
            if len(values[name, key]) > 1 or (kind, key) in (("code", "distance"), ("operation", "basis"))
        ]
        return [name] * is_named + [_word(key, part.table[key]) for key in shown]

    return [words(part) if part else [] for part in parts]


def _word(key: str, value: object) -> str:
    if isinstance(value, dict) and len(value) == 1:
        (value,) = value.values()
    text = value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
    return f"{'d' if key == 'distance' else key}={text}"


def write(run: qc.Run) -> None:
    rows = run.results[JOB]
    flat = ({key: row[key] for key in row if key not in ("details", "observables", "claim")} for row in rows)
    first = [
        "label",
        "qubits",
        "cycles",
        "shots",
        "failures",
        "failure_rate",
        "interval_low",
        "interval_high",
    ]
    qc.write_csv(run.output(f"{JOB}.csv"), flat, first)
    groups = defaultdict(list)
    for row in rows[:_MOST_ROWS]:
        groups[json.dumps([row["code"], row["noise"]["name"], row["basis"]])].append(row)
    for group in groups.values():
        _print_table(run, group)
    for note in _notes(rows):
        run.console.print(_filled(note))
    run.console.print()
    run.summary.extend(map(_filled, _in_short(rows)))


def _filled(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def _print_table(run: qc.Run, rows: Sequence[Row]) -> None:
    words, first = [row["label"].split(" ") for row in rows], rows[0]
    shared = [word for word in words[0][1:] if all(word in others for others in words)]
    heading = f"Operations: {' '.join(shared)}, {first['noise']['name']} noise, basis {first['basis']}"
    is_phase_only = first["basis"] == "x" and first["bit_flips"] is not None
    columns: dict[str, Callable[[Row], str]] = {
        "": lambda row: " ".join(word for word in row["label"].split(" ") if word not in shared),
        "qubits": lambda row: f"{row['qubits']:,}",
        "cycles": lambda row: str(row["cycles"]),
        "circuit\ndistance": distance_text,
    }
    decoders = {row["decoder"]["name"]: row["label"] for row in rows if row["decoder"]}
    if len(decoders) > 1 and any(name not in label for name, label in decoders.items()):
        columns["decoder"] = lambda row: row["decoder"].get("name", "-")
    if any(row["acceptance_interval"] for row in rows):
        columns["kept"] = lambda row: number(row["acceptance"], 4)
    columns["phase\nflips" if is_phase_only else "failure\nrate"] = rate_text
    columns["95% interval"] = lambda row: (
        "exact"
        if row["status"] == "exact"
        else "..".join(number(end, 2) for end in row["interval"] or [None])
    )
    if any(row["bit_flips"] for row in rows):
        columns["bit\nflips"] = lambda row: number(row["bit_flips"], 2)
    run.console.print(_filled(heading), style="bold")
    run.console.print(table(list(columns), ([cell(row) for cell in columns.values()] for row in rows)))
    run.console.print()


def distance_text(row: Row) -> str:
    found = row["circuit_distance"]
    return "-" if not found else str(found["upper"]) if found["exact"] else "{lower}..{upper}".format(**found)


def rate_text(row: Row) -> str:
    if row["failure_rate"] is None:
        return row["status"]
    return (
        f"< {number(row['interval'][1], 2)}"
        if row["status"] == "upper limit"
        else number(row["failure_rate"])
    )


def explanations(rows: Sequence[Row]) -> Iterator[str]:
    yield "Each circuit was checked without noise to do what it claims, on every logical qubit."
    yield "Rates are measured, per operation: it fails if any logical qubit or outcome is wrong."
    has_bounds = any(not row["circuit_distance"]["exact"] for row in rows if row["circuit_distance"])
    yield "Circuit distances are exact" + (", but a..b gives bounds." if has_bounds else ".")
    if any(row["status"] == "exact" for row in rows):
        yield "An exact 0 means that no error seen in this basis can harm the operation."
    if any(row["bit_flips"] for row in rows):
        yield "Bit flips are an upper bound from the noise model, per operation."
    if any(row["acceptance_interval"] for row in rows):
        yield "With [postselect], rates are among the kept shots."
    if decoders := dict.fromkeys(row["decoder"]["name"] for row in rows if row["decoder"]):
        yield f"Decoded with {qc.listing(decoders)}."


def warnings(rows: Sequence[Row]) -> Iterator[str]:
    for warning in dict.fromkeys(warning for row in rows for warning in row["warnings"]):
        names = [row["label"] for row in rows if warning in row["warnings"]]
        yield warning + (f" ({', '.join(names)})" if len(names) < len(rows) else "")


def _notes(rows: Sequence[Row]) -> Iterator[str]:
    yield from explanations(rows)
    if len(rows) > _MOST_ROWS:
        yield f"{len(rows) - _MOST_ROWS} more points are in {JOB}.csv."
    yield from (f"Warning: {warning}" for warning in warnings(rows))


def _in_short(rows: Sequence[Row]) -> Iterator[str]:
    yield f"Checked and measured {len(rows)} operation{'s' * (len(rows) > 1)}."
    if rated := sorted((row for row in rows if row["failure_rate"]), key=lambda row: row["failure_rate"]):
        ends = {"The lowest": rated[0], "The highest": rated[-1]} if len(rated) > 1 else {"The": rated[0]}
        yield from (f"{name} rate is {rate_text(row)}, for {row['label']}." for name, row in ends.items())
    if count := len(list(warnings(rows))):
        yield f"They carry {count} warning{'s' * (count > 1)}."
