"""Rebuild, certify and verify the codes of catalog.toml."""

import tomllib
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

import attrs

import qeccat_core as qc
from qeccat_certify.certificate import certify
from qeccat_certify.curves import read_curves
from qeccat_certify.report import verify
from qeccat_distance import distance

SECONDS = 600  # for each search and each verification; a recipe's `until` ends them long before


@attrs.frozen(kw_only=True)
class Recipe:
    """`until` only says when to stop searching: the bounds are always found afresh."""

    name: str
    n: int
    code: dict[str, Any]
    until: tuple[int, int] | None = None


def recipes() -> list[Recipe]:
    tables = tomllib.loads(files("qeccat_certify").joinpath("catalog.toml").read_text("utf-8"))
    return [Recipe(name=name, **table) for name, table in tables.items()]


def rebuild(
    recipe: Recipe,
    configured: qc.Configured,
    folder: Path,
    say: Callable[[str], None],
    run: Path | None = None,
) -> dict[str, Any]:
    """Write the recipe's certificate into the folder, and return its row of the catalog.

    `run` is the folder of a run that simulated the code; its curves go into both.
    """
    say("building")
    code, path = configured.built, folder / f"{recipe.name}.json"
    bounds = distance(
        code, seconds=SECONDS, until=recipe.until, progress=lambda b: say(f"{b.lower} <= d <= {b.upper}")
    )
    curves = read_curves(run, code) if run else []
    document = certify(code, path, bounds=bounds, origin=configured.table, curves=curves)
    report = verify(path, seconds=SECONDS, progress=lambda text: say(f"verifying, {text}"))
    surface_qubits = code.k * (2 * bounds.lower**2 - 1)  # rotated patches with their ancillas
    return {
        "name": recipe.name,
        "code": configured.table,
        "n": code.n,
        "k": code.k,
        **{key: document["distance"][key] for key in ("errors", "lower", "upper", "exact")},
        "max_check_weight": document["weights"]["max_check"],
        "qubits": code.qubits,
        "surface_qubits": surface_qubits,
        "saving": surface_qubits / code.qubits,
        "verdict": report.verdict,
    } | ({"curves": curves} if run else {})
