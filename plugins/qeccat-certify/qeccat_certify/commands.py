"""`qeccat certify`, `qeccat verify` and `qeccat catalog`."""

import tempfile
import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import qeccat_core as qc
from qeccat_certify.catalog import Recipe, rebuild, recipes
from qeccat_certify.certificate import certify, require_writable
from qeccat_certify.curves import read_curves
from qeccat_certify.report import DEFAULT_SECONDS, FAILED, NOT_RECHECKED, VERIFIED, verify
from qeccat_distance import add_search_arguments, distance_from_arguments

VERDICTS = {
    VERIFIED: "verified, apart from what is listed as not rechecked",
    FAILED: "FAILED",
    "incomplete": "NOT verified: time ran out before every claim was rechecked",
}


class CertifyCommand:
    """Write a certificate of a code's parameters, which anyone can verify."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        qc.add_component_arguments(parser)
        parser.add_argument("--out", metavar="FILE.json", required=True, help="the matrices go to FILE.h5")
        parser.add_argument(
            "--curves",
            metavar="DIR",
            action="append",
            default=[],
            help="include this code's simulated points from a run's folder; may be repeated",
        )
        add_search_arguments(parser)

    def run(self, arguments: Namespace) -> None:
        configured, path = qc.component_from_arguments(arguments), Path(arguments.out)
        require_writable(path)
        code = configured.built
        curves = [curve for folder in dict.fromkeys(arguments.curves) for curve in read_curves(folder, code)]
        bounds = distance_from_arguments(code, arguments)
        certify(code, path, bounds=bounds, origin=configured.table, curves=curves)
        print(f"{configured.name}: n = {code.n}, k = {code.k}, {bounds}")
        if curves:
            points = sum(len(curve["points"]) for curve in curves)
            print(f"with {points} simulated point(s) on {len(curves)} curve(s)")
        print(qc.terminal.printable(f"wrote {path} and {path.with_suffix('.h5')}; keep them together"))


class VerifyCommand:
    """Recheck a certificate, and prove its lower bound on the distance again."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE.json", help="a certificate, with its .h5 file beside it")
        parser.add_argument(
            "--seconds",
            metavar="S",
            type=float,
            default=DEFAULT_SECONDS,
            help="give up after this long (default: %(default)g)",
        )
        parser.add_argument("--json", action="store_true", help="print JSON")

    def run(self, arguments: Namespace) -> int:
        with qc.terminal.progress() as display:
            task = display.add_task("checking the algebra", total=None)
            report = verify(
                arguments.file,
                seconds=arguments.seconds,
                progress=lambda text: display.update(task, description=text),
            )
        if arguments.json:
            print(qc.to_json(report.as_dict()), end="")
        else:
            for status in (VERIFIED, NOT_RECHECKED, FAILED):
                findings = [finding for finding in report.findings if finding.status == status]
                print(f"{status.capitalize()}:\n" if findings else "", end="")
                for finding in findings:
                    head = f"  {finding.claim:<19}"
                    print(
                        textwrap.fill(
                            finding.reason, 79, initial_indent=head, subsequent_indent=" " * len(head)
                        )
                    )
            print(qc.terminal.printable(f"{arguments.file}: {VERDICTS[report.verdict]}"))
        return int(report.verdict != VERIFIED)


class CatalogCommand:
    """Rebuild, certify and verify a catalog of codes, beside the surface code's cost."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "names", metavar="NAME", nargs="*", default=[], help="only these entries (default: all)"
        )
        parser.add_argument("--max-n", metavar="N", type=int, help="only codes of at most N data qubits")
        parser.add_argument("--out", metavar="DIR", help="keep the certificates, and the table as CSV")
        parser.add_argument("--json", action="store_true", help="print JSON")

    def run(self, arguments: Namespace) -> int:
        chosen = _chosen(arguments.names, arguments.max_n)
        codes = [qc.configure("code", recipe.code) for recipe in chosen]  # a missing family stops it at once
        if arguments.out and Path(arguments.out).is_file():
            raise qc.InputError(f"--out {arguments.out}: is a file; name a folder")
        rows: list[dict[str, Any]] = []
        with tempfile.TemporaryDirectory() as scratch, qc.terminal.progress() as display:
            folder, task = Path(arguments.out or scratch), display.add_task("", total=len(chosen))
            folder.mkdir(parents=True, exist_ok=True)

            def say(text: str) -> None:
                display.update(task, description=f"{chosen[len(rows)].name}: {text}", completed=len(rows))

            for recipe in chosen:
                rows.append(rebuild(recipe, codes.pop(0), folder, say))
            qc.write_csv(
                folder / "catalog.csv", [{k: v for k, v in row.items() if k != "code"} for row in rows]
            )
        if arguments.json:
            print(qc.to_json(rows), end="")
        else:
            _print_catalog(rows)
        return int(any(row["verdict"] != VERIFIED for row in rows))


def _chosen(names: list[str], most: int | None) -> list[Recipe]:
    known = {recipe.name: recipe for recipe in recipes()}
    for name in names:
        if name not in known:
            raise qc.InputError(f"the catalog has no entry {qc.show(name)}; {qc.suggest(name, known)}")
    named = [known[name] for name in dict.fromkeys(names or known)]
    if not (chosen := [recipe for recipe in named if most is None or recipe.n <= most]):
        raise qc.SettingError(
            "--max-n", most, f"the smallest code has n = {min(recipe.n for recipe in named)}"
        )
    return chosen


def _print_catalog(rows: list[dict[str, Any]]) -> None:
    columns = ("name", "n", "k", "d", "w", "qubits", "surface", "saving", "certificate")
    cells = [
        (
            *(row[key] for key in ("name", "n", "k")),
            (f"{row['lower']}" if row["exact"] else f"{row['lower']}..{row['upper']}")
            + "z" * (row["errors"] == "z"),
            row["max_check_weight"],
            *(f"{row[key] / row['k']:.1f}".removesuffix(".0") for key in ("qubits", "surface_qubits")),
            f"{row['saving']:.1f}x",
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
