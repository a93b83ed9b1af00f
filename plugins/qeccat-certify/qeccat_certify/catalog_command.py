"""`qeccat catalog`."""

import tempfile
import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import qeccat_core as qc
from qeccat_certify.catalog import Recipe, rebuild, recipes
from qeccat_certify.families import (
    CONDITIONS,
    DEFAULT_SHOTS,
    Family,
    crossing,
    crossing_text,
    experiment,
    families,
)
from qeccat_certify.findings import VERIFIED

_CURVES_FOLDER = "results/catalog"
_DENSE = 50  # qubits in a check
_POINT = ("shots", "failures", "failure_rate", "interval")

Row = dict[str, Any]


class CatalogCommand:
    """Rebuild, certify and verify a catalog of codes, beside the surface code's cost."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "names",
            metavar="NAME",
            nargs="*",
            default=[],
            help="only these entries, or families such as bb (default: all)",
        )
        parser.add_argument("--max-n", metavar="N", type=int, help="only codes of at most N data qubits")
        parser.add_argument("--out", metavar="DIR", help="keep the certificates, and the table as CSV")
        parser.add_argument("--json", action="store_true", help="print JSON")
        parser.add_argument(
            "--curves",
            action="store_true",
            help=f"also measure and draw each family's threshold curves, into --out or {_CURVES_FOLDER}",
        )
        parser.add_argument(
            "--shots",
            metavar="N",
            type=int,
            help=f"the most for each point of a curve (default: {DEFAULT_SHOTS})",
        )
        parser.add_argument("--seed", metavar="N", type=int, help="of the curves (default: 0)")
        parser.add_argument("--workers", metavar="N", type=int, help="for the curves (default: every core)")

    def run(self, arguments: Namespace) -> int:
        chosen = _chosen(arguments.names, arguments.max_n)
        codes = [qc.configure("code", recipe.code) for recipe in chosen]  # a missing family stops it at once
        planned = _planned(chosen, arguments)
        out = arguments.out or (_CURVES_FOLDER if planned else None)
        if out and Path(out).is_file():
            raise qc.InputError(f"--out {out}: is a file; name a folder")
        rows: list[Row] = []
        with tempfile.TemporaryDirectory() as scratch, qc.terminal.progress() as display:
            folder, task = Path(out or scratch), display.add_task("", total=len(chosen))
            folder.mkdir(parents=True, exist_ok=True)
            crossings: dict[str, Row] = {}
            for family, tables in planned:
                display.update(task, description=f"measuring the curves of {family.name}")
                results = qc.run(tables, out=folder / family.name, workers=arguments.workers)
                crossings |= dict.fromkeys(family.members, crossing(family, results, folder / family.name))

            def say(text: str) -> None:
                display.update(task, description=f"{chosen[len(rows)].name}: {text}", completed=len(rows))

            for recipe in chosen:
                found = crossings.get(recipe.name)
                row = rebuild(recipe, codes.pop(0), folder, say, folder / found["family"] if found else None)
                rows.append(row | ({"threshold": found} if found else {}))
            _write_tables(rows, folder)
        if arguments.json:
            print(qc.to_json(rows), end="")
        else:
            _print_catalog(rows)
            _print_crossings(rows, folder)
        return int(any(row["verdict"] != VERIFIED for row in rows))


def _planned(chosen: list[Recipe], arguments: Namespace) -> list[tuple[Family, Row]]:
    """The experiment of each family that has a chosen member."""
    options = {"--shots": arguments.shots, "--seed": arguments.seed, "--workers": arguments.workers}
    for flag, value in options.items():
        if value is not None and not arguments.curves:
            raise qc.SettingError(flag, value, "it is for --curves; add that")
        if value is not None and value < (least := int(flag != "--seed")):
            raise qc.SettingError(flag, value, f"it must be at least {least}")
    if not arguments.curves:
        return []
    shots, seed = arguments.shots or DEFAULT_SHOTS, arguments.seed or 0
    planned = [
        (family, experiment(family, members, shots=shots, seed=seed))
        for family in families()
        if (members := [recipe for recipe in chosen if recipe.name in family.members])
    ]
    if not planned:
        raise qc.InputError(
            f"--curves: these entries have none; the families are {qc.listing(f.name for f in families())}"
        )
    return planned


def _crossings(rows: list[Row]) -> list[Row]:
    return list({row["threshold"]["family"]: row["threshold"] for row in rows if "threshold" in row}.values())


def _write_tables(rows: list[Row], folder: Path) -> None:
    nested = ("code", "curves", "threshold")
    qc.write_csv(folder / "catalog.csv", [{k: v for k, v in row.items() if k not in nested} for row in rows])
    if crossings := _crossings(rows):
        points = [
            {"family": row["threshold"]["family"], "name": row["name"], "p": point["noise"]["p"]}
            | {key: point[key] for key in _POINT}
            for row in rows
            for curve in row.get("curves", ())
            for point in curve["points"]
        ]
        qc.write_csv(folder / "curves.csv", points)
        columns = ("family", "value", "interval", "status", "conditions")
        qc.write_csv(folder / "thresholds.csv", [{key: row[key] for key in columns} for row in crossings])


def _chosen(names: list[str], most: int | None) -> list[Recipe]:
    known = {recipe.name: recipe for recipe in recipes()}
    groups = {name: [name] for name in known} | {family.name: family.members for family in families()}
    for name in names:
        if name not in groups:
            raise qc.InputError(f"the catalog has no entry {qc.show(name)}; {qc.suggest(name, groups)}")
    named = [known[name] for name in dict.fromkeys(each for name in names or known for each in groups[name])]
    if not (chosen := [recipe for recipe in named if most is None or recipe.n <= most]):
        raise qc.SettingError(
            "--max-n", most, f"the smallest code has n = {min(recipe.n for recipe in named)}"
        )
    return chosen


def _print_catalog(rows: list[Row]) -> None:
    columns = ("name", "n", "k", "d", "w", "qubits", "surface", "saving", "certificate")
    cells = [
        (
            *(row[key] for key in ("name", "n", "k")),
            (f"{row['lower']}" if row["exact"] else f"{row['lower']}..{row['upper']}")
            + "z" * (row["errors"] == "z"),
            row["max_check_weight"],
            *(f"{row[key] / row['k']:.1f}".removesuffix(".0") for key in ("qubits", "surface_qubits")),
            f"{row['saving']:.1f}x" if row["max_check_weight"] <= _DENSE else "dense",
            row["verdict"],
        )
        for row in rows
    ]
    qc.terminal.console().print(qc.terminal.table(columns, cells))
    print(
        "\nd: exact, or proved lower bound..upper bound. w: the heaviest check.\n"
        "qubits: per logical qubit, ancillas included. surface: the same for surface\n"
        "codes of the proved distance, 2d^2 - 1. Equal distance is not equal error rate."
    )
    if any(row["errors"] == "z" for row in rows):
        print("z: against phase flips only, whereas the surface code corrects bit flips too.")
    if any(row["max_check_weight"] > _DENSE for row in rows):
        print("dense: not LDPC. One ancilla cannot safely measure such a check: no saving.")


def _print_crossings(rows: list[Row], folder: Path) -> None:
    if not (crossings := _crossings(rows)):
        if any(row["name"] in family.members for row in rows for family in families()):
            print("--curves measures threshold curves, and draws them.")
        return
    print("\n" + textwrap.fill(f"Where the curves cross, measured, with 95% intervals; {CONDITIONS}:", 79))
    for row in crossings:
        print(f"  {row['family']:<10}{crossing_text(row)}")
    print("These are crossings of finite codes, not thresholds of infinite families.")
    if without := [row["name"] for row in rows if "threshold" not in row]:
        print(
            textwrap.fill(f"In no family, so no curves: {qc.listing(without)}.", 79, break_on_hyphens=False)
        )
    figures = [f"Figure: {path}" for row in crossings for path in row["figures"][:1]]
    for line in [f"Data: {folder / 'curves.csv'}", *(figures or ["Install qeccat-plot for figures."])]:
        print(qc.terminal.printable(line))
