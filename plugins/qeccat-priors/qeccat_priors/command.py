"""The command `priors`."""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

import qeccat_core as qc
from qeccat_decode import add_recording_arguments, recording_from_arguments, require_outputs
from qeccat_priors.learning import learn_recording

_MEANINGS = {
    "measured": "the 95% interval leaves out 0",
    "upper limit": "too rare for these shots; the interval reaches 0",
    "shared": "only their sum shows; divided as in the template",
    "undetectable": "fire no detector; as in the template",
    "saturated": "too noisy to show; as in the template",
}


class PriorsCommand:
    """Learn an error model's probabilities from recorded shots."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_recording_arguments(parser)
        parser.add_argument("--out", metavar="FILE", required=True, help="the Stim error model to write")
        parser.add_argument("--table", metavar="FILE", help="the estimates as CSV (default: --out, as .csv)")
        parser.add_argument("--json", action="store_true", help="print the summary as JSON")

    def run(self, arguments: Namespace) -> None:
        recording, out = recording_from_arguments(arguments), Path(arguments.out)
        table = Path(arguments.table) if arguments.table else out.parent / f"{out.stem}.csv"
        require_outputs([out, table], recording.inputs, files_only=True)
        learned = learn_recording(recording)
        qc.write_csv(table, (row._asdict() for row in learned.faults))
        qc.write_atomically(out, f"{learned.model}\n")

        counts = Counter[str](row.status for row in learned.faults)
        unseen = sum(row.estimate is not None and row.estimate <= 0 for row in learned.faults)
        if arguments.json:
            sizes = {"shots": learned.shots, "faults": len(learned.faults), "at_or_below_zero": unseen}
            rest = {
                "statuses": {status: counts[status] for status in _MEANINGS},
                "warnings": learned.warnings,
            }
            print(qc.to_json({**sizes, **rest, "model": out, "table": table}), end="")
        else:
            lines = [f"{len(learned.faults):,} faults, from {learned.shots:,} shots"]
            lines += [f"{counts[s]:>9,} {s:<14}{meaning}" for s, meaning in _MEANINGS.items() if counts[s]]
            lines += [f"Estimates at or below 0, which get a small prior: {unseen:,}"] * bool(unseen)
            print(qc.terminal.printable("\n".join([*lines, f"Wrote {out} and {table}"])))
        for warning in learned.warnings:
            print(qc.terminal.printable(f"warning: {warning}"), file=sys.stderr)
