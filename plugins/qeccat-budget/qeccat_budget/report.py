"""Budgets on the screen and as CSV."""

import json
import textwrap
from collections.abc import Iterator, Sequence

import qeccat_core as qc
from qeccat_budget.point import JOB, Row
from qeccat_core.terminal import number, printable, table

KEY = "budgets"

_SHOWN = 12  # parts
_WIDTH = 79


def labels(rows: Sequence[Row]) -> list[str]:
    """The code and the noise, and whatever differs between the rows."""
    flat = [
        {f"{kind}.{key}": value for kind in ("code", "noise", "decoder") for key, value in row[kind].items()}
        | {key: row[key] for key in ("level", "basis", "rounds", "target", "logical_qubits")}
        for row in rows
    ]
    keys = dict.fromkeys(key for each in flat for key in each if key not in ("code.name", "code.distance"))
    varied = [key for key in keys if len({json.dumps(each.get(key)) for each in flat}) > 1]
    return [
        " ".join(
            [row["code"]["name"], *[f"d={row['distance']}"] * bool(row["distance"])]
            + [f"{key.rpartition('.')[2]}={each[key]}" for key in varied if key in each]
        )
        for row, each in zip(rows, flat, strict=True)
    ]


def headline(row: Row) -> Iterator[str]:
    """What was measured, and the machine that it is held against."""
    if row["decoded_interval"] and row["decoded_error"] is not None:
        what = "Logical errors" if row["bit_flip_error"] is None else "Phase flips"
        low, high = map(number, row["decoded_interval"])
        yield (
            f"{what} per cycle per logical qubit: {number(row['decoded_error'])} ({low} to {high}), measured "
            f"from {row['failures']:,} failures in {row['shots']:,} shots of {row['rounds']} rounds."
        )
    if row["bit_flip_error"] is not None:
        yield f"Bit flips, which count in the shares too: at most {number(row['bit_flip_error'])}."
    if machine := row["machine"]:
        low, high = (f"{end:,}" if end else "no limit" for end in machine["total_qubits_interval"])
        what = "phase flips alone" if machine["counts_bit_flips"] is False else "errors"
        yield (
            f"To keep {what} of {row['logical_qubits']:,} logical "
            f"qubits below {number(row['target'])} takes distance "
            f"{machine['distance']} and {machine['total_qubits']:,} qubits ({low} to {high}), "
            "by extrapolation."
        )


def advice(row: Row) -> str:
    """The kind and the part with the largest shares."""
    kind, part = row["kinds"][0], row["parts"][0]
    saves = "" if kind["saving"] is None else f"; halving it saves {kind['saving']:.0%}"
    qubits = f" and {kind['qubits_saved']:,} qubits" if kind["qubits_saved"] else ""
    return (
        f"{row['label']}: the largest share of the error is that of {kind['name']}, "
        f"{kind['share']:.0%}{saves}{qubits}. "
        f"Among the parts it is that of {part['name']}, {part['share']:.0%}."
    )


def _cells(entry: Row) -> list[str]:
    def percent(key: str) -> list[str]:
        if entry[key] is None:
            return ["-", "-"]
        return [
            f"{100 * entry[key]:.1f}",
            "{:.1f}..{:.1f}".format(*(100 * end for end in entry[f"{key}_interval"])),
        ]

    saved = "-" if entry["qubits_saved"] is None else f"{entry['qubits_saved']:,}"
    return [printable(entry["name"])[:20], *percent("share"), *percent("saving"), saved]


def write(run: qc.Run) -> None:
    rows = run.results[KEY]
    flat = (
        {"label": row["label"], "by": by, **entry}
        for row in rows
        for by in ("kind", "part")
        for entry in row[f"{by}s"]
    )
    qc.write_csv(run.output(f"{JOB}.csv"), flat, ["label", "by", "name", "share", "saving", "qubits_saved"])

    def say(text: str) -> None:
        run.console.print(textwrap.fill(printable(text), _WIDTH))

    for row in rows:
        say(f"Error budget of {row['label']}, {row['noise']['name']} noise, {row['level']} level")
        for line in headline(row):
            say(line)
        for by in ("kind", "part") if row["kinds"] else ():
            columns = [by, "share %", "95% interval", "halving\nsaves %", "95% interval", "qubits\nsaved"]
            run.console.print(table(columns, map(_cells, row[f"{by}s"][:_SHOWN])))
        if len(row["parts"]) > _SHOWN:
            say(f"{len(row['parts']) - _SHOWN:,} more parts are in {JOB}.csv.")
        for title, lines in ("Assumes", row["assumptions"]), ("Warning", row["warnings"]):
            for line in lines:
                say(f"{title}: {line}.")
        run.console.print()
    for row in rows[:3]:
        line = advice(row) if row["kinds"] else f"{row['label']}: no error budget: {row['warnings'][-1]}."
        run.summary.append(textwrap.fill(printable(line), _WIDTH))
