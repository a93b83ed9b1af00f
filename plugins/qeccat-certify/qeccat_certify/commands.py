"""`qeccat certify` and `qeccat verify`."""

import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path

import qeccat_core as qc
from qeccat_certify.catalog_command import CatalogCommand as CatalogCommand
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
