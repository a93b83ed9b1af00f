"""Memory results as CSV."""

import csv
import io
import json
from collections.abc import Sequence

from qeccat_core.files import write_atomically, write_csv
from qeccat_core.jobs.analysis.curves import Point
from qeccat_core.jobs.job import Run


def write_tables(run: Run) -> None:
    internal = ("groups", "covariates", "details")
    points = run.results["points"]
    first = [
        "label",
        "n",
        "k",
        "rounds",
        "shots",
        "failures",
        "failure_rate",
        "interval_low",
        "interval_high",
    ]
    write_csv(run.output("points.csv"), ({k: p[k] for k in p if k not in internal} for p in points), first)
    for name in ("fits", "thresholds", "break_even"):
        if run.results[name]:
            write_csv(run.output(f"{name}.csv"), run.results[name], ["label"])
    write_atomically(run.output("sinter.csv"), _sinter_csv([point for point in points if point["counted"]]))


def _sinter_csv(points: Sequence[Point]) -> str:
    """sinter adds up rows that share a strong_id, and wants them to agree in all else."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(
        ["shots", "errors", "discards", "seconds", "decoder", "strong_id", "json_metadata", "custom_counts"]
    )
    for point in {point["id"]: point for point in points}.values():
        metadata = {
            key: point[key] for key in ("n", "k", "rounds", "level", "basis", "code", "noise", "decoder")
        }
        metadata |= {"postselect": point["postselect"]} if point["postselect"] else {}
        metadata |= {"d": point["distance"], "p": point["noise"].get(point["strength"])}
        counts = [point["shots"], point["failures"], point["discards"], f"{point['seconds']:.3f}"]
        text = json.dumps(metadata, separators=(",", ":"), sort_keys=True)
        writer.writerow([*counts, point["decoder"]["name"], point["id"], text, ""])
    return out.getvalue()
