"""Measure the failure-rate curves of the catalog's families, and where they cross."""

import tomllib
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_certify.catalog import Recipe

DEFAULT_SHOTS = 2000
CONDITIONS = "independent phase flips, perfect checks, bp-osd with its defaults"
_NO_CROSSING = {
    "above range": "none up to {1:.0%}: where they differ, the largest code is better",
    "below range": "none from {0:.0%} on: where they differ, the largest code is worse",
}


@attrs.frozen(kw_only=True)
class Family:
    name: str
    members: list[str]
    p: list[float]


def families() -> list[Family]:
    tables = tomllib.loads(files("qeccat_certify").joinpath("families.toml").read_text("utf-8"))
    return [Family(name=name, **table) for name, table in tables.items()]


def experiment(family: Family, members: Sequence[Recipe], *, shots: int, seed: int) -> dict[str, Any]:
    """The tables of the run. A point stops early once a quarter of its allowed shots have failed."""
    memory = {"level": "code-capacity", "basis": "x", "max_shots": shots, "max_failures": -(-shots // 4)}
    tables = {
        "title": f"{family.name}: phase flips, perfect checks",
        "seed": seed,
        "code": [recipe.code | {"label": recipe.name} for recipe in members],
        "noise": {"name": "phase-flip"},
        "decoder": {"name": "bp-osd"},
        "memory": memory | {"sweep": {"noise": {"p": family.p}}},
    }
    return tables | ({"plot": {"scale": "linear"}} if "plot" in qc.registry().components("job") else {})


def crossing(family: Family, results: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """One family's row. `n` names the codes whose curves give the crossing."""
    alone: Mapping[str, Any] = {"status": "one code", "value": None, "interval": None}
    found: Mapping[str, Any] = next(iter(results.get("thresholds", [])), alone)
    used = [
        point
        for point in results["points"]
        if point[found.get("size_measure", "n")] in found.get("sizes", ())
    ]
    return {
        "family": family.name,
        "conditions": CONDITIONS,
        **{key: found[key] for key in ("value", "interval", "status")},
        "n": sorted({point["n"] for point in used}),
        "range": [min(family.p), max(family.p)],
        "figures": [str(folder / name) for name in results["files"] if name.endswith(".png")],
    }


def crossing_text(row: Mapping[str, Any]) -> str:
    if row["value"] is not None:
        low, high = (f"{100 * end:.2f}" for end in row["interval"])
        return f"{100 * row['value']:.2f}% ({low} to {high}), from n = {qc.listing(map(str, row['n']))}"
    if row["status"] == "one code":
        return "a crossing needs two of the family's entries"
    return _NO_CROSSING.get(row["status"], "the counts settle no crossing; use more --shots").format(
        *row["range"]
    )
