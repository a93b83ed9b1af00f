"""Take one code's simulated curves from a run's results."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import qeccat_core as qc
from qeccat_certify.document import require

SHARED = ("code", "decoder", "simulator", "method", "level", "basis", "joint")  # by the points of one curve
MEASURED = (
    *("noise", "rounds", "shots", "failures", "failure_rate", "interval"),
    *("per_cycle_per_logical", "per_cycle_interval", "status", "counted", "warnings"),
)
POINT = {"code": dict, "noise": {"name": str}, "shots": int, "failures": int}


def read_curves(folder: str | Path, code: qc.StabilizerCode) -> list[dict[str, Any]]:
    """The points of a run that simulated this code, grouped into curves.

    A point counts if its code table builds the same checks, however it was written.
    """
    results = json.loads(qc.to_json(qc.read_results(folder)))
    curves: dict[str, dict[str, Any]] = {}
    builds_it: dict[str, bool] = {}
    with qc.located(str(folder)):
        for index, point in enumerate(results["points"]):
            if (point.get("n"), point.get("k")) != (code.n, code.k):
                continue
            require(point, POINT, f"points[{index}]")
            if (table := qc.to_json(point["code"])) not in builds_it:
                builds_it[table] = qc.configure("code", point["code"]).built.checks == code.checks
            if builds_it[table]:
                shared = _pick(point, SHARED) | _pick(results, ("versions",))
                key = qc.to_json([shared, point["noise"]["name"]])
                curves.setdefault(key, shared | {"points": []})["points"].append(_pick(point, MEASURED))
        if not curves:
            raise qc.InputError(
                f"none of its points simulated this code (n = {code.n}, k = {code.k}); "
                "certify with the settings of that run's [code]"
            )
    return list(curves.values())


def _pick(table: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: table[key] for key in keys if key in table}
