"""Designs on the screen and as CSV."""

from collections.abc import Iterator, Sequence

import qeccat_core as qc
from qeccat_core.terminal import number, table
from qeccat_estimate.design.candidates import MEETS, UNDECIDED
from qeccat_estimate.headline import span, wrapped
from qeccat_estimate.meter import decoder_name
from qeccat_estimate.rows import Row

_MOST_ROWS = 60
_MOST_TOLD = 2


def write_report(run: qc.Run, answers: Sequence[Sequence[Row]]) -> None:
    """Each answer has the candidates for one target, cheapest first."""
    everything = [row for rows in answers for row in rows]
    lines = ({key: value for key, value in row.items() if key != "measurements"} for row in everything)
    qc.write_csv(run.output("designs.csv"), lines)
    for rows in answers:
        cells = [
            [
                row["label"],
                row["status"],
                f"{row['total_qubits']:,}",
                number(row["error_per_cycle"], 2),
                span(row["interval"], "..")
                if row["method"]
                else "bit flips alone"
                if row["interval"]
                else "-",
            ]
            for row in rows[:_MOST_ROWS]
        ]
        columns = ["candidate", "target", "qubits", "per cycle", "95% interval"]
        run.console.print(table(columns, cells, title=_question(rows[0]), left=2))
        for line in [*_notes(rows), "", *_verdict(rows), ""]:
            run.console.print(wrapped(line))
    run.summary.extend(wrapped(line) for rows in answers[:_MOST_TOLD] for line in _verdict(rows))


def _question(row: Row) -> str:
    count = row["logical_qubits"]
    return f"{count:,} logical qubit{'s' * (count > 1)} below {number(row['target'])} per cycle"


def _notes(rows: Sequence[Row]) -> Iterator[str]:
    yield "- a candidate is dropped once it surely misses, so its rate may be rough, or lack a basis"
    if len(rows) > _MOST_ROWS:
        yield f"- {len(rows) - _MOST_ROWS:,} more candidates are in designs.csv"
    yield from dict.fromkeys(f"- {text}" for row in rows for text in row["assumptions"])
    for warning in dict.fromkeys(text for row in rows for text in row["warnings"]):
        labels = [row["label"] for row in rows if warning in row["warnings"]]
        yield f"- Warning: {warning} ({labels[0]}{f' and {len(labels) - 1} more' * (len(labels) > 1)})"


def _verdict(rows: Sequence[Row]) -> Iterator[str]:
    best = next((row for row in rows if row["status"] == MEETS), None)
    if best is None:
        nearest = min(rows, key=lambda row: (row["method"] is None, row["error_per_cycle"]))
        yield f"{_question(rows[0])}: no candidate is shown to meet the target"
        yield f"  the nearest is {nearest['label']}: {nearest['reason']}"
    else:
        yield f"{_question(best)}: {best['total_qubits']:,} qubits ({best['rate_source']})"
        blocks = f"{best['blocks']:,} blocks of [{best['n']},{best['k']}] {best['label']}"
        yield f"  {blocks}, decoded by {decoder_name(best['decoder'])}"
        bits = f"; bit flips {number(best['bit_flip_error'], 2)} ({best['bit_flip_source']})"
        rate = f"{number(best['error_per_cycle'], 2)} ({span(best['interval'])}) per cycle"
        yield f"  {rate}{bits * (best['bit_flip_error'] is not None)}"
    doubtful = [row for row in rows if row["status"] == UNDECIDED]
    if doubtful and (best is None or doubtful[0]["total_qubits"] < best["total_qubits"]):
        yield (
            f"  {doubtful[0]['label']} might do with {doubtful[0]['total_qubits']:,} qubits; to decide, "
            "lower design.precision or raise design.max_shots"
        )
