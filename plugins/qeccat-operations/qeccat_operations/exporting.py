"""`qeccat export-operations`: the operations' circuits, for other tools."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

import qeccat_core as qc
import qeccat_stim
from qeccat_operations.point import JOB, OperationPoint


class ExportOperationsCommand:
    """Write the circuit of each operation of an experiment as a Stim file."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a TOML experiment; with no [noise], none is added")
        parser.add_argument("--out", metavar="DIR", help="the folder to write (default: circuits/FILE)")
        qc.add_override_arguments(parser)

    def run(self, arguments: Namespace) -> None:
        experiment = qc.Experiment.read(arguments.file, qc.overrides_from_arguments(arguments))
        folder = Path(arguments.out or Path("circuits", Path(arguments.file).stem))
        with qc.located(arguments.file):
            points = [OperationPoint(parts) for parts in experiment.expand(JOB)]
            distinct = {qc.fingerprint(point.source): point for point in points}
            for number, point in enumerate(distinct.values(), 1):
                text, path = _text(point), folder / f"{_stem(number, point)}.stim"
                try:
                    folder.mkdir(parents=True, exist_ok=True)
                except OSError as error:
                    raise qc.InputError(f"cannot make the folder {folder}: {error.strerror}") from None
                qc.write_atomically(path, text)
                print(qc.terminal.printable(path))


def _text(point: OperationPoint) -> str:
    notes = [f"observable {at}: {flow}" for at, flow in enumerate(point.logical.observables(point.basis))]
    claim = [f"logical circuit: {line}" for line in point.logical.claim.gates.splitlines()]
    return "".join(f"# {line}\n" for line in claim + notes) + qeccat_stim.exact_text(point.circuit()) + "\n"


def _stem(number: int, point: OperationPoint) -> str:
    """key=value pairs, which sinter's `--metadata_func auto` reads."""
    names = {kind: point.parts[kind].name for kind in ("operation", "code")}
    pairs: dict[str, object] = {"i": number, **names, "d": point.code.distance, "basis": point.basis}
    if noise := point.parts.get("noise"):
        pairs |= {key: noise.table.get(key) for key in qc.strengths_of(noise.component)[:1]}
    return ",".join(re.sub(r"[^\w.=+-]", "_", f"{k}={v}")[:40] for k, v in pairs.items() if v is not None)
